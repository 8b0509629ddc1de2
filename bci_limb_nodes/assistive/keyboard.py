"""A keyboard on which a gesture either types a key, as in Mendoza (2012), chapter 4, or moves a cursor to one."""

from collections.abc import Sequence
from typing import Any

from bci_limb_nodes.assistive.device import read_actions
from bci_limb_nodes.robots.assistive import AssistiveProfile
from bci_limb_nodes.yaml_file import Section

SELECT, SPACE, BACKSPACE = "select", "space", "backspace"
#: The key on which the cursor rests. It types nothing, so a stray blink does no harm.
HOME = "home"
#: Each as a step in rows and in columns.
MOVES = {"up": (-1, 0), "down": (1, 0), "left": (0, -1), "right": (0, 1)}
_MAX_KEYS, _LINE_LENGTH = 200, 40


class Keyboard:
    def __init__(self, profile: AssistiveProfile) -> None:
        classes, section = profile.actions, profile.settings
        self._rows = _read_rows(section)
        places = {key: (row, column) for row, keys in enumerate(self._rows) for column, key in enumerate(keys)}
        self._home = self._cursor = places.pop(HOME, None)
        self.actions = read_actions(classes, [*([*MOVES, SELECT] if self._home else []), *places])
        self.text = ""
        if not all(action in self.actions.values() for action in self.needs()):
            classes.refuse("", f"needs a gesture for each of: {', '.join(self.needs())}")

    def needs(self) -> Sequence[str]:
        return (*MOVES, SELECT) if self._home else (BACKSPACE,)

    def act(self, action: str, time_s: float) -> None:
        if self._cursor is not None and action in MOVES:
            down, right = MOVES[action]
            row = min(max(self._cursor[0] + down, 0), len(self._rows) - 1)
            self._cursor = row, min(max(self._cursor[1] + right, 0), len(self._rows[row]) - 1)
        elif action:
            key = self._rows[self._cursor[0]][self._cursor[1]] if self._cursor and action == SELECT else action
            self.text = self.text[:-1] if key == BACKSPACE else self.text + {HOME: "", SPACE: " "}.get(key, key)
            self._cursor = self._home

    def let_go(self) -> None:
        """Nothing goes on by itself, and neither the text nor the cursor is lost."""

    def view(self) -> dict[str, Any]:
        return {"line": repr(self.text[-_LINE_LENGTH:]), "text": self.text, "rows": self._rows, "cursor": self._cursor}


def _read_rows(section: Section) -> list[list[str]]:
    rows = {name: section.text(name).split() for name in section.names()}
    keys = [key for row in rows.values() for key in row]
    if len(keys) > _MAX_KEYS:
        section.refuse("", f"has more than {_MAX_KEYS} keys. Leave some out")
    for name, row in rows.items():
        for key in row:
            if len(key) > 1 and key not in (SPACE, BACKSPACE, HOME):
                section.refuse(name, f"has the key {key[:40]!r}. Write one character, or space, backspace or home")
            if keys.count(key) > 1:
                section.refuse(name, f"has the key {key!r}, which is there twice. Remove one")
    if BACKSPACE not in keys:
        section.refuse("", "has no backspace, so no mistake could be undone. Add it to a row")
    return list(rows.values())
