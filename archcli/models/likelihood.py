"""The log likelihood of a model as a program for the compiler."""

from archcli.compiler import Expr, Value, symbol
from archcli.models.constraints import conditions
from archcli.models.filtering import FilterStep, step_type
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.models.presample import Presample, lead_symbols
from archcli.models.recursion import Delays


def to_data_units(
    model: Model, standard: dict[str, Value], held: dict[str, Value], sizes: list[Value]
) -> Values:
    """Parameters in the data's units. `sizes` are those of a typical residual, then of each regressor."""
    values = dict(held)
    for name, value in standard.items():
        factor, shift = unit_of(model, name, Values(standard | held), sizes)
        values[name] = factor * value + shift
    return model.complete(values)


def unit_of(model: Model, name: str, p: Values, sizes: list[Value]) -> tuple[Value, Value]:
    parameter = model.parameters[name]
    factor, shift = parameter.unit(p, sizes[0]) if parameter.unit else (1.0, 0.0)
    return (factor if parameter.regressor is None else factor / sizes[1 + parameter.regressor]), shift


class Likelihood:
    """The graph. It reads the tables `y` and `x`, and its variables are in standard units.

    The fixed inputs are, in order: the held values, the sizes, the presample's given variance, the lead rows.
    """

    def __init__(self, model: Model, held: tuple[str, ...]):
        standard = {
            name: symbol() for name, x in model.parameters.items() if name not in held and not x.derive
        }
        held_symbols = {name: symbol() for name in held}
        sizes = [symbol() for _ in range(1 + len(model.regressors))]
        given, lead_rows = symbol(), lead_symbols(model)
        self.free = tuple(standard)
        self.variables = list(standard.values())
        self.fixed = [*held_symbols.values(), *sizes, given, *(cell for row in lead_rows for cell in row)]

        self.parameters = to_data_units(model, standard, held_symbols, sizes)
        self.parameters.typical_size = sizes[0]
        errors = model.distribution(self.parameters)
        presample = Presample(model, errors, lead_rows, given)
        self.loop = presample.loop()
        step = step_type(model)(
            model, errors, Delays(self.loop), presample.start(), presample.regressors(self.loop)
        )
        self.term = step.observe(self.loop.column())
        self.total = self.loop.total(self.term)
        self.conditions = conditions(model, errors)

        self.series = {"residual": step.series["residual"], "variance": step.today.h}
        wanted = {*step.delays.chains, *step.past.kept, "window", "before_window"}
        self.series |= {name: value for name, value in step.series.items() if name in wanted}
        if isinstance(step.factor, Expr):
            self.series["factor"] = step.factor
        if isinstance(step, FilterStep):
            for i, (weight, variance) in enumerate(zip(step.prediction.weights, step.prediction.variances)):
                self.series |= {f"weight {i}": weight, f"variance {i}": variance}
