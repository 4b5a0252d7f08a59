"""A YAML file as nested plain data, with the line of every key. No tag constructs an object."""

import codecs
import re
from typing import Any

import yaml

from archcli.errors import InputError, printable
from archcli.files import note_input
from archcli.spec.pipes import read_once
from archcli.spec.values import Bare

_MOST_BYTES = 2 * 2**20
_MOST_NODES = 200_000  # aliases could otherwise expand a small file without limit
_MOST_DEPTH = 30
_LONGEST_KEY = 500  # with the keys above it
_NULL = "tag:yaml.org,2002:null"


class _TooLarge(Exception):
    """What the spec has more of than the limit."""


class _Composer(yaml.SafeLoader):
    """Stops at the limits while parsing, rather than after."""

    depth = nodes = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth, self.nodes = self.depth + 1, self.nodes + 1
        _check_size(self.nodes, self.depth)
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


def _check_size(nodes: int, depth: int) -> None:
    if nodes > _MOST_NODES:
        raise _TooLarge(f"{_MOST_NODES:,} values, with its aliases written out")
    if depth > _MOST_DEPTH:
        raise _TooLarge(f"{_MOST_DEPTH} levels of nesting")


def _decode(raw: bytes) -> str:
    for marks, encoding in (
        ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
        ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ):
        if raw.startswith(marks):
            return raw.decode(encoding, "replace")
    if b"\0" in raw[:2]:
        return raw.decode("utf-16-le" if raw[0] else "utf-16-be", "replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def _compose(path: str, text: str) -> Any:
    lines = (
        text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").removesuffix("\x1a").split("\n")
    )
    lines = ["" if line.startswith("```") else line for line in lines]  # copied from a page with its fence
    for number, line in enumerate(lines, 1):
        content = line.lstrip(" \t")
        if content and not content.startswith("#") and "\t" in line[: len(line) - len(content)]:
            raise InputError(f"{path}, line {number}: YAML does not allow a tab in indentation. Use spaces.")
    # Tabs elsewhere are legal YAML that the parser refuses; only quoted ones mean anything.
    lines = [re.sub(r"""("[^"]*"|'[^']*')|\t""", lambda match: match[1] or " ", line) for line in lines]
    try:
        return yaml.compose("\n".join(lines), _Composer)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        raise InputError(
            f"{path}, line {mark.line + 1 if mark else 1}: not valid YAML ({error.problem}). "
            "Check the indentation, the brackets, and the space after each colon."
        ) from None
    except (yaml.YAMLError, ValueError, OverflowError):
        raise InputError(
            f"{path} holds characters that YAML does not allow. Save it as plain text."
        ) from None


def read_yaml(path: str) -> tuple[Any, dict[str, str]]:
    """The content, and where each dotted key (in lower case) stands."""
    try:
        raw = read_once(path, lambda file: file.read(_MOST_BYTES + 1))
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a valid file name"
        raise InputError(f"cannot read the spec '{path}': {reason}. Check the path.") from None
    origins: dict[str, str] = {}
    nodes = 0

    def convert(node: yaml.Node, prefix: str, depth: int) -> Any:
        nonlocal nodes
        nodes += 1
        _check_size(nodes, depth)
        if len(prefix) > _LONGEST_KEY:
            raise _TooLarge(f"{_LONGEST_KEY} letters in a key")
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag == _NULL else node.value if node.style else Bare(node.value)
        if isinstance(node, yaml.SequenceNode):
            for i, item in enumerate(node.value):
                origins[f"{prefix}{i}"] = f"{path}, line {item.start_mark.line + 1}"
            return [convert(item, f"{prefix}{i}.", depth + 1) for i, item in enumerate(node.value)]
        group: dict[str, Any] = {}
        for key, value in node.value:
            where = f"{path}, line {key.start_mark.line + 1}"
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{where}: a key must be a plain word.")
            name = printable(key.value, " ")  # as a regressor's name is, of which a key may be made
            if name in group:
                raise InputError(f"{where}: the key '{name}' appears twice. Keep one.")
            dotted = prefix + name.lower().replace("-", "_")
            origins[dotted] = where
            group[name] = convert(value, f"{dotted}.", depth + 1)
        return group

    try:
        if len(raw) > _MOST_BYTES:
            raise _TooLarge(f"{_MOST_BYTES:,} bytes")
        root = _compose(path, _decode(raw))
        content = None if root is None else convert(root, "", 1)
    except _TooLarge as limit:
        raise InputError(f"{path} has more than {limit}, the limit for a spec. Check the path.") from None
    note_input(path, is_model=isinstance(content, dict) and bool(content.get("fit")))
    return content, origins


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _quote_unless_word(dumper: _Dumper, value: str) -> yaml.Node:
    # Our reader takes more bare words for numbers than YAML does (1e5, inf).
    plain = value[:1].isalpha() and value.lower() not in ("inf", "infinity", "nan")
    return dumper.represent_scalar("tag:yaml.org,2002:str", value, style=None if plain else "'")


_Dumper.add_representer(str, _quote_unless_word)


def dump_yaml(content: Any) -> str:
    return yaml.dump(
        content, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=100
    )
