"""A spec from a file or a mapping, with flags laid over it."""

import os
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from archcli.errors import InputError, printable, suggest
from archcli.spec import keys
from archcli.spec import values as read
from archcli.spec.schema import (
    CalendarSpec,
    DataSpec,
    EstimationSpec,
    InMemory,
    MeanSpec,
    Regressor,
    SecondFile,
    Spec,
    VarianceSpec,
)
from archcli.spec.values import Wrong, each_lag, stem_of

FORMAT = 1
SpecSource = str | os.PathLike | Mapping[str, Any] | None


def load_spec(source: SpecSource = None, **options: Any) -> Spec:
    """An option overrides the spec's key; `parameters` and `start` are merged name by name."""
    if source is None and all(type(value) in (str, int, float, bool) for value in options.values()):
        spec = _from_flags(**options)
        own: dict = {name: value.copy() for name, value in vars(spec).items() if type(value) is dict}
        return Spec(**vars(spec) | own)
    return _Reader(source).spec(options)


@lru_cache(maxsize=64, typed=True)
def _from_flags(**options: str | float) -> Spec:
    """A loop of fits gives the same few again and again."""
    return _Reader(None).spec(options)


class _Reader:
    def __init__(self, source: SpecSource):
        self.folder, self.origins = "", dict[str, str]()
        content: Any = source
        if isinstance(source, str | os.PathLike):
            from archcli.spec.yaml_text import read_yaml

            path = os.fspath(source)
            content, self.origins = read_yaml(path)
            self.folder, self.origins[""] = os.path.dirname(path), path
            if content is None:
                raise InputError(
                    f"the spec {path} is empty. `archcli models garch` prints one to start from."
                )
        self.content = self.group(content, "")
        self.check_format()
        self.check_keys(self.content, (*keys.SECTIONS, "format", "fit"), "")
        if isinstance(self.content.get("variance"), str):
            self.content["variance"] = {"family": self.content["variance"]}
            self.origins["variance.family"] = self.origins.get("variance", "variance")
        for section in ("data", "mean", "variance", "estimation"):
            self.content[section] = self.group(self.content.get(section), section)
        if "columns" in self.content["data"]:
            if "column" in self.content["data"]:
                raise self.error("data.columns", "give 'column' or 'columns', not both.")
            self.content["data"]["column"] = self.content["data"].pop("columns")
        for section in ("parameters", "start"):
            self.content[section] = self.assignments(self.content.get(section), section)

    def error(self, key: str, message: str) -> InputError:
        while key not in self.origins and key:
            key = key.rpartition(".")[0]
        return InputError(f"{self.origins[key]}: {message}" if key in self.origins else message)

    def value(self, reader: Callable[[Any], Any], value: Any, key: str) -> Any:
        try:
            return reader(value)
        except Wrong as wrong:
            raise self.error(key.lower(), f"'{key.rpartition('.')[2]}' {wrong}") from None

    def group(self, content: Any, key: str) -> dict[str, Any]:
        if not isinstance(content, Mapping | None):
            what = f"'{key}'" if key else "a spec"
            raise self.error(
                key, f"{what} must hold lines of the form `key: value`, with a space after the colon."
            )
        group: dict[str, Any] = {}
        for given, value in (content or {}).items():
            name = str(given).strip().lower().replace("-", "_")
            if name in group:
                raise self.error(f"{key}.{name}".lstrip("."), f"the key '{given}' appears twice. Keep one.")
            group[name] = value
        return group

    def check_format(self) -> None:
        version = self.value(read.whole(1, 10**6), self.content.get("format") or FORMAT, "format")
        if version > FORMAT:
            raise self.error(
                "format", f"format {version} was written by a newer archcli. Upgrade to open it."
            )

    def check_keys(self, group: Mapping[str, Any], known: Any, prefix: str) -> None:
        for key in group:
            if key not in known:
                home = keys.OPTIONS.get(key, "")
                misplaced = home and home != prefix + key and home.endswith(key)
                fix = f"It belongs at '{home}'." if misplaced else suggest(key, known)
                raise self.error(prefix + key, f"unknown key '{prefix}{key}'. {fix}")

    def fields(self, content: Any, key: str, readers: keys.Readers) -> dict[str, Any]:
        group = self.group(content, key)
        self.check_keys(group, readers, f"{key}.")
        return {
            keys.FIELDS.get(name, name): self.value(readers[name], value, f"{key}.{name}")
            for name, value in group.items()
            if value is not None
        }

    def assignments(self, content: Any, key: str) -> dict[str, float]:
        """A mapping of names to numbers, or a list of NAME=VALUE."""
        is_named = hasattr(content, "items")  # as is a pandas Series
        pairs = list(content.items()) if is_named else []
        for item in [] if is_named or content is None else read.several(content):
            name, equals, value = str(item).rpartition("=")
            if not equals:
                raise self.error(
                    key, f"'{item}' is not a name with a value. Write it as omega=0.05, or omega: 0.05."
                )
            pairs.append((name, value))
        pairs = [(printable(str(name), " "), value) for name, value in pairs]
        found = {name.strip(): self.value(read.number, value, f"{key}.{name}") for name, value in pairs}
        if len({name.lower() for name in found}) < len(pairs):
            raise self.error(key, "a parameter is given twice. Keep one value.")
        return found

    def lay_over(self, options: Mapping[str, Any]) -> None:
        seen: dict[str, str] = {}
        for name, key, flag, value in keys.keyed(options):
            if key in seen:
                raise InputError(f"{seen[key]} and {flag} say the same thing. Use one.")
            self.origins = {k: where for k, where in self.origins.items() if not k.startswith(f"{key}.")}
            seen[key] = self.origins[key] = flag
            if key in ("parameters", "start"):
                given = self.assignments(value, key)
                replaced = {each.lower() for each in given}
                kept = {k: v for k, v in self.content[key].items() if k.lower() not in replaced}
                self.content[key] = kept | given
                self.origins |= {f"{key}.{each.lower()}": flag for each in given}
                continue
            section, _, field = key.rpartition(".")
            if name in keys.OPTION_READERS:
                value = self.value(keys.OPTION_READERS[name], value, key)
            (self.content[section] if section else self.content)[field] = value

    def regressor(self, content: Any, key: str) -> list[Regressor]:
        """Several for a range of lags."""
        if isinstance(content, Mapping):
            fields = self.fields(content, key, keys.REGRESSOR)
        else:
            fields = {"name": self.value(read.text, content, key)}
            name, _, effect = fields["name"].rpartition(":")
            if name and effect.strip().lower() in keys.EFFECTS:
                fields = {"name": name, "effect": effect.strip().lower()}
        if "expression" in fields:
            if fields.keys() & {"first", "last", "dates"}:
                raise self.error(key, "a regressor has an expression or dates, not both. Remove one.")
            fields["expression"] = printable(fields["expression"], " ").strip()
            fields.setdefault("name", fields["expression"])
        if not fields.get("name", "").strip():
            raise self.error(key, "a regressor needs a name. Add `name:`.")
        if "effect" in fields and key.startswith("mean"):
            raise self.error(
                key, "only a variance regressor has an effect. Remove it, or move the regressor."
            )
        fields["name"] = printable(fields["name"], " ").strip()  # it becomes part of a parameter's name
        x = Regressor(**fields)
        if "=" in x.name and not (x.is_event or x.expression or self.has_coefficient(x.name)):
            from archcli.spec.data_expression import name_and_expression

            name, expression = name_and_expression(x.name)
            x = x._replace(name=name, expression=expression) if name else x
        return [self.lagged(each, key) for each in self.value(each_lag, x, key.rpartition(".")[0])]

    def has_coefficient(self, column: str) -> bool:
        """As a saved model has for a column whose own name holds an equals sign."""
        return any(name.partition("_")[2].startswith(column) for name in self.content["parameters"])

    def lagged(self, x: Regressor, key: str) -> Regressor:
        if x.expression or not (found := re.fullmatch(r"(.+?)\s*\(\s*-\s*([0-9]{1,9})\s*\)", x.name)):
            return x
        return x._replace(name=found[1], lag=self.value(read.whole(0, read.MOST_LAG), found[2], f"{key}.lag"))

    def regressors(self, section: str) -> Callable[[Any], tuple[Regressor, ...]]:
        return lambda content: tuple(
            x
            for i, item in enumerate(read.several(content))
            for x in self.regressor(item, f"{section}.regressors.{i}")
        )

    def second_files(self, content: Any) -> tuple[SecondFile, ...]:
        items = content if isinstance(content, list | tuple) else [content]
        if len(items) == 1 and isinstance(items[0], str) and items[0].lower() == "none":
            return ()
        return tuple(self.second_file(item, i) for i, item in enumerate(items))

    def second_file(self, content: Any, i: int) -> SecondFile:
        """A file or a table by itself, or under the key `file` with a `name` and keys that read it."""
        is_group = isinstance(content, Mapping) and (
            "file" in content or self.origins.get("data.with") != "--with"
        )
        group = dict(content) if is_group else {}
        key, source = f"data.with.{i}", group.pop("file", None) if group else content
        fields = self.fields(group, key, {**keys.READING, "name": read.text})
        if source is None:
            raise self.error(key, "'with' needs a file. Add `file:`.")
        if not isinstance(source, str | os.PathLike):
            name = fields.pop("name", f"with{i + 1}" if i else "with")
            return SecondFile(InMemory(source), name, DataSpec(**fields))
        path = read.text(source)
        if self.origins.get("data.with") != "--with":
            path = self.beside_spec(path)
            nearby = self.beside_spec(os.path.basename(path))
            if self.content.get("fit") and not os.path.exists(path) and os.path.exists(nearby):
                path = nearby  # the saved model and its files have moved together
        return SecondFile(path, fields.pop("name", stem_of(path)), DataSpec(**fields))

    def variance(self) -> VarianceSpec:
        group = {key: value for key, value in self.content["variance"].items() if value is not None}
        readers = {"family": read.text, "regressors": self.regressors("variance")}
        for key in ("p", "q", "o"):
            if key in group:
                raise self.error(
                    f"variance.{key}",
                    "authors swap p and q, so name the orders: 'arch', 'garch' and 'asymmetry'.",
                )
        own = self.fields({key: group.pop(key) for key in readers if key in group}, "variance", readers)
        unquoted = {
            key: read.Bare(value) if isinstance(value, str) else value for key, value in group.items()
        }
        return VarianceSpec(**own, options=tuple(read.typed(unquoted).items()))

    def calendar(self) -> CalendarSpec:
        content = self.content.get("calendar")
        if not isinstance(content, Mapping | None):
            name = self.value(read.text, content, "calendar")
            content = {"holidays": name} if re.search(r"\.(csv|txt|xlsx?)$", name, re.I) else {"name": name}
        fields = self.fields(content, "calendar", keys.CALENDAR)
        if "holidays" in fields and self.origins.get("calendar") != "--calendar":
            path = self.beside_spec(fields["holidays"])
            # Release 0.1 saved the path as it was typed, from the folder that it ran in.
            if os.path.exists(path) or not self.content.get("fit"):
                fields["holidays"] = path
        return CalendarSpec(**fields)

    def beside_spec(self, path: str) -> str:
        return path if path == "-" else os.path.join(self.folder, os.path.expanduser(path))

    def spec(self, options: Mapping[str, Any]) -> Spec:
        self.lay_over({name: value for name, value in options.items() if value is not None})
        content = self.content
        data = self.fields(content["data"], "data", {**keys.DATA, "with": self.second_files})
        if "file" in data:
            data["file"] = self.beside_spec(data["file"])
        distribution, record = content.get("distribution"), content.get("fit")
        return Spec(
            DataSpec(**data),
            self.mean(),
            self.variance(),
            self.calendar(),
            None if distribution is None else self.value(read.text, distribution, "distribution"),
            content["parameters"],
            content["start"],
            EstimationSpec(**self.fields(content["estimation"], "estimation", keys.ESTIMATION)),
            None if record is None else read.typed(self.group(record, "fit")),
            self.origins,
            self.bounds(),
        )

    def mean(self) -> MeanSpec:
        fields = self.fields(
            self.content["mean"], "mean", {**keys.MEAN, "regressors": self.regressors("mean")}
        )
        if "equation" in fields and fields.setdefault("constant", False):
            raise self.error("mean.constant", "a typed mean has its own constant. Put it in the equation.")
        return MeanSpec(**fields)

    def bounds(self) -> dict[str, tuple[float, float]]:
        given = self.content.get("bounds") or {}
        if not isinstance(given, Mapping):
            raise self.error("bounds", "'bounds' must hold lines of the form `alpha: [0, 1]`.")
        return {str(name): self.value(read.interval, pair, f"bounds.{name}") for name, pair in given.items()}
