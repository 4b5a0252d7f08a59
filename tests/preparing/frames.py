"""Made-up tables, and a sample as pandas would hold it."""

import numpy as np
import pandas as pd

from archcli.data import load_sample
from archcli.spec.load import load_spec


def daily(rows=320, seed=0, start="2021-03-01"):
    """Weekdays, less every 23rd."""
    rng = np.random.default_rng(seed)
    dates = pd.bdate_range(start, periods=rows + rows // 22 + 1, name="date")
    dates = dates[np.arange(len(dates)) % 23 != 14][:rows]
    size = np.exp(np.convolve(rng.normal(size=rows + 19), np.ones(20) / 9, "valid"))
    r = size * rng.normal(size=rows)
    columns = {
        "close": 100 * np.exp(r.cumsum() / 100),
        "r": r,
        "rf": 0.01 + 0.001 * rng.random(rows),
        "rate": 3 + rng.normal(size=rows).cumsum() / 20,
        "volume": rng.integers(1000, 9000, rows) * 1.0,
    }
    return pd.DataFrame(columns, dates)


def sample_of(data, **options):
    spec = load_spec(None, **options)
    return load_sample(data, spec.data, spec.mean.regressors)


def assert_holds(sample, *expected):
    """The series and then the regressors, on the rows where all of them have a value."""
    wanted = pd.concat(expected, axis=1, sort=True).dropna()
    assert len(wanted) > 3
    assert sample.dates.astype("M8[s]").tolist() == wanted.index.to_numpy().astype("M8[s]").tolist()
    np.testing.assert_allclose(np.hstack([sample.observed, sample.x]), wanted.to_numpy(float), 1e-9, 1e-11)


def dlog(prices):
    return 100 * np.log(prices).diff()


def notes_of(result):
    return " ".join(result.notes)
