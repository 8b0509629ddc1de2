"""Checks a user's settings against a decoder's defaults."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

from bci_limb_nodes.errors import InputError


def parse_settings(assignments: Iterable[str]) -> dict[str, Any]:
    """From texts such as ``penalty=2`` and ``band_hz=8,13``. A value is JSON, whose outer brackets may be left out."""
    settings: dict[str, Any] = {}
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or name in settings:
            raise InputError(f"--set {assignment[:60]}: {'is given twice' if equals else 'is not like NAME=VALUE'}.")
        settings[name] = parse_value(text)
    return settings


def checked_settings(given: Mapping[str, Any], defaults: Mapping[str, Any], decoder: str) -> dict[str, Any]:
    """The given settings, each in the form of its default."""
    if unknown := [name for name in given if name not in defaults]:
        choices = f"Choose from: {', '.join(defaults)}" if defaults else "It has none"
        raise InputError(f"--set: the decoder {decoder} has no setting {str(unknown[0])[:40]!r}. {choices}.")
    settings = {}
    for name, value in given.items():
        try:
            settings[name] = _like(value, defaults[name])
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(
                f"--set: {name} cannot be {str(value)[:40]!r}. Give a value like {json.dumps(defaults[name])}."
            ) from error
    return settings


def parse_value(text: str) -> Any:
    for form in (text, f"[{text}]", text.lower()):
        try:
            return json.loads(form)
        except (ValueError, RecursionError):
            continue
    return text


def _like(value: Any, default: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(default, list | tuple):
        items = list(value) if isinstance(value, list | tuple) else [value]
        if default and isinstance(default[0], list | tuple) and items and not isinstance(items[0], list | tuple):
            items = [items]
        return [_like(item, default[0] if default else None) for item in items]
    if default is None:
        return json.loads(json.dumps(value, allow_nan=False))
    if type(default) in (int, float) and type(value) in (int, float):
        if not math.isfinite(value) or value < 0 <= default or type(default)(value) != value:
            raise ValueError(value)
        return type(default)(value)
    if type(value) is not type(default):
        raise TypeError(value)
    return value
