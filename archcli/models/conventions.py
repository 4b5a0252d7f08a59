"""What the builders of both kinds of model share: the defaults that `--like` chooses, and refusals."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple, TypeVar

from archcli.errors import InputError
from archcli.spec.schema import Spec

T = TypeVar("T")


class Conventions(NamedTuple):
    presample: str
    covariance: str
    constraints: str
    intercept_form: bool = False
    options: Mapping[str, object] = {}  # for the families that have them
    robust: str = "robust"  # its covariance for errors that are not as assumed
    arma_start: str = "lead rows"  # see `Mean.start`


CONVENTIONS = {
    None: Conventions("backcast", "opg", "positive"),
    "eviews": Conventions("backcast", "opg", "none", robust="bw"),
    "gretl": Conventions("benchmark", "hessian", "positive", True),
    "arch": Conventions("arch", "robust", "arch", True, {"centered": "normal", "expanded": True}),
    "rugarch": Conventions(
        "rugarch", "hessian", "stationary", options={"centered": True, "constant": True}, arma_start="idle"
    ),
}
# The families whose constraints `--like arch` changes.
IN_ARCH_PACKAGE = ("arch", "garch", "igarch", "harch", "gjr", "tgarch", "avgarch", "egarch", "aparch")


def at_key(spec: Spec, key: str, action: Callable[..., T], *args: object) -> T:
    """Run a check, and say in its error where the key was set."""
    try:
        return action(*args)
    except InputError as error:
        raise refusal(spec, key, str(error)) from None


def refusal(spec: Spec, key: str, message: str) -> InputError:
    return InputError(f"{spec.where(key)}{message}")


@lru_cache(maxsize=256)
def shared(model: T) -> T:
    """One object for equal models, so that what they cache is computed once."""
    return model
