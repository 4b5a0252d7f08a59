"""The key `with`: the files whose columns are joined to the data."""

import os
import re
from collections.abc import Mapping
from typing import Any

from archcli.spec import keys
from archcli.spec import values as read
from archcli.spec.groups import Groups
from archcli.spec.schema import DataSpec, InMemory, SecondFile


def second_files(spec: Groups, content: Any) -> tuple[SecondFile, ...]:
    items = content if isinstance(content, list | tuple) else [content]
    if len(items) == 1 and isinstance(items[0], str) and items[0].lower() == "none":
        return ()
    return tuple(_second_file(spec, item, i) for i, item in enumerate(items))


def _second_file(spec: Groups, content: Any, i: int) -> SecondFile:
    """A file or a table by itself, or under the key `file` with a `name` and keys that read it."""
    is_group = isinstance(content, Mapping) and (
        "file" in content or spec.origins.get("data.with") != "--with"
    )
    group = dict(content) if is_group else {}
    key, source = f"data.with.{i}", group.pop("file", None) if group else content
    fields = spec.fields(group, key, {**keys.READING, "name": read.text})
    if source is None:
        raise spec.error(key, "'with' needs a file. Add `file:`.")
    if not isinstance(source, str | os.PathLike):
        name = fields.pop("name", f"with{i + 1}" if i else "with")
        return SecondFile(InMemory(source), name, DataSpec(**fields))
    path = read.text(source)
    if spec.origins.get("data.with") != "--with":
        path = spec.beside_spec(path)
        nearby = spec.beside_spec(os.path.basename(path))
        if spec.content.get("fit") and not os.path.exists(path) and os.path.exists(nearby):
            path = nearby  # the saved model and its files have moved together
    return SecondFile(path, fields.pop("name", stem_of(path)), DataSpec(**fields))


def stem_of(path: str) -> str:
    """A file's name without its folder and its suffixes."""
    name = re.sub(r"\.(gz|bz2|xz|zip)$", "", os.path.basename(path), flags=re.I)
    return "with" if path == "-" else os.path.splitext(name)[0]
