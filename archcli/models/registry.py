"""Every family and distribution by name. A file is imported only when its model is used."""

from functools import lru_cache
from importlib import import_module
from typing import TYPE_CHECKING

from archcli.errors import InputError, suggest

if TYPE_CHECKING:
    from archcli.models.distributions.base import Distribution
    from archcli.models.families.base import Family

# name: ("file.Class", *aliases)
FAMILIES: dict[str, tuple[str, ...]] = {
    "constant": ("constant.Constant", "homoskedastic", "none"),
    "arch": ("arch.Arch",),
    "garch": ("garch.Garch", "sgarch"),
    "igarch": ("igarch.Igarch",),
    "riskmetrics": ("riskmetrics.RiskMetrics",),
    "gjr": ("gjr.Gjr", "gjr-garch"),
    "tgarch": ("tgarch.Tgarch", "zarch"),
    "egarch": ("egarch.Egarch",),
    "aparch": ("aparch.Aparch", "parch", "apgarch"),
    "avgarch": ("avgarch.Avgarch", "ts-garch"),
    "narch": ("narch.Narch", "ngarch"),
    "qgarch": ("qgarch.Qgarch", "qarch", "aarch"),
    "nagarch": ("nagarch.Nagarch",),
    "nelson-egarch": ("nelson_egarch.NelsonEgarch",),
    "general-egarch": ("general_egarch.GeneralEgarch",),
    "log-garch": ("log_garch.LogGarch",),
    "cgarch": ("cgarch.Cgarch", "component", "csgarch"),
    "figarch": ("figarch.Figarch",),
    "fiegarch": ("fiegarch.Fiegarch",),
    "vsgarch": ("vsgarch.Vsgarch",),
    "lstgarch": ("lstgarch.Lstgarch",),
    "anstgarch": ("anstgarch.Anstgarch",),
    "pnp": ("pnp.Pnp",),
    "qtarch": ("qtarch.Qtarch",),
    "kernel": ("kernel.Kernel",),
    "fourier": ("fourier.Fourier",),
    "swarch": ("swarch.Swarch",),
    "starch": ("starch.Starch",),
    "custom": ("custom.Custom",),
}
DISTRIBUTIONS: dict[str, tuple[str, ...]] = {
    "normal": ("normal.Normal", "gaussian", "norm"),
    "t": ("student.StudentT", "student-t", "students-t", "student", "std"),
    "ged": ("ged.Ged", "generalized-error", "generalised-error"),
    "skew-t": ("skew_t.SkewT", "skewed-t", "skew-student", "hansen"),
    "fs-skew-t": ("fs_skew_t.FsSkewT", "sstd"),
    "skew-ged": ("skew_ged.SkewGed", "sged"),
    "generalized-t": ("generalized_t.GeneralizedT", "generalised-t"),
    "jsu": ("jsu.JohnsonSu", "johnson-su"),
    "normal-mixture": ("normal_mixture.NormalMixture", "mixture"),
    "semiparametric": ("semiparametric.Semiparametric",),
    "snp": ("snp.Snp", "hermite"),
}

# These have a registry of their own in `archcli.models.multivariate`, which a univariate fit never imports.
MULTIVARIATE: tuple[str, ...] = ("vech", "diagonal-vech", "bekk", "diagonal-bekk", "scalar-bekk", "factor")
MULTIVARIATE += ("ccc", "dcc", "adcc", "bivariate-egarch", "ewma", "latent-factor")


@lru_cache(maxsize=1024)
def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def is_multivariate(name: str) -> bool:
    return _plain(name) in map(_plain, MULTIVARIATE)


def _find(kind: str, package: str, table: dict[str, tuple[str, ...]], name: str) -> type:
    wanted = _plain(name)
    for known, (place, *aliases) in table.items():
        if wanted in map(_plain, (known, *aliases)):
            module, attribute = place.split(".")
            return getattr(import_module(f"archcli.models.{package}.{module}"), attribute)
    choices = [*table, *MULTIVARIATE] if table is FAMILIES else table
    raise InputError(f"there is no {kind} '{name}'. {suggest(name, choices)}")


def family_named(name: str) -> "type[Family]":
    if _plain(name) == "tarch":
        raise InputError(
            "'tarch' is ambiguous. Use 'gjr' for the threshold model in the variance (EViews' TARCH) "
            "or 'tgarch' for Zakoian's, in the standard deviation."
        )
    return _find("family", "families", FAMILIES, name)


def distribution_named(name: str) -> "type[Distribution]":
    return _find("distribution", "distributions", DISTRIBUTIONS, name)
