"""Cues a person, records them and trains their model. No limb moves."""

from dataclasses import replace

from launch import Action, LaunchDescription

from bci_limb_nodes.graph import CalibrationSettings
from bci_limb_nodes.ros.launching.actions import Limb, launch_file


def start(limb: Limb) -> list[Action]:
    values = limb.values
    calibration = CalibrationSettings(
        protocol=values.text("protocol"),
        output=values.path("output"),
        save=values.text("save"),
        unattended=values.flag("unattended"),
    )
    return limb.graph(replace(values.graph_settings(), calibration=calibration))


def generate_launch_description() -> LaunchDescription:
    names = ("source", "protocol", "output", "save", "record", "unattended", "speed")
    return launch_file(start, *names, profile="", console="true")
