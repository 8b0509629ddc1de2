"""What shows a limb in RViz 2."""

from pathlib import Path
from typing import Any

import yaml

from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.robots.profile import Profile
from bci_limb_nodes.robots.scene import measure
from bci_limb_nodes.ros.launching.programs import PACKAGE, Program


def frame(namespace: str, link: str) -> str:
    """All limbs share ``/tf``, so each puts its namespace before the names of its links."""
    return f"{namespace.strip('/')}/{link}".lstrip("/")


def state_publisher(description: str, namespace: str) -> Program:
    parameters = {"robot_description": description, "frame_prefix": frame(namespace, ""), "publish_frequency": 50.0}
    return Program("robot_state_publisher", "robot_state_publisher", parameters)


def view(profile: Profile, namespace: str) -> dict[str, Any]:
    """The saved view, with the frames of this namespace and a camera that takes in the limb and its markers."""
    extent = measure(profile.description)
    saved: dict[str, Any] = yaml.safe_load((share_dir() / "config" / "rviz" / "limb.rviz").read_bytes())
    manager = saved["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = frame(namespace, extent.root)
    for shown in manager["Displays"]:
        if "TF Prefix" in shown:
            shown["TF Prefix"] = namespace.strip("/")
    x_m, y_m, z_m = extent.centre_m
    camera = manager["Views"]["Current"]
    camera["Focal Point"] = {"X": x_m, "Y": y_m, "Z": z_m + extent.size_m / 4}
    camera["Distance"] = 2.5 * extent.size_m
    return saved


def display(profile: Profile, namespace: str, folder: Path) -> list[Program]:
    return [state_publisher(profile.description, namespace), *viewers(profile, namespace, folder)]


def viewers(profile: Profile, namespace: str, folder: Path) -> list[Program]:
    """The marker node and RViz, whose view is written into ``folder``."""
    path = folder / "limb.rviz"
    path.write_text(yaml.safe_dump(view(profile, namespace)), encoding="utf-8")
    return [
        Program(PACKAGE, "marker", {"profile": str(profile.path)}),
        Program("rviz2", "rviz2", arguments=("--display-config", str(path))),
    ]
