"""The groups of keys in a spec, read so that an error names its line or its flag."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from archcli.errors import InputError, suggest
from archcli.spec import keys
from archcli.spec.values import Wrong


class Groups:
    content: dict[str, Any]
    folder: str
    origins: dict[str, str]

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

    def beside_spec(self, path: str) -> str:
        return path if path == "-" else os.path.join(self.folder, os.path.expanduser(path))
