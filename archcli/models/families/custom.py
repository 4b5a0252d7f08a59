from collections.abc import Callable, Mapping

from archcli.cached import attribute
from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.equations.past import Past
from archcli.models.equations.scales import LOG, STD, VARIANCE, Scale
from archcli.models.equations.typed import Typed
from archcli.models.equations.typed_terms import Anatomy, anatomy
from archcli.models.families.abilities import TypedEquation
from archcli.models.families.base import Traits
from archcli.models.parameters import Parameter, Values

_SCALES = {"h": VARIANCE, "s": STD, "log_h": LOG}
_EXAMPLE = "h = omega + alpha*(e(-1) - theta*sqrt(h(-1)))^2 + beta*h(-1)"


class Custom(TypedEquation):
    name = "custom"
    summary = "your own equation for h, sqrt(h) or log(h)"
    source = "the names in `start` are its parameters; the others are e, z, h, y, columns or dummies"
    options = {"equation": ""}
    numbered_rows = True
    example = {"omega": 0.05, "alpha": 0.08, "theta": 0.6, "beta": 0.84}
    example_spec = {
        "variance": {"equation": _EXAMPLE},
        "start": example,
        "bounds": {"omega": [0, None], "alpha": [0, 1], "beta": [0, 1]},
    }

    def check(self) -> None:
        if not self.settings["equation"].strip():
            raise InputError(
                "the custom family needs an equation. `archcli models custom` prints an example."
            )

    def bind(self, declared: Mapping[str, float], where: str) -> None:
        typed = self.typed = Typed(self.__dict__.pop("equation"), declared, where)
        if typed.left.kind != "name" or typed.left.name not in _SCALES or typed.left.lag:
            raise typed.error(typed.left, "the left side must be h, sqrt(h) or log(h).")
        typed.refuse_today(("e", "z", "h", "y"), "the variance cannot depend on")
        self.identity += (typed,)
        shape, has_later_lags = self._anatomy, typed.longest_lag("e", "z", "h") > 1
        self.traits = Traits(shape.rough, has_later_lags, shape.separable, shape.proportional_news)

    @attribute
    def _anatomy(self) -> Anatomy:
        return anatomy(self.typed, self.scale(Values()))

    def scale(self, p: Values) -> Scale:
        return _SCALES[self.typed.left.name]

    def parameters(self) -> list[Parameter]:
        return self.typed.parameters

    def equation(self, p: Values, past: Past) -> Value:
        return self._anatomy.level(p, past)

    def start(self, news: float, memory: float) -> dict[str, float]:
        return {}

    def formula(self, c: Callable[[str], str]) -> str:
        return self.typed.text
