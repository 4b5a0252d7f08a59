import gzip

import pytest

from archcli.data import limits, read_table
from archcli.errors import InputError

TABLE = b"a,b,c\n" + b"1.5,2.5,3.5\n" * 200


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("MOST_BYTES", 1000, "1,000 bytes"),
        ("MOST_ROWS", 100, "100 rows"),
        ("MOST_COLUMNS", 2, "2 columns"),
        ("MOST_CELLS", 500, "500 cells"),
        ("MOST_LINE_BYTES", 10, "10 bytes in one line"),
    ],
)
def test_limit(limit, value, message, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=message):
        read_table(gzip.compress(TABLE))


def test_packing_within_packing():
    content = TABLE
    for _ in range(4):
        content = gzip.compress(content)
    with pytest.raises(InputError, match="packed more than"):
        read_table(content)


@pytest.mark.parametrize("name", ["absent.csv", "", "a\0b"])
def test_a_path_that_cannot_be_read(name, tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        read_table(f"{tmp_path}/{name}")
