"""Every family and distribution by name. A file is imported only when its model is used."""

from functools import lru_cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from archcli.errors import InputError, suggest

if TYPE_CHECKING:
    from archcli.models.distributions.base import Distribution

# name: ("file.Class", *aliases)
FAMILIES: dict[str, tuple[str, ...]] = {
    "constant": ("constant.Constant", "homoskedastic", "none"),
    "arch": ("arch.Arch",),
    "garch": ("garch.Garch", "sgarch"),
    "igarch": ("igarch.Igarch",),
    "riskmetrics": ("riskmetrics.RiskMetrics",),
    "riskmetrics-2006": ("riskmetrics_2006.RiskMetrics2006", "rm2006"),
    "harch": ("harch.Harch",),
    "gjr": ("gjr.Gjr", "gjr-garch"),
    "tgarch": ("tgarch.Tgarch", "zarch"),
    "egarch": ("egarch.Egarch",),
    "aparch": ("aparch.Aparch", "parch", "apgarch"),
    "avgarch": ("avgarch.Avgarch", "ts-garch"),
    "narch": ("narch.Narch", "ngarch"),
    "qgarch": ("qgarch.Qgarch", "qarch", "aarch"),
    "nagarch": ("nagarch.Nagarch",),
    "hentschel": ("hentschel.Hentschel",),
    "nelson-egarch": ("nelson_egarch.NelsonEgarch",),
    "general-egarch": ("general_egarch.GeneralEgarch",),
    "nelson-foster": ("nelson_foster.NelsonFoster",),
    "log-garch": ("log_garch.LogGarch",),
    "cgarch": ("cgarch.Cgarch", "component", "csgarch"),
    "figarch": ("figarch.Figarch",),
    "fiaparch": ("fiaparch.Fiaparch",),
    "hygarch": ("hygarch.Hygarch",),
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
    "ms-garch": ("ms_garch.MsGarch", "markov-switching"),
    "sv": ("sv.Sv", "stochastic-volatility"),
    "gas": ("gas.Gas", "beta-t-egarch", "score-driven", "dcs"),
    "realized-garch": ("realized_garch.RealizedGarch", "realised-garch", "realgarch"),
    "har": ("har.Har", "har-rv"),
    "garch-midas": ("garch_midas.GarchMidas", "midas"),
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
    "nig": ("nig.NormalInverseGaussian", "normal-inverse-gaussian"),
    "gh": ("gh.GeneralizedHyperbolic", "ghyp", "generalized-hyperbolic", "generalised-hyperbolic"),
    "normal-mixture": ("normal_mixture.NormalMixture", "mixture"),
    "semiparametric": ("semiparametric.Semiparametric",),
    "snp": ("snp.Snp", "hermite"),
}

MULTIVARIATE: dict[str, tuple[str, ...]] = {
    "vech": ("vech.Vech",),
    "diagonal-vech": ("vech.DiagonalVech",),
    "bekk": ("bekk.Bekk",),
    "diagonal-bekk": ("bekk.DiagonalBekk",),
    "scalar-bekk": ("bekk.ScalarBekk",),
    "factor": ("factor.Factor",),
    "ccc": ("correlations.Ccc",),
    "dcc": ("correlations.Dcc",),
    "adcc": ("correlations.Adcc",),
    "cdcc": ("correlations.Cdcc", "corrected-dcc"),
    "copula": ("copula.Copula", "copula-garch"),
    "go-garch": ("go_garch.GoGarch",),
    "bivariate-egarch": ("egarch.BivariateEgarch",),
    "ewma": ("ewma.Ewma",),
    "latent-factor": ("latent.LatentFactor",),
}


@lru_cache(maxsize=1024)
def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def _place(table: dict[str, tuple[str, ...]], name: str) -> str | None:
    if name in table:
        return table[name][0]
    wanted = _plain(name)
    return next(
        (place for known, (place, *aliases) in table.items() if wanted in map(_plain, (known, *aliases))),
        None,
    )


def _imported(package: str, place: str) -> Any:
    module, attribute = place.split(".")
    return getattr(import_module(f"archcli.models.{package}.{module}"), attribute)


def is_multivariate(name: str | None) -> bool:
    return name is not None and name not in FAMILIES and _place(MULTIVARIATE, name) is not None


def family_named(name: str) -> Any:
    """The class of a family of either kind."""
    if _plain(name) == "tarch":
        raise InputError(
            "'tarch' is ambiguous. Use 'gjr' for the threshold model in the variance (EViews' TARCH) "
            "or 'tgarch' for Zakoian's, in the standard deviation."
        )
    for package, table in (("families", FAMILIES), ("multivariate.families", MULTIVARIATE)):
        if place := _place(table, name):
            return _imported(package, place)
    raise InputError(f"there is no family '{name}'. {suggest(name, [*FAMILIES, *MULTIVARIATE])}")


def distribution_named(name: str) -> "type[Distribution]":
    if place := _place(DISTRIBUTIONS, name):
        return _imported("distributions", place)
    raise InputError(f"there is no distribution '{name}'. {suggest(name, DISTRIBUTIONS)}")


def distribution_for(name: str | None, family: Any) -> "type[Distribution]":
    """Without a name, the one that this class of family has by default."""
    return distribution_named(name or getattr(family, "conventions", {}).get("distribution", "normal"))
