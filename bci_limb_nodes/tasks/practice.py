"""Scores from day to day, in a CSV file, and a page that plots them."""

import csv
import html
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.files import as_text, replacing
from bci_limb_nodes.tasks.task import Trial, describe_trials, summarise

_COLUMNS = ["date", "task", "model", *summarise([])]


def read_scores(path: Path, task: str) -> list[tuple[datetime, float]]:
    """The date and the success of each earlier run of a task."""
    if not path.exists():
        return []
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            table = csv.DictReader(file)
            if table.fieldnames not in (None, _COLUMNS):
                raise ValueError("its columns are not those of scores")
            return [
                (datetime.fromisoformat(row["date"]), float(row["success"])) for row in table if row["task"] == task
            ]
    except (OSError, ValueError, TypeError, csv.Error) as error:
        raise InputError(f"{path}: cannot be read: {error}. Move it away, or name another with --scores.") from error


def keep_score(path: Path, task: str, model: str, trials: Sequence[Trial]) -> None:
    row = [datetime.now().isoformat(timespec="seconds"), task, as_text(model), *summarise(trials).values()]
    with path.open("a", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([row] if file.tell() else [_COLUMNS, row])


def write_report(path: Path, task: str, trials: Sequence[Trial], scores: Sequence[tuple[datetime, float]]) -> None:
    from bci_limb_nodes.evaluation.charts import progress

    rows = "".join(f"<tr><td>{html.escape(trial.goal)}<td>{trial.outcome}<td>{trial.time_s:.1f} s" for trial in trials)
    with replacing(path) as draft:
        draft.write_text(
            f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{task}</title>'
            "<style>body{max-width:62rem;margin:2rem auto;font:15px/1.5 system-ui}td,th{padding:0 2rem 0 0}</style>"
            f"<h1>{task}</h1><p>{describe_trials(trials)} The limb was simulated.</p>"
            f"<table><tr><th>Asked for<th>Outcome<th>Time{rows}</table><h2>From day to day</h2>{progress(scores)}",
            encoding="utf-8",
        )
