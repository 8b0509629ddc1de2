"""Calibrates the simulated person for a profile."""

from collections.abc import Sequence
from contextlib import suppress

from bci_limb_nodes.calibration.protocol import Protocol, load_protocol, main_classes
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.signals.blocks import REST, frequency_of, is_resting
from bci_limb_nodes.sources.options import with_sim_settings
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.sources.simulated import simulated_recording
from bci_limb_nodes.sources.simulated.gestures import gesture_recording
from bci_limb_nodes.sources.simulated.sensor import GESTURES
from bci_limb_nodes.training.fit import train

#: Chosen so that the arm's demo begins with an early movement of the elbow. The scores do not come from this session.
_SEED = 1069


def calibrate_simulated(profile_name: str, decoder: str | None = None) -> tuple[Model, str]:
    """A model, and the source in which the same person sits down again."""
    profile = load_profile(profile_name)
    classes = main_classes(profile)[: 3 if decoder == "two-site" else None]
    if decoder == "ssvep":
        classes = load_protocol("flicker", profile_name).classes
    return train(
        [simulated_recording(classes=classes)], decoder=decoder
    ), f"sim:seed={_SEED},classes={'+'.join(classes)}"


def calibrate_gestures(profile_name: str) -> tuple[Model, str]:
    """A model, and the source in which the same person sits down again and waits to be told what to do."""
    protocol = load_protocol(profile_name=profile_name)
    return train([simulated_session(protocol)], decoder=protocol.decoder), "sim:cued=no"


def simulated_session(protocol: Protocol, person: int = 0) -> Recording:
    """As many gestures and as much everyday movement as the protocol has."""
    n_rounds = protocol.n_rounds * protocol.n_sets
    everyday_s = n_rounds * sum(step.duration_s for step in protocol.steps if is_resting(step.label))
    return gesture_recording([step.label for step in protocol.steps], n_rounds, round(everyday_s), person=person)


def with_gestures(source: str, protocol_name: str, profile_name: str, classes: Sequence[str]) -> str:
    """``sim`` with a protocol's gestures or flicker as its classes, unless it names its own."""
    # A fault in either file is told by the node that needs it.
    with suppress(InputError):
        protocol = load_protocol(protocol_name, profile_name, classes)
        if not protocol.joints or any(map(frequency_of, protocol.classes)):
            gestures = (label for label in protocol.profile.classes if label in GESTURES)
            labels = dict.fromkeys((REST, *(step.label for step in protocol.steps), *gestures))
            return with_sim_settings(source, f"classes={'+'.join(labels)}")
    return source
