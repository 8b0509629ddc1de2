"""Gesture models of the simulated person, and clean signals to try them on."""

from functools import cache

import numpy as np

from bci_limb_nodes.calibration.demo import simulated_session
from bci_limb_nodes.calibration.protocol import load_protocol
from bci_limb_nodes.models.file import save_model
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.signals.blocks import REST
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.sources.simulated.excursions import Excursion, Track
from bci_limb_nodes.sources.simulated.gyroscope import MOTION_INFO
from bci_limb_nodes.training.fit import train
from support.sessions import stream_of


@cache
def gesture_model(protocol_name, decoder=""):
    protocol = load_protocol(protocol_name)
    return train([simulated_session(protocol)], decoder=decoder or protocol.decoder)


def saved(protocol_name, folder):
    save_model(gesture_model(protocol_name), path := folder / f"{protocol_name}.model")
    return path


def commands(model, recording):
    return [decision.command for decision in Pipeline(model).run(recording) if decision.command != REST]


def head_movement(*excursions):
    """Each is its start, the times out, there and back, and its reach in degrees."""
    track = Track(iter([Excursion(*times_s, np.array(reach, float)) for *times_s, reach in excursions]))
    speeds = np.radians(np.diff(track.at(np.arange(1201) / 100)) * 100)
    speeds += np.random.default_rng(0).normal(0.0, 0.005, speeds.shape)
    return Recording("head", (stream_of(speeds, MOTION_INFO.channels, 100.0, "motion"),))
