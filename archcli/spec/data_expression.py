"""Expressions of columns and dates, in EViews' spelling. The grammar is that of equations, with more words.

Differences and moving sums are written out, so a tree acts on one row at a time and only its leaves lag.
"""

import math
import re
from functools import lru_cache

from archcli.errors import InputError, suggest
from archcli.spec.expression import FUNCTIONS, Node, Parser
from archcli.spec.schema import Regressor
from archcli.spec.values import MOST_LAG

DATE_TERMS = ("@trend", "@year", "@quarter", "@month", "@day", "@weekday", "@hour", "@date")
_EVENTS = ("@during", "@before", "@after", "@on")
_OF_TIME = ("d", "dlog", "@pch", "@pc", "@movav", "@movsum")
_CHOICES = {"@recode": 3, "@nan": 2, "@isna": 1}
_OF_OPTIONS = ("@impvol", "@impvolput")
_SPELLINGS = {
    "sqr": "sqrt",
    "@sqr": "sqrt",
    "@event": "@on",
    "@d": "d",
    "@dlog": "dlog",
    "@logit": "logistic",
}
_SPELLINGS |= {f"@{name}": name for name in FUNCTIONS if name not in ("min", "max")}
_SPELLINGS |= {"@pmin": "min", "@pmax": "max"}  # its @min and @max are of all rows
_INSTEAD = {
    "ar": "Use --ar.",
    "ma": "Use --ma.",
    "@seas": "Write @month == 1 or @quarter == 1.",
    "@expand": "Give each dummy, such as monday or january.",
}
COMPARISONS = {"==": "==", "=": "==", "!=": "!=", "<>": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_MOST_NODES = 20_000
_ONE = Node("number", number=1.0)


def _minus(left: Node, right: Node) -> Node:
    return Node("sum", (left, Node("negate", (right,))))


def _compared(sign: str, *sides: Node) -> Node:
    """As EViews has it, x = NA asks if x is missing."""
    others = tuple(side for side in sides if not math.isnan(side.number))
    if len(others) != 1 or sign not in ("==", "!="):
        return Node(sign, sides)
    return Node("@isna", others) if sign == "==" else Node("not", (Node("@isna", others),))


def _size(node: Node) -> int:
    return 1 + sum(map(_size, node.children))


class _DataParser(Parser):
    """More kinds of node: text, a comparison by its sign, and, or, not, `_CHOICES` and `_OF_OPTIONS`."""

    noun, functions = "expression", (*FUNCTIONS, *_OF_TIME, *_CHOICES, *_EVENTS, *_OF_OPTIONS)
    patterns = {
        "event": r"(?i:@(?:during|before|after|on|event))\s*\([^()]*\)",
        "text": r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[ T][0-9]{2}:[0-9]{2}(?::[0-9]{2})?)?|"
        r"[0-9]{4}[QqMm][0-9]{1,2}\b|'[^']*'|\"\"",
        **Parser.patterns,
        "name": r"@?[^\W\d²](?:[^\W²]|\.(?=\w))*",
        "sign": r"\*\*|<=|>=|==|!=|<>|&&|\|\||\S",
    }

    def accept_word(self, word: str, *signs: str) -> bool:
        if self.tokens[-1][0] == "name" and self.tokens[-1][1].lower() == word:
            return bool(self.tokens.pop())
        return bool(self.accept(*signs))

    def expression(self) -> Node:
        parts = [self.conjunction()]
        while self.accept_word("or", "|", "||"):
            parts.append(self.conjunction())
        return Node("or", tuple(parts)) if parts[1:] else parts[0]

    def conjunction(self) -> Node:
        parts = [self.negation()]
        while self.accept_word("and", "&", "&&"):
            parts.append(self.negation())
        return Node("and", tuple(parts)) if parts[1:] else parts[0]

    def negation(self) -> Node:
        return Node("not", (self.comparison(),)) if self.accept_word("not", "!") else self.comparison()

    def comparison(self) -> Node:
        left = self.chain("sum")
        if self.accept_word("in"):
            self.require("(")
            return Node("or", tuple(_compared("==", left, each) for each in self.arguments(1, _MOST_NODES)))
        if not (sign := self.accept(*COMPARISONS)):
            return left
        found = _compared(COMPARISONS[sign], left, self.chain("sum"))
        if self.tokens[-1][1] in COMPARISONS:
            raise self.error("compare two things at a time, and join the comparisons with `and`.")
        return found

    def atom(self) -> Node:
        kind, text, position = self.tokens[-1]
        if kind == "text":
            self.tokens.pop()
            return Node("text", name=text.strip("'\""), position=position)
        if kind == "name" and text.lower() == "na":
            self.tokens.pop()
            return Node("number", number=math.nan, position=position)
        is_unknown = kind == "name" and text.startswith("@") and text.lower() not in DATE_TERMS
        if is_unknown and (self.tokens[-2][1] != "(" or self.is_lag_next(text + "(", 2)):
            known = [*DATE_TERMS, *(f"{name}(...)" for name in self.functions if name.startswith("@"))]
            raise self.error(f"there is no '{text}'. {suggest(text, known)}")
        found = self.event() if kind == "event" else super().atom()
        if kind != "number" and self.is_lag_next("(", 1):
            self.tokens.pop()
            found = self.shifted(found, self.lagged(Node("name")).lag)
        return found

    def is_lag_next(self, opener: str = "", tokens: int = 0) -> bool:
        """After an `opener` of so many tokens."""
        ahead = "".join(text for _, text, _ in reversed(self.tokens[-3 - tokens :]))
        return bool(re.fullmatch(re.escape(opener) + r"-[0-9]{1,9}\)", ahead))

    def event(self) -> Node:
        """A leaf that holds its dates."""
        _, text, position = self.tokens.pop()
        word, _, inside = (part.strip() for part in text[:-1].partition("("))
        word = _SPELLINGS.get(word.lower(), word.lower())
        # EViews writes @during("2008m09 2009m03"). A time of day stays with its date.
        apart = r"," if "," in inside else r"\s+(?=[0-9]{4}|[0-9]+$|[0-9]+\s)"
        dates = [each.strip() for each in re.split(apart, re.sub("[\"']", "", inside).strip())]
        roles = {"@during": ("first", "last"), "@on": ("on",) * len(dates)}.get(word, ("first",))
        if len(dates) != len(roles) or not all(dates):
            wanted = "2008-09-15, 2009-03-09" if word == "@during" else "2008-09-15"
            raise self.error(f"write it with its dates, as {word}({wanted}).", position)
        held = tuple(Node(role, name=date) for role, date in zip(roles, dates))
        leaf = Node("name", name=f"{word}({', '.join(dates)})", position=position, held=held)
        return _minus(_ONE, leaf) if word == "@before" else leaf

    def lagged(self, leaf: Node) -> Node:
        """What follows a name and its opening bracket."""
        name = _SPELLINGS.get(leaf.name.lower(), leaf.name.lower())
        if leaf.kind == "name" and not self.is_lag_next():  # d(-1) is the lag of a column named d
            if name in FUNCTIONS:
                return self.call(leaf._replace(name=name))
            if name in _CHOICES:
                return Node(name, self.arguments(_CHOICES[name]), position=leaf.position)
            if name in _OF_TIME:
                return self.over_time(name, leaf.position)
            if name in _OF_OPTIONS:
                return self.of_option(name, leaf.position)
        if [text for _, text, _ in self.tokens[-2:]] == [")", "0"]:
            del self.tokens[-2:]
            return leaf
        if name in _INSTEAD and not self.is_lag_next():
            raise self.error(f"there is no function '{leaf.name}'. {_INSTEAD[name]}", leaf.position)
        if name.startswith("@") and name not in DATE_TERMS and not leaf.held:
            known = ", ".join(each for each in self.functions if each.startswith("@"))
            raise self.error(f"there is no function '{leaf.name}'. Choose from: {known}.", leaf.position)
        return super().lagged(leaf)

    def require(self, sign: str) -> None:
        if not sign and self.tokens[-1][1] == ",":
            raise self.error("a comma does not list several. Repeat the flag for each.")
        super().require(sign)

    def of_option(self, name: str, position: int) -> Node:
        if not 5 <= len(given := self.arguments(1, _MOST_NODES)) <= 6:
            usage = f"{name}(price, spot, strike, years, rate), with any dividend yield after the rate"
            raise self.error(f"write it as {usage}. Both are in percent a year.", position)
        return Node(name, given, position=position)

    def over_time(self, name: str, position: int) -> Node:
        is_moving, is_change = name.startswith("@mov"), name.startswith("@pc")
        x, *given = self.arguments(1 + is_moving, 0 if is_moving or is_change else 2)
        if any(each.kind != "number" or each.number % 1 or each.number > MOST_LAG for each in given):
            raise self.error(f"after its series, {name} takes whole numbers up to {MOST_LAG}.", position)
        counts = [int(each.number) for each in given]
        if is_moving:
            if not counts[0]:
                raise self.error(f"{name} needs at least one row.", position)
            total = Node("sum", tuple(self.shifted(x, lag, counts[0]) for lag in range(counts[0])))
            return total if name == "@movsum" else Node("product", (total, Node("invert", (given[0],))))
        if is_change:
            change = Node("product", (_minus(x, self.shifted(x, 1)), Node("invert", (self.shifted(x, 1),))))
            return change if name == "@pch" else Node("product", (Node("number", number=100.0), change))
        order, season = counts[0] if counts else 1, counts[1:]
        x = Node("log", (x,)) if name == "dlog" else x
        for lag in [1] * order + [each for each in season if each]:
            x = _minus(x, self.shifted(x, lag))
        return x

    def shifted(self, node: Node, lag: int, copies: int = 2) -> Node:
        def moved(node: Node) -> Node:
            if node.kind not in ("name", "column"):
                return node._replace(children=tuple(map(moved, node.children)))
            if node.lag + lag > MOST_LAG:
                raise self.error(f"a lag is at most {MOST_LAG}.", node.position)
            return node._replace(lag=node.lag + lag)

        if copies * _size(node) > _MOST_NODES:
            raise self.error("the expression has too many terms once its lags are written out. Simplify it.")
        return moved(node)


@lru_cache(maxsize=64)
def parse_data_expression(text: str, where: str = "") -> Node:
    """`where` goes before any error."""
    return _DataParser(text, where).whole()


def term_of(leaf: Node, within: str = "") -> Regressor:
    """A leaf as the plain regressor that it stands for."""
    ends = {each.kind: each.name for each in leaf.held}
    dates = tuple(each.name for each in leaf.held if each.kind == "on")
    name = leaf.name.lower() if leaf.name.lower() in DATE_TERMS else leaf.name
    return Regressor(
        name, leaf.lag, first=ends.get("first"), last=ends.get("last"), dates=dates, within=within
    )


def name_and_expression(text: str) -> tuple[str | None, str]:
    """Of `excess=r - rf`. What might be a column's own name, as `day=Mon` or `age=18-25`, is left whole."""
    if not (found := re.fullmatch(r"\s*([^\W\d]\w*)\s*=(?!=)\s*(.+?)\s*", text)):
        return None, text
    try:
        tree = parse_data_expression(found[2])
    except InputError:
        return (found[1], found[2]) if re.search(r"[(@]", found[2]) else (None, text)
    is_bare = not tree.leaves() or (tree.kind == "name" and not tree.lag and not tree.name.startswith("@"))
    return (None, text) if is_bare else (found[1], found[2])
