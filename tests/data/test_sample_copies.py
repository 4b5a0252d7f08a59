"""A sample is plain data: it can be pickled and copied, and it owns its memory."""

import copy
import gzip
import io
import pickle

import numpy as np
import pandas as pd
import pytest

from archcli.data import load_sample
from archcli.data.ahead import future
from archcli.errors import InputError
from archcli.spec.schema import CalendarSpec, DataSpec, Regressor

DATES = ["2021-03-15", "2021-03-16", "2021-03-17", "2021-03-18"]
COLUMNS = {"ret": [1.5, -0.5, 2.5, 0.25], "vix": [20.5, 21.5, 22.5, 23.5], "word": ["1", "2", "x", "4"]}
FRAME = pd.DataFrame({"date": pd.to_datetime(DATES), **COLUMNS})
COPIES = pytest.mark.parametrize("copied", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


SOURCES = {
    "csv": FRAME.to_csv(index=False).encode(),
    "decimal comma": FRAME.to_csv(index=False, sep=";", decimal=",").encode(),
    "gzip": gzip.compress(FRAME.to_csv(index=False).encode()),
    "xlsx": saved(FRAME.to_excel),
    "parquet": saved(FRAME.to_parquet),
    "stata": saved(FRAME.to_stata),
    "frame": FRAME.set_index("date"),
    "mapping": {"date": DATES, **COLUMNS},
    "records": FRAME.to_records(index=False),
}


@COPIES
@pytest.mark.parametrize("kind", SOURCES)
def test_a_copy_still_works(kind, copied):
    regressors = (Regressor("vix", 1),)
    sample = copied(load_sample(SOURCES[kind], DataSpec(last=DATES[2]), regressors, CalendarSpec("NYSE")))
    ahead, table = future(sample, 2), sample.background.table
    assert (sample.y.tolist(), sample.index().strftime("%F").tolist()) == ([-0.5, 2.5], DATES[1:3])
    assert (ahead.stamps, ahead.x.tolist()) == (["2021-03-18", "2021-03-19"], [[22.5], [23.5]])
    assert load_sample(table, DataSpec(columns=("vix",))).y.tolist() == COLUMNS["vix"]
    with pytest.raises(InputError, match="(line 4|row 3): column 'word'"):
        table.numbers(table.position("word"))


@COPIES
@pytest.mark.parametrize("kind", [np.array, list, pd.Series])
def test_a_copy_of_bare_numbers(kind, copied):
    sample = copied(load_sample(kind(COLUMNS["ret"])))
    assert (sample.y.tolist(), sample.index().tolist()) == (COLUMNS["ret"], [0, 1, 2, 3])
    assert future(sample, 2).x.shape == (2, 0)


def test_a_pickle_holds_the_text_once():
    text = b"ret,remark\n" + b"".join(b"%d.5,%s\n" % (row, b"a" * 1000) for row in range(100))
    assert len(pickle.dumps(load_sample(text))) < 1.5 * len(text)


def test_a_bare_array_may_change_afterwards():
    values = np.array([1.0, -2, 3])
    sample = load_sample(values)
    values[:] = 0
    assert sample.y.tolist() == [1, -2, 3]


@pytest.mark.parametrize(
    "wrapped",
    [
        lambda values, dates: values,
        lambda values, dates: {"a": values[:, 0], "b": values[:, 1], "date": dates},
        lambda values, dates: pd.DataFrame(values, pd.DatetimeIndex(dates, copy=False), copy=False),
    ],
)
def test_the_source_may_change_afterwards(wrapped):
    values = np.array([[1.0, 5], [-2, 6], [3, 8]])
    dates = np.array(["2021-03-15T10:00", "2021-03-15T11:00", "2021-03-15T12:00"], "M8[s]")
    sample = load_sample(wrapped(values, dates), DataSpec(columns=("1",)))
    stamps, labels = sample.stamps(), sample.index().tolist()
    values[:], dates[:] = 0, np.datetime64("1999-01-01")
    again = load_sample(sample.background.table, DataSpec(columns=("2",)))
    assert (sample.y.tolist(), again.y.tolist()) == ([1, -2, 3], [5, 6, 8])
    assert (sample.stamps(), again.stamps(), sample.index().tolist()) == (stamps, stamps, labels)


def test_a_frame_may_be_edited_afterwards():
    frame = FRAME.set_index("date")
    sample = load_sample(frame)
    frame.loc[:, "vix"] = 0.0
    frame.index.name = "other"
    assert sample.background.table.numbers(1).tolist() == COLUMNS["vix"]
    assert sample.index().name == "date"
