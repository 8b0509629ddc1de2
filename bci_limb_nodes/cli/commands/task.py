"""``bci-limb task``: get something done with the simulated limb, live or from replayed signals."""

import json
import warnings
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bci_limb_nodes.cli.models import ModelPath
from bci_limb_nodes.cli.options import Board, ChannelNames, Labels, Rate, parse_labels, read_options
from bci_limb_nodes.cli.recordings import open_recordings
from bci_limb_nodes.cli.running import Duration, Headless, Leds, run_settings
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.graph import GraphSettings, TaskSettings
from bci_limb_nodes.sources.options import with_sim_settings

if TYPE_CHECKING:
    from bci_limb_nodes.models.model import Model
    from bci_limb_nodes.sources.recording import Recording


class Assist(StrEnum):
    ON = "on"
    OFF = "off"


def task(
    name: Annotated[str, typer.Argument(metavar="NAME", help="drink or targets.")],
    model_path: ModelPath,
    more: Annotated[list[Path] | None, typer.Argument(metavar="[REC]...", help="More for --replay.")] = None,
    sources: Annotated[
        list[str] | None, typer.Option("--source", metavar="SPEC", help="brainflow:BOARD, lsl:NAME or sim.")
    ] = None,
    replay: Annotated[
        list[Path] | None, typer.Option(metavar="REC...", help="With no person: join these recordings' cues.")
    ] = None,
    labels: Labels = None,
    trials: Annotated[int, typer.Option(metavar="N", min=1, max=10_000, help="How many trials.")] = 10,
    seed: Annotated[int, typer.Option(metavar="N", min=0, max=2**31, help="Picks the goals and the cues.")] = 0,
    assist: Annotated[
        Assist | None, typer.Option(help="With --replay: shared control. Default: on for drink, off for targets.")
    ] = None,
    shuffle: Annotated[
        bool, typer.Option("--shuffle", help="With --replay: shuffle the labels, as a control.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="With --replay: print the figures as JSON.")] = False,
    profile: Annotated[str, typer.Option(metavar="NAME", help="The limb. Default: the task's own.")] = "",
    record: Annotated[Path | None, typer.Option(metavar="BAG", help="Default: NAME_DATE_TIME.")] = None,
    scores: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Where scores are kept. Default: beside the model.")
    ] = None,
    duration: Duration = 0.0,
    headless: Headless = False,
    leds: Leds = False,
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Do a task with the simulated limb, and score it."""
    from bci_limb_nodes.api import load_model
    from bci_limb_nodes.tasks.catalogue import open_task, task_class
    from bci_limb_nodes.tasks.replay import replay_trials
    from bci_limb_nodes.tasks.splice import CueSplicer
    from bci_limb_nodes.tasks.task import describe_trials, summarise

    kind, options = task_class(name), read_options(rate, board, channel_names)
    if bool(replay) == bool(sources):
        raise InputError("Give either --source, for a person, or --replay, for their recordings.")
    model = load_model(model_path)
    if replay:
        recordings = open_recordings([*replay, *(more or ())], options)
        model = _for_replay(model, recordings)
        splicer = CueSplicer(model, recordings, parse_labels(labels) or _own_labels(model, recordings), seed)
        assisted = kind.ASSISTED if assist is None else assist is Assist.ON
        chosen = open_task(name, profile, model.signal.movements, seed)
        done = list(replay_trials(chosen, model, splicer, trials, assisted, shuffle))
        typer.echo(json.dumps(summarise(done)) if as_json else describe_trials(done))
        return
    if more or labels or assist or shuffle or as_json:
        raise InputError("Recordings, --labels, --assist, --shuffle and --json go with --replay. Leave them out.")
    bag = record or Path(datetime.now().strftime(f"{name}_%Y-%m-%d_%H%M%S"))
    kept = scores or model_path.with_name(f"{model_path.stem}_scores.csv")
    settings = GraphSettings(
        sources=tuple(
            with_sim_settings(source, f"classes={'+'.join(model.classes)}", "cued=no") for source in sources or ()
        ),
        model=str(model_path),
        profile=profile or kind.PROFILE,
        driver=kind.DRIVER,
        arm=True,
        record=str(bag),
        duration_s=duration,
        options=options,
        console=not headless,
        leds=leds,
        task=TaskSettings(name, trials, seed, str(kept), f"{bag}.html"),
    )
    run_settings(settings)
    typer.echo(f"Recorded {bag}. To learn from these trials too, give it to 'bci-limb train' with the calibration.")


def _for_replay(model: "Model", recordings: list["Recording"]) -> "Model":
    from bci_limb_nodes.models.fingerprint import was_trained_on

    for recording in recordings:
        if was_trained_on(model, recording):
            warnings.warn(f"{recording.name}: was trained on, which flatters the score.", InputWarning, stacklevel=1)
    return model.for_headset(recordings[0].stream(model.decoder.kind).info)


def _own_labels(model: "Model", recordings: list["Recording"]) -> dict[str, str] | None:
    """Those of the training, if these recordings have its events."""
    events = {cue.label for recording in recordings for cue in recording.cues}
    return dict(model.labels) if model.teacher == "cues" and model.labels and events & model.labels.keys() else None


def register(app: typer.Typer) -> None:
    app.command()(task)
