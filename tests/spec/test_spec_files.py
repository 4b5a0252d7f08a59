"""Spec files as editors save them, and files that are no spec."""

import os
import random

import pytest

from archcli.errors import InputError
from archcli.spec.load import load_spec

SPEC = """data: {column: "dm", transform: log-returns}
mean:
  ar: [1, 5]
variance:
  family: garch
  regressors:
    - {name: weekend, effect: impulse}
    - vix(-1)
calendar: {holidays: closed.csv}
parameters: {omega: 1e-6}
"""
PIECES = [
    *(
        b": ",
        b"\n",
        b"\n  ",
        b"- ",
        b"[",
        b"]",
        b"{",
        b"}",
        b",",
        b"&a ",
        b"*a",
        b"<<",
        b"? ",
        b"|",
        b'"',
        b"'",
        b"\t",
    ),
    *(
        b"!!python/object ",
        b"!!binary ",
        b"---",
        b"%YAML 9",
        b"\\U99999999",
        b'"\\n"',
        b"\0",
        b"\xff",
        b"~",
        b"1e999",
    ),
    *(
        b"data",
        b"fit",
        b"format",
        b"start",
        b"name",
        b"dates",
        b"distribution",
        b"estimation",
        b"9" * 30,
        b"#",
    ),
]


@pytest.fixture
def load(tmp_path):
    def read(content):
        (tmp_path / "spec.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_spec(tmp_path / "spec.yaml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(load, encoding, line_end):
    assert load(("# modèle\n" + SPEC).replace("\n", line_end).encode(encoding)) == load(SPEC)


@pytest.mark.parametrize(
    ("old", "new"), [(": ", ":\t"), (" ", "\xa0"), ("\n", " \t\n"), ("variance", "Variance")]
)
def test_typing_habits(load, old, new):
    assert load(SPEC.replace(old, new)) == load(SPEC)


def test_a_copied_code_fence(load):
    assert load(f"```yaml\n{SPEC}```\n") == load(SPEC)


def test_values_and_paths(load, tmp_path):
    spec = load(SPEC)
    assert (spec.parameters, spec.calendar.holidays) == ({"omega": 1e-6}, str(tmp_path / "closed.csv"))


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 12))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SPEC.replace("  ar", "\tar"), "line 3.*tab"),
        (SPEC + "mean: {}\n", "line 11.*twice"),
        ("mean: {ar: 1\n", "not valid YAML"),
        ("#" * 3_000_000, "bytes, the limit"),
        ("fit: " + "[" * 5000, "levels of nesting"),
        ("fit: &a [*a]", "levels of nesting"),
        (ALIASES, "aliases"),
    ],
    ids=lambda value: value[:20],
)
def test_refusal(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


@pytest.mark.parametrize("seed", range(2 * int(os.environ.get("ARCHCLI_TEST_ROUNDS", "1"))))
def test_any_bytes_give_a_spec_or_our_own_error(load, seed):
    rng = random.Random(seed)
    for _ in range(300):
        content = bytearray(rng.choice([SPEC.encode()] * 6 + [b"", rng.randbytes(40)]))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.randrange(8)] = b"".join(rng.choices(PIECES, k=rng.randint(1, 2)))
        try:
            load(bytes(content))
        except InputError:
            pass
        except Exception as error:
            raise AssertionError(bytes(content)) from error


def test_flags_that_compare_equal_are_still_read_by_their_type():
    assert load_spec(None, ar=1).mean.ar == (1,)
    with pytest.raises(InputError, match="whole number"):
        load_spec(None, ar=True)


def test_changing_one_spec_leaves_the_next_as_it_was():
    load_spec(None, ar=1).parameters["beta1"] = 0.5
    assert load_spec(None, ar=1).parameters == {}
