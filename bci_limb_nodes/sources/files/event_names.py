"""Names events that come with several fields, so that those of one class get one name."""

import ast
import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.files.cues import code_label
from bci_limb_nodes.sources.files.problems import warn

Fields = Mapping[str, str]

_CLASS_FIELD = re.compile(r"label|class|cue|condition|target|trial_?type", re.IGNORECASE)
_PHASE_FIELD = re.compile(r"event|type|marker|phase|state|status", re.IGNORECASE)
_SERIAL_FIELD = re.compile(
    r"(?!.*(type|label|class|name))(.*(trial|time|stamp|onset|duration|block|session|index|count).*"
    r"|(.*\.)?(run|rep|seq|idx|[int]|ts|rt)([ _].*)?)",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
_PAIR = re.compile(r"([A-Za-z_]\w*) *[=:] *([^\s=:,;|]+)[\s,;|]*")
#: So many different values can all be classes, even if each occurs once.
_FEW_VALUES = 8
_LONGEST_RECORD = 10_000


def refined(labels: Sequence[str], details: Sequence[str]) -> list[str]:
    """Where one label comes with several details, they tell its events apart, as in ``stimulus/11``."""
    found = defaultdict(list)
    for label, detail in zip(labels, details, strict=True):
        if detail:
            found[label].append(detail)
    split = {label for label, values in found.items() if len(set(values)) > 1 and not _is_measure(values)}
    return [
        f"{label}/{detail}" if detail and label in split else label
        for label, detail in zip(labels, details, strict=True)
    ]


def class_names(records: Sequence[Fields]) -> list[str]:
    """Join the fields that tell classes apart. Counts, times, constants and fields that repeat another are left out."""
    keys = _naming_fields(records)
    varying = [key for key in keys if len(set(_values(records, key))) > 1]
    if any(map(_CLASS_FIELD.search, varying)):
        varying = [key for key in varying if _CLASS_FIELD.search(key) or _PHASE_FIELD.search(key)]
    chosen: list[str] = []
    for key in varying:
        if _count_kinds(records, [*chosen, key]) > _count_kinds(records, chosen):
            chosen.append(key)
    spare = sorted(keys, key=lambda key: not _CLASS_FIELD.search(key))
    return [
        "/".join(filter(None, map(record.get, chosen)))
        or next(filter(None, [*map(record.get, spare), *record.values()]), "")
        for record in records
    ]


def without_serials(path: Path, cues: Sequence[Cue]) -> list[Cue]:
    """Name markers that have fields for their class, if a count or a time in them makes each a name of its own."""
    parsed = {place: fields for place, cue in enumerate(cues) if (fields := _parse(cue.label))}
    records = list(parsed.values())
    serial = {key for record in records for key in record}.difference(_naming_fields(records))
    if not any(len(set(_values(records, key))) > 1 for key in serial):
        return list(cues)
    names = dict(zip(parsed, class_names(records), strict=True))
    place, name = next(iter(names.items()))
    warn(
        path,
        f"its markers are named for their class alone, so that {cues[place].label[:80]!r} is {name[:40]!r}. "
        "If that is wrong, list the events in an _events.tsv.",
    )
    return [replace(cue, label=names.get(place, cue.label)) for place, cue in enumerate(cues)]


def _naming_fields(records: Sequence[Fields]) -> list[str]:
    keys = dict.fromkeys(key for record in records for key in record)
    return [key for key in keys if not _is_serial(key, _values(records, key))]


def _values(records: Sequence[Fields], key: str) -> list[str]:
    return [value for record in records if (value := record.get(key))]


def _count_kinds(records: Sequence[Fields], keys: Sequence[str]) -> int:
    return len({tuple(map(record.get, keys)) for record in records})


def _is_measure(values: Sequence[str]) -> bool:
    """Whether values have fractions, or hardly ever recur."""
    has_fractions = all(map(_NUMBER.fullmatch, values)) and any("." in value for value in values)
    return has_fractions or len(set(values)) > max(_FEW_VALUES, 0.75 * len(values))


def _is_serial(key: str, values: Sequence[str]) -> bool:
    if _SERIAL_FIELD.fullmatch(key) and all(re.search(r"\d", value) for value in values):
        return True
    numbers = [float(value) for value in values if _NUMBER.fullmatch(value)]
    counts_up = len(set(numbers)) > 2 and numbers == sorted(numbers) and not _CLASS_FIELD.search(key)
    return counts_up or _is_measure(values)


def _parse(label: str) -> Fields:
    """The fields of a JSON object, of a dictionary as Python prints it, or of ``a=1;b=2``. Words come first."""
    if len(label) < _LONGEST_RECORD:
        for parse in (json.loads, ast.literal_eval) if label.startswith("{") else (_pairs,):
            with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError, OverflowError):
                return dict(sorted(_flat(parse(label), ""), key=lambda item: bool(_NUMBER.fullmatch(item[1]))))
    return {}


def _pairs(label: str) -> dict[str, str]:
    pairs, place = {}, 0
    while found := _PAIR.match(label, place):
        pairs[found[1]], place = found[2], found.end()
    return pairs if place == len(label) and len(pairs) > 1 else {}


def _flat(value: Any, key: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flat(inner, f"{key}.{name}".removeprefix("."))
    elif isinstance(value, str):
        yield key, value.strip()
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield key, code_label(value)
