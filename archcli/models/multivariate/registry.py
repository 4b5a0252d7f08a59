"""Every multivariate family by name."""

from archcli.errors import InputError, suggest
from archcli.models.multivariate.base import Family
from archcli.models.multivariate.bekk import Bekk, DiagonalBekk, ScalarBekk
from archcli.models.multivariate.correlations import Adcc, Ccc, Dcc
from archcli.models.multivariate.egarch import BivariateEgarch
from archcli.models.multivariate.ewma import Ewma
from archcli.models.multivariate.factor import Factor
from archcli.models.multivariate.latent import LatentFactor
from archcli.models.multivariate.vech import DiagonalVech, Vech

_ALL = (Vech, DiagonalVech, Bekk, DiagonalBekk, ScalarBekk, Factor, Ccc, Dcc, Adcc, BivariateEgarch, Ewma)
FAMILIES: dict[str, type[Family]] = {kind.name: kind for kind in (*_ALL, LatentFactor)}


def family_named(name: str) -> type[Family]:
    def plain(text: str) -> str:
        return "".join(filter(str.isalnum, text.lower()))

    for known, kind in (FAMILIES | {"starch": LatentFactor}).items():
        if plain(known) == plain(name):
            return kind
    raise InputError(f"there is no multivariate family '{name}'. {suggest(name, FAMILIES)}")
