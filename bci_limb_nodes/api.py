"""The Python API. The commands call these same functions. None of them loads a ROS library."""

from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any

from bci_limb_nodes.adaptation.adapter import RULES
from bci_limb_nodes.adaptation.offline import adapted_decisions
from bci_limb_nodes.errors import InputError, naming_arguments
from bci_limb_nodes.evaluation.assessment import assess, plain_decisions
from bci_limb_nodes.evaluation.result import Evaluation
from bci_limb_nodes.models import file
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.signals.threads import on_one_blas_thread
from bci_limb_nodes.sources.files import as_opened
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.sources.stretches import with_rest
from bci_limb_nodes.training import fit


@naming_arguments
def read(
    recording: Any, *, rate: float | None = None, board: str | None = None, channel_names: Sequence[str] = ()
) -> Recording:
    """Open a recording for the other functions. They do this themselves, so it is needed only for its options.

    recording: the path of a file or a bag, an ``mne.io.Raw``, whose annotations are its cues, or ``mne.Epochs``.
    rate: the sampling rate in Hz, for a file that does not state it.
    board: the BrainFlow board that wrote a file with no header.
    channel_names: a new name for each channel, in order.
    """
    if isinstance(channel_names, str):
        raise InputError("channel_names: is one text. Give a list of names.")
    return as_opened(recording, ReadOptions(rate, board, tuple(channel_names)))


@naming_arguments
@on_one_blas_thread
def train(
    recordings: Any,
    labels: Mapping[str, str] | None = None,
    *,
    decoder: Any = None,
    teacher: str = "cues",
    settings: Mapping[str, Any] | None = None,
    rest: str = "cues",
    idle: Any = (),
    false_starts: float | None = None,
) -> Model:
    """Fit a model, and score it on held-out runs or cues. Printing it gives that score and the verdict.

    recordings: one or a list, with one for each run: paths, ``mne.io.Raw``, or results of ``read``.
    labels: the class of each event that counts, such as ``{"T0": "rest", "T1": "left"}``. By default each event is one.
    decoder: a name from ``bci-limb decoders``, a subclass of ``Decoder``, or a scikit-learn or pyRiemann pipeline,
        which gets causal windows in microvolts, shape (n_windows, n_channels, n_times).
    teacher: ``"cues"``, or ``"emg"`` to learn from the muscles. Then ``labels`` names the class of each EMG channel.
    settings: values in place of the decoder's defaults, which ``bci-limb decoders NAME`` lists.
    rest: ``"gaps"`` takes the time between the events as rest too, for recordings that have no cue of it.
    idle: recordings in which the person means nothing: plain rest, closed eyes, talking. They help to set the gate.
    false_starts: the starts a minute of rest that you will bear. By default 1.
    """
    resting = [] if isinstance(idle, list | tuple) and not idle else _opened(idle, "idle")
    return fit.train(
        *with_rest(_opened(recordings), _texts(labels), rest), decoder, teacher, settings, resting, false_starts
    )


@naming_arguments
def load_model(path: str | PathLike[str], *, mirror: bool = False, decoder: Any = None) -> Model:
    """Open a model file. No code in it is run.

    mirror: read the other side of the head than the one that was trained.
    decoder: the subclass of ``Decoder`` that it was trained with, if no installed package offers that.
    """
    return file.load_model(path, mirror, decoder)


@naming_arguments
@on_one_blas_thread
def evaluate(
    model: Model,
    recordings: Any,
    labels: Mapping[str, str] | None = None,
    *,
    profile: str | PathLike[str] | None = None,
    adapt_rule: str | None = None,
    rest: str = "cues",
) -> Evaluation:
    """Score a model against the cues of recordings that it has not seen, decoding as the live graph would.

    recordings, labels, rest: as for ``train``. By default the model's own labels are used.
    profile: the limb, for its ``dwell_s`` and for the joint error of a model that the EMG taught.
    adapt_rule: ``"self"`` retunes the model as the signal goes on. ``"delayed"``, ``"aasted"`` and ``"gain"`` use NIRS.

    The result has each key of ``bci-limb evaluate --json`` as an attribute, and shows its report in Jupyter.
    """
    if not isinstance(model, Model):
        raise InputError("model: is not a model. Give a result of train or load_model.")
    if adapt_rule is not None and adapt_rule not in RULES:
        raise InputError(f"adapt_rule: there is none called {adapt_rule!r}. Choose from: {', '.join(RULES)}.")
    limb = None if profile is None else load_profile(str(profile))
    decide = partial(adapted_decisions, rule=adapt_rule) if adapt_rule else plain_decisions
    return Evaluation(assess(model, *with_rest(_opened(recordings), _texts(labels), rest), decide, limb))


def _opened(recordings: Any, name: str = "recordings") -> list[Recording]:
    single = (
        isinstance(recordings, str | PathLike) or hasattr(recordings, "info") or not hasattr(recordings, "__iter__")
    )
    if not (listed := [recordings] if single else list(recordings)):
        raise InputError(f"{name}: is empty. Give at least one.")
    return [as_opened(each, name=f"{name}[{place}]") for place, each in enumerate(listed)]


def _texts(labels: Mapping[str, str] | None) -> dict[str, str] | None:
    if labels is not None and not isinstance(labels, Mapping):
        raise InputError("labels: is not a dictionary. Give one like {'T0': 'rest', 'T1': 'left'}.")
    return None if labels is None else {str(event): str(name) for event, name in labels.items()}
