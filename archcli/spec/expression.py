"""Equations that users type, parsed by a closed grammar into a tree. Nothing here runs them."""

import math
import re
from typing import NamedTuple

from archcli.errors import InputError, suggest
from archcli.spec.values import MOST_LAG

MOST_CHARACTERS, MOST_DEPTH = 2000, 30
FUNCTIONS = {"abs": 1, "exp": 1, "log": 1, "ln": 1, "sqrt": 1, "logistic": 1, "min": 2, "max": 2}
_SPELLINGS = str.maketrans("−–×·", "--**")
_CLOSERS = {"(": ")", "[": "]"}


class Node(NamedTuple):
    """`kind` is number, name, column (a quoted name), sum, product, negate, invert, power, less or a
    function.
    """

    kind: str
    children: tuple["Node", ...] = ()
    name: str = ""
    number: float = 0.0
    lag: int = 0
    position: int = 0
    held: tuple["Node", ...] = ()  # a subtree that its user treats as one leaf

    def leaves(self, *kinds: str) -> list["Node"]:
        """The outermost nodes of these kinds, from left to right; by default, the names."""
        if self.kind in (kinds or ("name", "column")):
            return [self]
        return [leaf for child in self.children for leaf in child.leaves(*kinds)]


def error_at(text: str, position: int, where: str, message: str) -> InputError:
    before, after = text[:position], text[position:]
    shown = f"{'...' * (len(before) > 30)}{before[-30:]}>>>{after[:20]}{'...' * (len(after) > 20)}"
    return InputError(f"{where}at character {position + 1} of '{' '.join(shown.split())}': {message}")


class Parser:
    noun, functions = "equation", tuple(FUNCTIONS)
    # name: (its kind of node, its number of arguments)
    calls = {name: ("log" if name == "ln" else name, count) for name, count in FUNCTIONS.items()}
    patterns = {  # of the kinds of token, in the order in which they are tried
        "number": r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?",
        "name": r"[^\W\d²][^\W²]*",
        "column": r'"[^"]+"|`[^`]+`',
        "sign": r"\*\*|<=|>=|\S",
    }

    def __init__(self, text: str, where: str):
        if len(text) > MOST_CHARACTERS:
            raise InputError(
                f"{where}the {self.noun} is longer than {MOST_CHARACTERS:,} characters. Shorten it."
            )
        self.text, self.where, self.depth = text, where, 0
        token = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in self.patterns.items())
        matches = re.finditer(token, text.translate(_SPELLINGS))
        tokens = [(m.lastgroup or "", m[0], m.start()) for m in matches]
        self.tokens = [("end", "", len(text)), *reversed(tokens)]

    def error(self, message: str, position: int | None = None) -> InputError:
        return error_at(self.text, self.tokens[-1][2] if position is None else position, self.where, message)

    def accept(self, *signs: str) -> str | None:
        kind, text, _ = self.tokens[-1]
        return self.tokens.pop()[1] if kind == "sign" and text in signs else None

    def require(self, sign: str) -> None:
        kind, text, _ = self.tokens[-1]
        if sign and self.accept(sign) or not sign and kind == "end":
            return
        if kind in ("name", "number", "column") or text in _CLOSERS:
            raise self.error("an operator is missing. Write products with *.")
        raise self.error(f"expected '{sign}'." if sign else f"'{text}' does not belong here. Remove it.")

    def whole(self) -> Node:
        tree = self.expression()
        self.require("")
        return tree

    def expression(self) -> Node:
        left = self.chain("sum")
        sign = self.accept("<", ">", "<=", ">=")
        if not sign:
            return left
        right = self.chain("sum")
        less = Node("less", (left, right) if sign in ("<", ">=") else (right, left))
        return less if len(sign) == 1 else Node("sum", (Node("number", number=1.0), Node("negate", (less,))))

    def chain(self, kind: str) -> Node:
        signs, inverse = ("+-", "negate") if kind == "sum" else ("*/", "invert")

        def operand() -> Node:
            return self.chain("product") if kind == "sum" else self.signed()

        parts = [operand()]
        while sign := self.accept(*signs):
            parts.append(operand() if sign == signs[0] else Node(inverse, (operand(),)))
        return parts[0] if len(parts) == 1 else Node(kind, tuple(parts))

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > MOST_DEPTH:
            raise self.error(f"the {self.noun} is nested more than {MOST_DEPTH} deep. Simplify it.")
        if sign := self.accept("+", "-"):
            found = Node("negate", (self.signed(),)) if sign == "-" else self.signed()
        else:
            found = self.atom()
            if self.accept("²"):
                found = Node("power", (found, Node("number", number=2.0)))
            elif self.accept("^", "**"):
                found = Node("power", (found, self.signed()))
        self.depth -= 1
        return found

    def atom(self) -> Node:
        if opener := self.accept(*_CLOSERS):
            inside = self.expression()
            self.require(_CLOSERS[opener])
            return inside
        kind, text, position = self.tokens[-1]
        if kind in ("sign", "end"):
            raise self.error(
                "write |x| as abs(x)." if text == "|" else "expected a number, a name or a bracket."
            )
        self.tokens.pop()
        if kind == "number":
            if not math.isfinite(float(text)):
                raise self.error("this number is too large.", position)
            return Node("number", number=float(text), position=position)
        leaf = Node(kind, name=text[1:-1] if kind == "column" else text, position=position)
        if not self.accept("("):
            return leaf
        return self.call(leaf) if kind == "name" and text.lower() in self.calls else self.lagged(leaf)

    def call(self, leaf: Node) -> Node:
        kind, count = self.calls[leaf.name.lower()]
        return Node(kind, self.arguments(count), position=leaf.position)

    def arguments(self, count: int, optional: int = 0) -> tuple[Node, ...]:
        found = [self.expression()]
        while len(found) < count:
            self.require(",")
            found.append(self.expression())
        while len(found) < count + optional and self.accept(","):
            found.append(self.expression())
        self.require(")")
        return tuple(found)

    def lagged(self, leaf: Node) -> Node:
        inside = "".join(text for _, text, _ in reversed(self.tokens[-3:]))
        if not (lag := re.fullmatch(r"-([0-9]{1,9})\)", inside)):
            if re.match(r"\+?[0-9]+\)", inside):
                raise self.error(f"a lag looks back. Write {leaf.name}(-1).")
            fix = f"For a product write {leaf.name}*(...). {suggest(leaf.name, self.functions)}"
            raise self.error(f"there is no function '{leaf.name}'. {fix}", leaf.position)
        if int(lag[1]) > MOST_LAG:
            raise self.error(f"a lag is at most {MOST_LAG}.")
        del self.tokens[-3:]
        return leaf._replace(lag=int(lag[1]))


class RestrictionParser(Parser):
    """Nothing has a lag here, so gamma(...) and beta(...) cannot be taken for parameters of those names."""

    calls = Parser.calls | {"gamma": ("gamma", 1), "beta": ("beta", 2)}
    calls |= dict.fromkeys(("lgamma", "gammalog"), ("lgamma", 1))
    functions = tuple(calls)
    calls |= {f"@{name}": call for name, call in calls.items()}  # as EViews has them
    patterns = Parser.patterns | {"name": "@?" + Parser.patterns["name"]}


def parse_equation(text: str, where: str = "", grammar: type[Parser] = Parser) -> tuple[Node, Node]:
    parser = grammar(text, where)
    left = parser.chain("sum")
    parser.require("=")
    return left, parser.whole()
