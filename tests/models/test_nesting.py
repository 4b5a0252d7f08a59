"""Held at its special case, a model is the one it nests; left free, it never ends below it."""

import numpy as np
import pytest

import archcli
from tests.samples import DEM_GBP, FX, SP500

GARCH, GJR, EGARCH = {}, {"family": "gjr"}, {"family": "egarch"}
NO_SWITCH = {"omega_down": 0, "beta_down1": 0}
# (the wider model, its special case, the model that this gives)
PAIRS = [
    (GARCH, {"beta1": 0}, {"family": "arch"}),
    ({"arch": 2, "garch": 2}, {"alpha2": 0, "beta2": 0}, GARCH),
    (GJR, {"gamma1": 0}, GARCH),
    ({"family": "aparch"}, {"delta": 2, "gamma1": 0}, GARCH),
    ({"family": "aparch"}, {"delta": 2}, GJR),
    ({"family": "aparch"}, {"delta": 1}, {"family": "tgarch"}),
    ({"family": "aparch"}, {"gamma1": 0}, {"family": "narch"}),
    ({"family": "tgarch"}, {"gamma1": 0}, {"family": "avgarch"}),
    ({"family": "narch"}, {"delta": 1}, {"family": "avgarch"}),
    ({"family": "narch", "option": {"shift": True}}, {"delta": 2, "kappa": 0}, GARCH),
    ({"family": "qgarch"}, {"gamma1": 0}, GARCH),
    ({"family": "nagarch"}, {"gamma1": 0}, GARCH),
    ({"family": "nelson-egarch", "arch": 2}, {"alpha1": 0}, EGARCH),
    ({"family": "general-egarch"}, {"theta0": 0, "theta2": 0, "gamma0": 0, "gamma2": 0, "rho": 1}, EGARCH),
    ({"family": "fiegarch"}, {"d": 0}, EGARCH),
    ({"family": "figarch"}, {"d": 0}, GARCH),
    ({"family": "cgarch"}, {"alpha1": 0}, GARCH),
    ({"family": "vsgarch"}, NO_SWITCH | {"gamma1": 0}, GARCH),
    ({"family": "vsgarch"}, NO_SWITCH, GJR),
    ({"family": "lstgarch"}, {"gamma1": 0, "theta": 1}, GARCH),
    ({"family": "anstgarch"}, NO_SWITCH, {"family": "lstgarch"}),
    ({"family": "qtarch", "garch": 1}, {"beta1": 0}, {"family": "qtarch"}),
    ({"family": "pnp"}, {"up2": 0, "down2": 0}, {"family": "pnp", "option": {"knots": 1}}),
    ({"family": "swarch"}, {"scale2": 1, "p12": 0.1, "p21": 0.1}, {"family": "arch"}),
    ({"dist": "ged"}, {"nu": 2}, GARCH),
    ({"dist": "skew-t"}, {"skew": 0}, {"dist": "t"}),
    ({"dist": "fs-skew-t"}, {"skew": 1}, {"dist": "t"}),
    ({"dist": "skew-ged"}, {"skew": 1}, {"dist": "ged"}),
    ({"dist": "generalized-t"}, {"eta": 2}, {"dist": "t"}),
    ({"dist": "normal-mixture"}, {"ratio": 1, "skew": 0, "weight": 0.5}, GARCH),
    ({"dist": "snp"}, {"hermite3": 0, "hermite4": 0}, GARCH),
    ({"ar": 1, "ma": 1, "presample": "unconditional"}, {"ma1": 0}, {"ar": 1, "presample": "unconditional"}),
]
SERIES = {"dem-gbp": DEM_GBP, "yen": FX["dy"], "sp500": SP500[-2000:]}


@pytest.fixture(scope="module")
def maximum():
    """Many pairs share a model, which is fitted once."""
    found = {}

    def of(series, model):
        if (key := (series, repr(model))) not in found:
            found[key] = archcli.fit(SERIES[series], **model).loglik
        return found[key]

    return of


@pytest.mark.parametrize("series", SERIES)
@pytest.mark.parametrize("wide, case, narrow", PAIRS, ids=lambda value: "-".join(map(str, value.values())))
def test_nesting(maximum, series, wide, case, narrow):
    nested = maximum(series, narrow)
    assert maximum(series, wide | {"set": case}) == pytest.approx(nested, abs=1e-5)
    assert maximum(series, wide) > nested - 1e-5


def test_aparch_at_delta_two_has_gjrs_parameters():
    gjr = archcli.fit(DEM_GBP, family="gjr").parameters
    power = archcli.fit(DEM_GBP, family="aparch", set={"delta": 2}).parameters
    alpha, gamma = power["alpha1"], power["gamma1"]
    assert np.array([alpha * (1 - gamma) ** 2, 4 * alpha * gamma]) == pytest.approx(
        [gjr["alpha1"], gjr["gamma1"]]
    )


@pytest.mark.parametrize("y", [DEM_GBP, FX["cd"]], ids=["dem-gbp", "cad"])
def test_figarch_converges_where_two_distant_weights_are_zero_at_once(y):
    result = archcli.fit(y, family="figarch", dist="t")
    assert result.converged and len(result.fit.convergence.binding) == 2


def test_figarch_at_d_zero_has_garchs_standard_errors():
    wide, narrow = (
        archcli.fit(DEM_GBP, family="figarch", set={"d": 0}).std_errors,
        archcli.fit(DEM_GBP).std_errors,
    )
    assert [wide["omega"], wide["beta1"]] == pytest.approx([narrow["omega"], narrow["beta1"]], rel=1e-4)


def test_second_lags_of_nelsons_news_and_of_the_variance_go_together():
    """Its alpha1 and beta1 have the same role and the same lag."""
    small, large = (archcli.fit(DEM_GBP, family="nelson-egarch", arch=order, garch=order) for order in (1, 2))
    assert large.converged and large.loglik >= small.loglik
