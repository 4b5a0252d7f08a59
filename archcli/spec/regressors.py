"""A regressor as a spec or a flag writes it."""

import re
from collections.abc import Mapping
from typing import Any

from archcli.errors import printable
from archcli.spec import keys
from archcli.spec import values as read
from archcli.spec.groups import Groups
from archcli.spec.schema import Regressor
from archcli.spec.values import Wrong


def regressors_from(spec: Groups, content: Any, key: str) -> list[Regressor]:
    """Several for a range of lags."""
    if isinstance(content, Mapping):
        fields = spec.fields(content, key, keys.REGRESSOR)
    else:
        fields = {"name": spec.value(read.text, content, key)}
        name, _, effect = fields["name"].rpartition(":")
        if name and effect.strip().lower() in keys.EFFECTS:
            fields = {"name": name, "effect": effect.strip().lower()}
    if "expression" in fields:
        if fields.keys() & {"first", "last", "dates"}:
            raise spec.error(key, "a regressor has an expression or dates, not both. Remove one.")
        fields["expression"] = printable(fields["expression"], " ").strip()
        fields.setdefault("name", fields["expression"])
    if not fields.get("name", "").strip():
        raise spec.error(key, "a regressor needs a name. Add `name:`.")
    if "effect" in fields and key.startswith("mean"):
        raise spec.error(key, "only a variance regressor has an effect. Remove it, or move the regressor.")
    fields["name"] = printable(fields["name"], " ").strip()  # it becomes part of a parameter's name
    x = Regressor(**fields)
    if "=" in x.name and not (x.is_event or x.expression or _has_coefficient(spec, x.name)):
        from archcli.spec.data_expression import name_and_expression

        name, expression = name_and_expression(x.name)
        x = x._replace(name=name, expression=expression) if name else x
    return [_with_lag(spec, each, key) for each in spec.value(_each_lag, x, key.rpartition(".")[0])]


def _has_coefficient(spec: Groups, column: str) -> bool:
    """As a saved model has for a column whose own name holds an equals sign."""
    return any(name.partition("_")[2].startswith(column) for name in spec.content["parameters"])


def _with_lag(spec: Groups, x: Regressor, key: str) -> Regressor:
    if x.expression or not (found := re.fullmatch(r"(.+?)\s*\(\s*-\s*([0-9]{1,9})\s*\)", x.name)):
        return x
    return x._replace(name=found[1], lag=spec.value(read.whole(0, read.MOST_LAG), found[2], f"{key}.lag"))


def _each_lag(x: Regressor) -> list[Regressor]:
    """`x(-1 to -3)` is three regressors, and so is `log(x(-1 to -3))`."""
    text = x.expression or x.name
    ranges = list(
        re.finditer(r"\(\s*(?:(?:0|-\s*([0-9]{1,9}))\s+)?to\s*(?:0|-\s*([0-9]{1,9}))\s*\)", text, re.I)
    )
    if not ranges:
        return [x]
    if ranges[1:]:
        raise Wrong(f"has two ranges of lags in '{text[:60]}'. Keep one.")
    low, high = sorted(read.whole(0, read.MOST_LAG)(end or 0) for end in ranges[0].groups())
    before, after = text[: ranges[0].start()].rstrip(), text[ranges[0].end() :]
    texts = {lag: before + f"(-{lag})" * bool(lag) + after for lag in range(low, high + 1)}
    if x.expression:
        return [x._replace(name=Regressor(x.name, lag).key, expression=each) for lag, each in texts.items()]
    return [x._replace(name=each) for each in texts.values()]
