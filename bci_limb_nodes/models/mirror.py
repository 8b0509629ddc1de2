"""Mirror control (Aasted 2011): train on the healthy side, and drive from the other."""

from dataclasses import replace

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.signals.channels import canonical
from bci_limb_nodes.signals.montage import homologue


def mirrored(model: Model) -> Model:
    """The model that reads each electrode's homologue in its place. The classes keep their names.

    This is the EEG's half: ``load_model`` mirrors the NIRS teacher too.
    """
    channels = model.layout.channels
    opposites = tuple(homologue(name) or "" for name in channels)
    if placeless := [name for name, opposite in zip(channels, opposites, strict=True) if not opposite]:
        raise InputError(
            f"--mirror: the side of the head cannot be told from the model's channel {', '.join(placeless)}. "
            "Train with --channel-names that give 10-20 names, such as C3,C4."
        )
    if opposites == tuple(map(canonical, channels)):
        raise InputError(
            f"--mirror: the model reads only {', '.join(channels)}, on the midline, so nothing would change. "
            "Train with electrodes on both sides, such as C3 and C4."
        )
    return replace(model, layout=replace(model.layout, channels=opposites))
