"""Writes a recording's signals and cues in the formats that MNE reads."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.files import check_output
from bci_limb_nodes.sources.export.filled import Filled, fill
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.recording import Recording, Stream

__all__ = ["check_export", "export_recording"]

_SNIRF = ".snirf"
_SUFFIXES = (".fif", ".edf", _SNIRF)


def check_export(output: Path, overwrite: bool) -> None:
    """Refuse a name that cannot be used, before any long work."""
    if output.suffix not in _SUFFIXES:
        raise InputError(f"{output}: names no format that can be written. End it with {', '.join(_SUFFIXES)}.")
    check_output(output)
    if output.exists() and not (overwrite and output.is_file()):
        raise InputError(f"{output}: already exists. Choose another name, or replace it with --overwrite.")


def export_recording(recording: Recording, output: Path, overwrite: bool = False) -> dict[Path, list[str]]:
    """Write every file or none, and give the kinds of signal in each.

    Nothing is resampled, so each sample rate gets a file of its own, and the first is ``output``.
    """
    check_export(output, overwrite)
    plan = _plan(recording, output)
    for path in plan:
        check_export(path, overwrite)
        check_output(path, [Path(recording.name)])
    try:
        # The drafts keep their names, since the parts of a large FIF file refer to each other.
        with tempfile.TemporaryDirectory(prefix=".", dir=output.parent) as drafts:
            for path, streams in plan.items():
                signals = fill(recording, streams)
                if signals.bad and path.suffix != ".fif":
                    warn(path, f"cannot mark {', '.join(signals.bad)} as bad. Do that in a _channels.tsv beside it.")
                _writer(path)(signals, Path(drafts) / path.name)
            for draft in list(Path(drafts).iterdir()):
                draft.replace(output.with_name(draft.name))
    except OSError as error:
        raise InputError(f"{output}: cannot be written: {error.strerror or error}. Choose another place.") from error
    return {path: [stream.info.kind for stream in streams] for path, streams in plan.items()}


def _plan(recording: Recording, output: Path) -> dict[Path, list[Stream]]:
    if output.suffix == _SNIRF:
        return {output: [recording.stream("nirs")]}
    together: dict[tuple[float, float], list[Stream]] = {}
    for stream in recording.streamed():
        if stream.info.kind != "nirs":
            together.setdefault((stream.info.rate_hz, stream.info.start_s), []).append(stream)
    if not together:
        raise InputError(f"{recording.name}: has no EEG, EMG, EOG or motion. For NIRS, name a {_SNIRF} file.")
    # MNE expects the name of a FIF file to end in _raw.fif.
    stem = output.stem.removesuffix("_raw")
    ending = output.name.removeprefix(stem)
    first, *others = together.values()
    plan = {output: first} | {output.with_name(f"{stem}_{each[0].info.kind}{ending}"): each for each in others}
    return plan | {
        output.with_name(f"{stem}_nirs{_SNIRF}"): [each] for each in recording.streamed() if each.info.kind == "nirs"
    }


def _writer(path: Path) -> Callable[[Filled, Path], None]:
    """Each is imported only when needed, as their libraries are slow to load."""
    if path.suffix == ".fif":
        from bci_limb_nodes.sources.export.fif import write_fif

        return write_fif
    if path.suffix == ".edf":
        from bci_limb_nodes.sources.export.edf import write_edf

        return write_edf
    from bci_limb_nodes.sources.export.snirf import write_snirf

    return write_snirf
