"""What the user is told when the input, not the program, is at fault."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_in_python: ContextVar[bool | None] = ContextVar("in_python", default=None)


class _Message(Exception):  # noqa: N818
    def __init__(self, text: object = "", *more: object) -> None:
        in_python = _in_python.get() and isinstance(text, str)
        super().__init__(re.sub(r"(?<![^\s(])--([a-z][a-z-]+)", _argument, str(text)) if in_python else text, *more)


class InputError(_Message, ValueError):
    """Bad input. The message names the file or setting, the cause and the remedy."""


class InputWarning(_Message, UserWarning):
    """Input that could be used only in part. The message says what was left out."""


@contextmanager
def addressing(*, python: bool) -> Iterator[None]:
    """Whether messages name arguments in place of command-line options. The outermost caller decides."""
    token = _in_python.set(python if _in_python.get() is None else _in_python.get())
    try:
        yield
    finally:
        _in_python.reset(token)


def naming_arguments(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    @wraps(function)
    def public(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with addressing(python=True):
            return function(*arguments, **keywords)

    return public


def _argument(option: re.Match[str]) -> str:
    return "`settings`" if option[1] == "set" else f"`{option[1].replace('-', '_')}`"
