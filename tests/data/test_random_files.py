"""Seeded properties: any dialect is read back exactly, and any bytes give only our own errors."""

import datetime
import gzip
import os
import random

import pytest

from archcli.data import load_sample
from archcli.data.ahead import future
from archcli.errors import InputError
from archcli.spec.schema import DataSpec, Regressor

ROUNDS = int(os.environ.get("ARCHCLI_TEST_ROUNDS", "1"))
DATE_FORMS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%m/%d/%y"),
    *(
        "%d-%b-%Y",
        "%d-%b-%y",
        "%b %d, %Y",
        "%d %B %Y",
        "%Y-%m-%d 16:00:00",
        "%Y-%m-%dT00:00:00+02:00",
        "excel",
    ),
]
PIECES = [
    *(
        b",",
        b";",
        b"\t",
        b" ",
        b"\n",
        b"\n\n",
        b"\r",
        b'"',
        b"\0",
        b".",
        b"-",
        b"#",
        b"%",
        b"(",
        b"e999",
        b"NA",
    ),
    *(
        b"date",
        b"close",
        b"year",
        b"month",
        b"time",
        b"sep=",
        b"2021-03-01",
        b"1/2/03",
        b"1990Q5",
        b"12:30",
        b"0",
    ),
    *(
        b"99999999999999999999",
        b"1e308",
        b"\xff\xfe",
        "²٣–".encode(),
        b"19900101",
        b"1614643200",
        b"inf",
        b"path",
    ),
]


def number_writer(rng, digits):
    decimal, group = rng.choice([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")])
    unit = rng.choice(["{}", "{}", "{}%", "${}", "{} €"])
    negative = rng.choice(["-{}", "-{}", "\u2212{}", "({})"])

    def write(value):
        text = unit.format(f"{abs(value):,.{digits}f}".translate({44: group, 46: decimal}))
        return negative.format(text) if value < 0 else text

    return write


def random_file(rng):
    """Its bytes, and the dates and values in it."""
    start = datetime.date(1975, 1, 1) + datetime.timedelta(rng.randrange(17_000))
    days = [day for i in range(rng.randint(35, 90)) if (day := start + datetime.timedelta(i)).weekday() < 5]
    digits, size = rng.choice([1, 2, 4, 6]), rng.choice([1, 100, 1e4, 1e7])
    values = [round(rng.gauss(0, size), digits) for _ in days]
    values = [None if rng.random() < 0.05 or value == -99.99 else value for value in values]
    write, form, missing = (
        number_writer(rng, digits),
        rng.choice(DATE_FORMS),
        rng.choice(["NA", ".", "#N/A", "null", ""]),
    )
    delimiter, quote_all = rng.choice([",", ";", "\t", "|", "  "]), rng.random() < 0.2
    pad, end = rng.choice(["", "", " "]), rng.choice(["", "", delimiter])

    def line(cells):
        marks = (delimiter[0], "\xa0") if delimiter == "  " else (delimiter,)
        quoted = (
            f'"{c}"' if quote_all or any(m in c for m in marks) or (not c and delimiter == "  ") else c
            for c in cells
        )
        return delimiter.join(pad + cell + pad for cell in quoted) + end

    def date(day):
        return str((day - datetime.date(1899, 12, 30)).days) if form == "excel" else day.strftime(form)

    extra = rng.choice([[], ["ABC"], ["1200", "x y"]])
    body = [line([date(day), missing if v is None else write(v), *extra]) for day, v in zip(days, values)]
    body = body[:: rng.choice([1, -1])]
    header = (
        [line(["Date", "Return", *"ab"[: len(extra)]])]
        if extra or form == "excel" or rng.random() < 0.8
        else []
    )
    title = rng.choice([[], [], ["Fonds général, 2021", ""]]) if header else []
    footer = rng.choice([[], [], ["", "Source: a bank"]])
    text = rng.choice(["\n", "\r\n", "\r"]).join(title + header + body + footer + [""] * rng.randrange(3))
    content = text.encode(
        rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-8" if "\u2212" in text else "cp1252"])
    )
    pairs = [(day.isoformat(), value) for day, value in zip(days, values) if value is not None]
    return gzip.compress(content) if rng.random() < 0.1 else content, pairs


@pytest.mark.parametrize("seed", range(4 * ROUNDS))
def test_any_dialect_is_read_back_exactly(seed):
    rng = random.Random(seed)
    for _ in range(100):
        content, pairs = random_file(rng)
        sample = load_sample(content)
        assert list(zip(sample.stamps(), sample.y.tolist())) == pairs, content


def damaged(rng):
    kind = rng.random()
    if kind < 0.1:
        return rng.randbytes(rng.randrange(200))
    if kind < 0.55:
        return b"".join(rng.choice(PIECES) + rng.choice([b"", b",", b"\n"]) for _ in range(rng.randrange(30)))
    content = bytearray(random_file(rng)[0][: rng.choice([60, 200, 5000])])
    for _ in range(rng.randint(1, 5)):
        at = rng.randrange(len(content) + 1)
        content[at : at + rng.randrange(4)] = rng.choice(PIECES)
    return bytes(content)


@pytest.mark.parametrize("seed", range(4 * ROUNDS))
def test_any_bytes_give_a_sample_or_our_own_error(seed):
    rng = random.Random(seed)
    options = [
        {},
        {},
        {},
        {"header": False},
        {"header": True},
        {"skip": 1},
        {"date": "1"},
        {"columns": ("2",)},
    ]
    options += [{"delimiter": " "}, {"decimal": ","}, {"date_format": "%d/%m/%Y"}, {"date_format": "unix"}]
    options += [{"transform": "log-returns"}, {"first": "2", "last": "2021"}, {"na": ("0", "x")}]
    for _ in range(400):
        content, spec = damaged(rng), DataSpec(**rng.choice(options))
        regressors = rng.choice([(), (), (Regressor("closure"),), (Regressor("pre_holiday", 1),)])
        try:
            future(load_sample(content, spec, regressors), 3)
        except InputError as error:
            assert str(error).isprintable(), (content, spec)
        except Exception as error:
            raise AssertionError((content, spec)) from error
