"""What an intent does to a limb. The decoder node and the task benchmark both choose it here."""

from bci_limb_nodes.control.choosing import Signal
from bci_limb_nodes.control.direct import DirectControl
from bci_limb_nodes.control.rehabilitation import Rehabilitation
from bci_limb_nodes.control.shared import SharedControl
from bci_limb_nodes.robots.profile import Profile


def open_behaviour(profile: Profile, signal: Signal, selected: bool = False) -> DirectControl | SharedControl:
    """Raises ``InputError`` if the model's classes do not suit the profile."""
    profile.check_classes(signal.movements)
    if profile.choosing is None:
        return DirectControl(profile, signal.movements, selected)
    return (Rehabilitation if profile.choosing.log else SharedControl)(profile, signal)
