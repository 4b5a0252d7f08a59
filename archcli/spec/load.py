"""A spec from a file or a mapping, with flags laid over it."""

import os
import re
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

from archcli.errors import InputError, printable
from archcli.spec import keys
from archcli.spec import values as read
from archcli.spec.groups import Groups
from archcli.spec.regressors import regressors_from
from archcli.spec.schema import (
    CalendarSpec,
    DataSpec,
    EstimationSpec,
    MeanSpec,
    Regressor,
    Spec,
    VarianceSpec,
)
from archcli.spec.second_files import second_files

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


class _Reader(Groups):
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

    def check_format(self) -> None:
        version = self.value(read.whole(1, 10**6), self.content.get("format") or FORMAT, "format")
        if version > FORMAT:
            raise self.error(
                "format", f"format {version} was written by a newer archcli. Upgrade to open it."
            )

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

    def regressors(self, section: str) -> Callable[[Any], tuple[Regressor, ...]]:
        return lambda content: tuple(
            x
            for i, item in enumerate(read.several(content))
            for x in regressors_from(self, item, f"{section}.regressors.{i}")
        )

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

    def spec(self, options: Mapping[str, Any]) -> Spec:
        self.lay_over({name: value for name, value in options.items() if value is not None})
        content = self.content
        data = self.fields(content["data"], "data", {**keys.DATA, "with": partial(second_files, self)})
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
