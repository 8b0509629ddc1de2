"""The aids by name."""

from collections.abc import Callable, Collection

from bci_limb_nodes.assistive.device import AssistiveDevice, lack
from bci_limb_nodes.assistive.keyboard import Keyboard
from bci_limb_nodes.assistive.room import RoomMenu
from bci_limb_nodes.assistive.wheelchair import Wheelchair
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots.assistive import AssistiveProfile

_DEVICES: dict[str, Callable[[AssistiveProfile], AssistiveDevice]] = {
    "wheelchair": Wheelchair,
    "keyboard": Keyboard,
    "room": RoomMenu,
}


def open_device(profile: AssistiveProfile) -> AssistiveDevice:
    return _DEVICES[profile.device](profile)


def check_model(profile: AssistiveProfile, classes: Collection[str]) -> None:
    """Refuse a model that cannot work the aid. Classes that it has besides do nothing."""
    if reason := lack(open_device(profile), classes):
        raise InputError(
            f"{profile.path}: {reason}. It has {', '.join(classes)}. Train one with 'bci-limb calibrate --profile', "
            "or give its classes those names with --labels."
        )
