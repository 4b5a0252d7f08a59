from typing import Any

import archcli
from archcli.cli.inference import BDS, BOOTSTRAP
from archcli.cli.options import DATA, ESTIMATION, MANY, MODEL, OUTPUT, PLOT, READING, repeated, takes, text
from archcli.cli.shell import Invocation

TESTS = {
    "lags": text("--lags", "LIST", "The lags to test at, such as 1,5,10 (default 5)."),
    "test": repeated(
        "--test",
        "LIST",
        "lm, f, ljung-box-squared (the usual three), tsay, score, demos-sentana, lee-king, li-mak, "
        "bds or all.",
    ),
}


@takes(DATA, TESTS, BDS, BOOTSTRAP, MODEL, ESTIMATION, MANY, PLOT, OUTPUT, READING)
def command(**flags: Any) -> int:
    """Test for ARCH effects.

    It tests the residuals of the mean equation or, given a variance model, the standardised residuals.

    \b
    Examples:
      archcli test-arch sample_data/dem_gbp.csv --lags 1,5
      archcli test-arch sample_data/dem_gbp.csv --test lee-king,bds
      archcli test-arch sample_data/sp500.csv -f gjr -d t
    """
    invocation = Invocation(flags)
    return invocation.deliver(archcli.test_arch(**invocation.given))
