"""A typed equation, with each name sorted out as a parameter, a column or a series of the model."""

import math
from collections.abc import Callable, Collection, Mapping
from itertools import product

from archcli.cached import Cached, attribute
from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.parameters import Parameter, Values
from archcli.spec.evaluation import evaluate
from archcli.spec.expression import Node, error_at, parse_equation
from archcli.spec.schema import Regressor

_MOST_OWN_LAG = 100
OWN_NAMES = ("e", "z", "h", "s", "y")
_RECOGNISED: dict[tuple, str] = {
    ("abs", "z"): "abs_z",
    ("abs", "e"): "abs_e",
    ("power", "e", 2.0): "e2",
    ("less", "e", 0.0): "down",
    ("less", "z", 0.0): "down",
    ("sqrt", "h"): "s",
    ("log", "h"): "log_h",
}
_BASES = {name: key[1] for key, name in _RECOGNISED.items()} | {name: name for name in "ezhy"}


def _sorted_out(node: Node, declared: Collection[str]) -> Node:
    """Each name as a parameter, a column, or one of the model's own series."""
    if node.kind == "name":
        is_own = node.name in OWN_NAMES
        return node._replace(kind="parameter" if node.name in declared else "name" if is_own else "column")
    return _recognised(node._replace(children=tuple(_sorted_out(child, declared) for child in node.children)))


def _standardises(shock: Node, divisor: Node) -> bool:
    names = [each.name if each.kind == "name" else "" for each in (shock, divisor)]
    return names in (["e", "s"], ["abs_e", "s"]) and shock.lag == divisor.lag


def _recognised(node: Node) -> Node:
    """The usual functions of a day by their own names, since each has its own presample value."""
    if node.kind == "product":
        parts = list(node.children)
        for (i, shock), (j, other) in product(enumerate(parts), repeat=2):
            if other.kind == "invert" and _standardises(shock, other.children[0]):
                parts[i] = shock._replace(name=shock.name.replace("e", "z"))
                del parts[j]
                return parts[0] if len(parts) == 1 else _recognised(node._replace(children=tuple(parts)))
    if node.children and node.children[0].kind == "name":
        leaf, *rest = node.children
        key = (node.kind, leaf.name, *(each.number if each.kind == "number" else None for each in rest))
        return leaf._replace(name=_RECOGNISED[key]) if key in _RECOGNISED else node
    return node


class Typed(Cached):
    """An equation with its names sorted out. `declared` maps the parameters' names to rough values."""

    def __init__(self, text: str, declared: Mapping[str, float], where: str = ""):
        self.text, self.where = " ".join(text.split()), where
        left, right = parse_equation(self.text, where)
        self.left, self.right = _sorted_out(left, ()), _sorted_out(right, declared)
        for leaf in self.right.leaves("parameter"):
            if leaf.name in OWN_NAMES and leaf.name != "s":
                raise self.error(
                    leaf, f"'{leaf.name}' is a series of the model. Give the parameter another name."
                )
            if leaf.lag:
                raise self.error(
                    leaf, f"the parameter {leaf.name} has no lags. For a product, write {leaf.name}*(...)."
                )
        for leaf in self.right.leaves("name"):
            if leaf.lag > _MOST_OWN_LAG:
                raise self.error(leaf, f"a lag of {leaf.name} is at most {_MOST_OWN_LAG}.")
        # Only a power of a thousand, so that nearby starting values share one compiled model.
        names = dict.fromkeys(leaf.name for leaf in self.right.leaves("parameter"))
        self.sizes = {
            name: 1000.0 ** math.trunc(math.log(abs(declared[name]) or 1.0, 1000)) for name in names
        }
        self.columns = tuple(dict.fromkeys(Regressor(x.name, x.lag) for x in self.right.leaves("column")))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Typed) and (self.text, self.sizes) == (other.text, other.sizes)

    def __hash__(self) -> int:
        return hash(self.text)

    def error(self, node: Node, message: str) -> InputError:
        return error_at(self.text, node.position, self.where, message)

    def refuse_today(self, names: Collection[str], reason: str) -> None:
        for leaf in self.right.leaves("name"):
            if not leaf.lag and (name := _BASES[leaf.name]) in names:
                raise self.error(leaf, f"{reason} today's {name}. Write {name}(-1).")

    def value(
        self,
        p: Values,
        columns: Mapping[Regressor, Value],
        own: Callable[[Node], Value],
        part: Node | None = None,
    ) -> Value:
        """The right side, or a part of it. `own` gives the values of e, z, h, s and y."""

        def resolve(leaf: Node) -> Value:
            if leaf.kind == "column":
                return columns.get(Regressor(leaf.name, leaf.lag), 1.0)
            return p[leaf.name] if leaf.kind == "parameter" else own(leaf)

        return evaluate(part or self.right, resolve)

    def uses(self, *names: str) -> bool:
        return any(_BASES[leaf.name] in names for leaf in self.right.leaves("name"))

    def longest_lag(self, *names: str) -> int:
        return max((leaf.lag for leaf in self.right.leaves("name") if _BASES[leaf.name] in names), default=0)

    @attribute
    def parameters(self) -> list[Parameter]:
        def unit(size: float) -> Callable[..., tuple[float, float]]:
            return lambda p, typical: (size, 0.0)

        return [Parameter(name, unit=unit(size)) for name, size in self.sizes.items()]
