"""Reads a YAML file of settings, so that every mistake is refused with its line, its key and the reason."""

import codecs
import math
import re
import warnings
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path
from typing import NoReturn

import yaml

from bci_limb_nodes.errors import InputError, InputWarning

MAX_BYTES = 100_000
_LONGEST_LIST = 100
#: Tags that say only what a value would be read as anyway.
_PLAIN_TAGS = {("!!", name) for name in ("str", "int", "float", "map", "seq")}


class Section:
    """A mapping in the file. Values stay text until they are asked for, so ``no`` is a name and ``1e3`` a number."""

    def __init__(self, path: Path, node: yaml.Node, prefix: str = "") -> None:
        self.path = path
        self._node, self._prefix = node, prefix
        self._values: dict[str, yaml.Node] = {}
        self._lines: dict[str, int] = {}
        if isinstance(node, yaml.ScalarNode) and node.value in ("", "~", "null"):
            return
        if not isinstance(node, yaml.MappingNode):
            self.refuse("", "must hold settings, each written as 'name: value'")
        for key, value in _with_decimal_commas(node):
            if not isinstance(key, yaml.ScalarNode) or not key.value.strip():
                self.refuse("", "has a setting without a plain name")
            name = key.value.strip()
            self._lines[name] = key.start_mark.line
            if name in self._values:
                self.refuse(name, "is given twice. Remove one")
            self._values[name] = value

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def names(self) -> list[str]:
        return list(self._values)

    def refuse(self, key: str, reason: str) -> NoReturn:
        """Raise ``InputError`` about a key, or about the whole section if ``key`` is empty."""
        line = self._lines.get(key, self._node.start_mark.line) + 1
        name = f"{self._prefix}{key}".removesuffix(".") or "the file"
        raise InputError(f"{self.path}, line {line}: {name} {reason}.")

    def allow(self, known: Collection[str], what: str = "a setting") -> None:
        """Refuse any other key, since a misspelt setting would silently keep its default."""
        for key in self._values:
            if key not in known:
                guess = "".join(f" Did you mean {near}?" for near in get_close_matches(key.lower(), list(known), n=1))
                self.refuse(key, f"is not {what}.{guess} Choose from: {', '.join(known)}")

    def section(self, key: str) -> "Section":
        return Section(self.path, self._value(key), f"{self._prefix}{key}.")

    def text(self, key: str) -> str:
        node = self._value(key)
        if not isinstance(node, yaml.ScalarNode) or not node.value.strip():
            self.refuse(key, "must be one word or name")
        return str(node.value).strip()

    def is_word(self, key: str, word: str) -> bool:
        return bool(self._value(key).value == word)

    def flag(self, key: str, default: bool = False) -> bool:
        return self.choice(key, ("yes", "no", "true", "false")) in ("yes", "true") if key in self else default

    def verbatim(self, key: str) -> str:
        """One value as it was typed, which may be empty."""
        if not isinstance(node := self._value(key), yaml.ScalarNode):
            self.refuse(key, "must be one value. Put it in quotes")
        return str(node.value)

    def flow(self, key: str) -> str:
        """A word, a list, or a list of lists, as one text with brackets."""

        def spelt(node: yaml.Node, depth: int) -> str:
            if isinstance(node, yaml.ScalarNode):
                return str(node.value).strip()
            if not isinstance(node, yaml.SequenceNode) or depth > 1 or len(node.value) > _LONGEST_LIST:
                self.refuse(key, f"must be one value, or a list of up to {_LONGEST_LIST}")
            return f"[{','.join(spelt(item, depth + 1) for item in node.value)}]"

        return spelt(self._value(key), 0)

    def choice(self, key: str, choices: Collection[str]) -> str:
        if (value := self.text(key).lower()) not in choices:
            self.refuse(key, f"cannot be {value[:40]!r}. Choose from: {', '.join(choices)}")
        return value

    def number(self, key: str, default: float | None = None, within: tuple[float, float] = (-1e6, 1e6)) -> float:
        if key not in self and default is not None:
            return default
        return self._number(key, self._value(key), within)

    def positive(self, key: str, default: float | None = None, at_most: float = 1e6) -> float:
        value = self.number(key, default, (0.0, at_most))
        if value < 1e-6:
            self.refuse(key, "must be more than 0")
        return value

    def integer(self, key: str, default: int | None = None, within: tuple[float, float] = (-1e6, 1e6)) -> int:
        value = self.number(key, default, within)
        if value != int(value):
            self.refuse(key, f"must be a whole number, not {value:g}")
        return int(value)

    def interval(self, key: str, within: tuple[float, float]) -> tuple[float, float]:
        node = self._value(key)
        if not isinstance(node, yaml.SequenceNode) or len(node.value) != 2:
            typed = (node.start_mark.buffer or "")[node.start_mark.pointer : node.end_mark.pointer].strip()
            self.refuse(
                key, f"must be two numbers with decimal points, written as [lowest, highest], not {typed[:40]!r}"
            )
        low, high = (self._number(key, item, within) for item in node.value)
        if low >= high:
            self.refuse(key, f"must go from lowest to highest, not from {low:g} to {high:g}")
        return low, high

    def _value(self, key: str) -> yaml.Node:
        if key not in self:
            self.refuse(key, "is missing. Add it")
        return self._values[key]

    def _number(self, key: str, node: yaml.Node, within: tuple[float, float]) -> float:
        if not isinstance(node, yaml.ScalarNode):
            self.refuse(key, "must be one number")
        try:
            value = float(node.value.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            value = math.nan
        if math.isnan(value):
            self.refuse(key, f"must be a number such as 0.5, with no unit, not {node.value[:40]!r}")
        if not within[0] <= value <= within[1]:
            self.refuse(key, f"must be from {within[0]:g} to {within[1]:g}, not {value:g}")
        return value


def read_sections(path: Path) -> Section:
    """The top level of a YAML file."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise InputError(f"{path}: is larger than {MAX_BYTES // 1000} kB. Is it the right file?")
        text = _decode(path, content)
        node = yaml.compose(text, yaml.BaseLoader)
        _refuse_tags(path, text)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        remedy = "Check the brackets and quotes, and indent with spaces"
        raise InputError(f"{path}{line}: is not valid YAML: {error.problem}. {remedy}.") from error
    except (yaml.YAMLError, ValueError, OverflowError, RecursionError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: is not YAML text. Save it as plain text, in UTF-8.") from error
    if node is None:
        raise InputError(f"{path}: is empty. Is it the right file?")
    return Section(path, node)


def _refuse_tags(path: Path, text: str) -> None:
    for token in yaml.scan(text, yaml.BaseLoader) if "!" in text else ():
        if isinstance(token, yaml.TagToken) and token.value not in _PLAIN_TAGS:
            raise InputError(
                f"{path}, line {token.start_mark.line + 1}: the tag {''.join(filter(None, token.value))} is not read. "
                "Write the value itself, with numbers in radians, metres and seconds, or put text in quotes."
            )


def _with_decimal_commas(node: yaml.MappingNode) -> list[tuple[yaml.Node, yaml.Node]]:
    """In braces, YAML takes ``speed: 0,4`` for two settings. They are joined again, to be refused as typed."""
    pairs: list[tuple[yaml.Node, yaml.Node]] = []
    for key, value in node.value:
        bare = node.flow_style and value.value == ""
        name, before = pairs[-1] if pairs else (key, node)
        if (
            bare
            and isinstance(before, yaml.ScalarNode)
            and re.fullmatch(r"[^a-z]*,\d.*", f"{before.value},{key.value}")
        ):
            pairs[-1] = (
                name,
                yaml.ScalarNode(before.tag, f"{before.value},{key.value}", before.start_mark, key.end_mark),
            )
        else:
            pairs.append((key, value))
    return pairs


def _decode(path: Path, content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError as error:
            text = content.decode("cp1252", "replace")
            line = error.object.count(b"\n", 0, error.start) + 1
            warnings.warn(
                f"{path}, line {line}: is not UTF-8, and is read as Windows-1252. If its words come out wrong, save "
                "it as UTF-8.",
                InputWarning,
                stacklevel=3,
            )
    # Text pasted from a web page is indented with no-break spaces.
    lines = text.replace("\N{NO-BREAK SPACE}", " ").splitlines()
    return "\n".join(map(_without_tabs, lines))


def _without_tabs(line: str) -> str:
    """PyYAML refuses every tab, though YAML forbids only one that indents."""
    content = line.strip()
    indent = "" if content.startswith("#") or not content else line[: line.index(content)]
    return indent + content.replace("\t", " ")
