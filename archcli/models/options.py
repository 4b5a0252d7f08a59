"""What every family has, of one series or of several: a name, and options that a spec sets."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

from archcli.cached import Cached
from archcli.errors import InputError, suggest
from archcli.spec import values as read


class FamilyBase(Cached):
    """A family with its options set. Each key of `options` is a spec key, and becomes an attribute.

    An option is of the type of its default. A tuple stands for a list of increasing lags.
    """

    name: ClassVar[str]
    summary: ClassVar[str]  # the equation at order one
    source: ClassVar[str]
    options: ClassVar[dict[str, Any]] = {}  # with their defaults
    choices: ClassVar[dict[str, tuple]] = {}  # for options that are not just a number or a switch
    ranges: ClassVar[dict[str, tuple[float, float]]] = {}  # for numbers other than an order; lags start at 1
    most_lags: ClassVar[int] = 100
    example: ClassVar[dict[str, float]] = {}  # plausible values for daily percent returns

    arch = garch = asymmetry = 0

    def __init__(self, **chosen: Any):
        self.settings = self.options | {key: self._in_one_form(key, value) for key, value in chosen.items()}
        self.__dict__.update(self.settings)
        self.identity: tuple = (type(self), *self.settings.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FamilyBase) and other.identity == self.identity

    def __hash__(self) -> int:
        return hash(self.identity)

    @property
    def title_with_orders(self) -> str:
        """Such as GJR(1,1,1); the orders are arch, asymmetry, garch, and then any list of lags."""
        orders = [self.settings[k] for k in ("arch", "asymmetry", "garch") if k in self.settings]
        orders += [lag for value in self.settings.values() if isinstance(value, tuple) for lag in value]
        return self.name.upper() + f"({','.join(map(str, orders))})" * bool(orders)

    def check(self) -> None:
        """Refuse options that do not go together, and set what follows from them."""

    @classmethod
    def _in_one_form(cls, key: str, value: Any) -> Any:
        """So that 5 and [5], or 4 and 4.0, give one model."""
        default = cls.options.get(key)
        try:
            if isinstance(default, tuple):
                return read.lag_list(value, int(cls.ranges.get(key, (1, cls.most_lags))[1]))
            return read.number(value) if isinstance(default, float) else value
        except read.Wrong as wrong:
            raise InputError(f"'{key}' {wrong}") from None

    @classmethod
    def check_option(cls, key: str, value: Any) -> None:
        if key in cls.example:
            raise InputError(
                f"'{key}' is a parameter, not an option. Use --set {key}=VALUE, or `parameters`."
            )
        if key not in cls.options:
            raise InputError(f"the {cls.name} family has no option '{key}'. {suggest(key, cls.options)}")
        default = cls.options[key]
        if key in cls.choices:
            if not any(value == choice and type(value) is type(choice) for choice in cls.choices[key]):
                listed = ", ".join(str(choice).lower() for choice in cls.choices[key])
                raise InputError(f"'{key}' must be one of {listed}, not '{value}'.")
        elif isinstance(default, bool):
            if not isinstance(value, bool):
                raise InputError(f"'{key}' must be true or false, not '{value}'.")
        elif isinstance(default, str):
            if not isinstance(value, str):
                raise InputError(f"'{key}' must be text, not '{value}'.")
        elif isinstance(default, tuple):
            if not cls._in_one_form(key, value):
                raise InputError(f"'{key}' is empty. List one lag or more, such as {list(default)}.")
        elif isinstance(default, float):
            low, high = cls.ranges.get(key, (-math.inf, math.inf))
            if not low <= cls._in_one_form(key, value) <= high:
                raise InputError(f"'{key}' must be a number from {low:g} to {high:g}, not '{value}'.")
        else:
            low, high = cls.ranges.get(key, (0, cls.most_lags))
            if type(value) is not int or not low <= value <= high:
                raise InputError(f"'{key}' must be a whole number from {low} to {high}, not '{value}'.")


def lags_name(kind: str, lags: Sequence[int]) -> list[str]:
    return [f"{kind}({lags[-1] if len(lags) == lags[-1] else list(lags)})"] if lags else []
