"""``bci-limb inspect``: describe a recording."""

import json
import textwrap
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bci_limb_nodes.cli.options import Board, ChannelNames, Rate, read_options

if TYPE_CHECKING:
    from bci_limb_nodes.signals.blocks import Cue
    from bci_limb_nodes.sources.recording import Stream

_MOST_EVENTS_SHOWN = 30
_ONSETS_SHOWN = 3


def inspect(
    path: Annotated[Path, typer.Argument(metavar="REC", help="A file or a bag.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the streams and the events as JSON.")] = False,
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Describe a recording: its streams, lost samples, bad electrodes and events."""
    from bci_limb_nodes.cli.progress import open_with_progress, with_progress
    from bci_limb_nodes.sources.bag import NoSignalsError, is_bag
    from bci_limb_nodes.sources.recording import Recording

    try:
        recording = open_with_progress(path, read_options(rate, board, channel_names))
    except NoSignalsError as error:
        typer.echo(f"Warning: {error}", err=True)
        recording = Recording(str(path), (), error.cues)
    with with_progress(recording, f"Reading {path.name}") as watched:
        surveys = [_survey(stream, with_quality=not as_json) for stream in watched.streams]
    events = Counter(cue.label for cue in recording.cues)
    if as_json:
        typer.echo(json.dumps({"streams": [facts for facts, _ in surveys], "events": events}))
        return
    typer.echo(recording.name)
    for stream, (facts, verdicts) in zip(recording.streams, surveys, strict=True):
        _print_stream(facts, verdicts | dict.fromkeys(stream.bad, "marked bad"))
    _print_events(events, recording.cues)
    if marks := recording.bad_marks:
        typer.echo(f"\nstretches marked bad: {len(marks)}\n  {_timing(marks)}")
    if is_bag(path):
        _print_bag(path)


def _survey(stream: "Stream", with_quality: bool) -> tuple[dict[str, Any], dict[str, str]]:
    """What ``--json`` says of a stream, and the verdict on each of its electrodes."""
    from bci_limb_nodes.signals.quality import ELECTRODE_KINDS, QualityMeter

    info, meter = stream.info, QualityMeter(stream.info)
    n_times, n_lost, end_index = 0, 0, None
    for block in stream.blocks():
        n_times += block.samples.shape[1]
        n_lost += 0 if end_index is None else max(0, block.first_index - end_index)
        end_index = block.end_index
        if with_quality and info.kind in ELECTRODE_KINDS:
            meter.push(block)
    facts = {"kind": info.kind, "channels": info.channels, "rate": info.rate_hz}
    return facts | {"samples": n_times, "lost_samples": int(n_lost)}, meter.verdicts()


def _print_stream(facts: dict[str, Any], verdicts: dict[str, str]) -> None:
    from bci_limb_nodes.signals.quality import GOOD

    n_channels, n_all = len(facts["channels"]), facts["samples"] + facts["lost_samples"]
    lost = (
        f"{facts['lost_samples']} lost ({facts['lost_samples'] / n_all:.1%})" if facts["lost_samples"] else "none lost"
    )
    typer.echo(
        f"\n{facts['kind']}: {n_channels} channel{'s' * (n_channels != 1)} at {facts['rate']:g} Hz, "
        f"{n_all / facts['rate']:.1f} s, {facts['samples']} samples, {lost}"
    )
    _print_list("channels", facts["channels"])
    faults = sorted(set(verdicts.values()) - {GOOD})
    for fault in faults:
        _print_list(fault, [name for name, verdict in verdicts.items() if verdict == fault])
    if verdicts and not faults:
        _print_list("quality", ["all good"])


def _print_list(heading: str, items: list[str]) -> None:
    lead = f"  {heading + ':':<9} "
    # A name is not broken at its own spaces.
    text = ", ".join(_printable(item).replace(" ", "\0") for item in items)
    wrapped = textwrap.fill(text, 100, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False)
    typer.echo(wrapped.replace("\0", " "))


def _printable(name: str, longest: int = 80) -> str:
    """A name from a file, short and with nothing in it that a terminal would act on."""
    shown = "".join(letter if letter.isprintable() else " " for letter in name)
    return shown if len(shown) <= longest else f"{shown[:longest]}..."


def _print_events(events: Counter[str], cues: Sequence["Cue"]) -> None:
    typer.echo(f"\nevents: {events.total() or 'none'}")
    for label, count in sorted(events.most_common(_MOST_EVENTS_SHOWN)):
        typer.echo(f"  {count:>6}  {_printable(label)}")
        typer.echo(f"{'':12}{_timing([cue for cue in cues if cue.label == label])}")
    if len(events) > _MOST_EVENTS_SHOWN:
        typer.echo(f"  and {len(events) - _MOST_EVENTS_SHOWN} more names, which --json lists")


def _timing(cues: Sequence["Cue"]) -> str:
    onsets = ", ".join([f"{cue.onset_s:.2f}" for cue in cues[:_ONSETS_SHOWN]] + ["..."] * (len(cues) > _ONSETS_SHOWN))
    return f"at {onsets} s, {'usually ' * (len(cues) > 1)}for {median(cue.duration_s for cue in cues):.2f} s"


def _print_bag(path: Path) -> None:
    from bci_limb_nodes.bags.reader import Bag

    bag = Bag(path)
    topics, notes = bag.topics(), bag.notes()
    typer.echo(f"\ntopics: {len(topics) or 'none'}")
    for (name, type_name), count in sorted(topics.items()):
        typer.echo(f"  {count:>6}  {_printable(name)} ({_printable(type_name)})")
    if notes:
        typer.echo("\nnotes:")
    for key, value in notes.items():
        typer.echo(f"  {_printable(key)}: {_printable(value, longest=1000)}")


def register(app: typer.Typer) -> None:
    app.command()(inspect)
