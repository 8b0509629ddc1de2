"""Runs a tutorial from the text of its page."""

import re
import shlex
from pathlib import Path

from support.processes import bci_limb

TUTORIALS = Path(__file__).resolve().parents[2] / "docs" / "tutorials"


def blocks(name, language):
    return re.findall(f"```{language}\n(.*?)```", (TUTORIALS / f"{name}.md").read_text(encoding="utf-8"), re.DOTALL)


def follow(name, change=lambda line: line, **more):
    """``more`` gives further options for a command, by its name. Gives what each printed."""
    lines = [shlex.split(change(line))[1:] for block in blocks(name, "sh") for line in block.splitlines()]
    return [bci_limb(*words, *more.get(words[0], ()), check=words != ["doctor"], input="").stdout for words in lines]
