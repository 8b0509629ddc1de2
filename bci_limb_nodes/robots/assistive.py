"""The profile of an assistive device: a wheelchair, a keyboard or a room. It has actions, and no joints."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots.fusion import FusionSettings, read_fusion
from bci_limb_nodes.robots.profile import DEVICES, Profile, load_profile, open_profile, read_bad_model, read_description
from bci_limb_nodes.signals.blocks import REST
from bci_limb_nodes.yaml_file import Section


@dataclass(frozen=True)
class AssistiveProfile:
    path: Path
    #: One of ``DEVICES``.
    device: str
    #: The action of each class, and the device's own settings. The device reads both.
    actions: Section
    settings: Section
    bad_model: str
    #: The plain URDF, if it has one.
    description: str = field(repr=False)
    fusion: FusionSettings

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def classes(self) -> list[str]:
        return list(dict.fromkeys((REST, *self.actions.names())))


def device_of(name_or_path: str | Path) -> str:
    """The device that a profile is for. It is empty for a limb, and for a profile whose fault loading it tells."""
    with suppress(InputError):
        return open_profile(name_or_path).choice("aid", DEVICES)
    return ""


def load_assistive_profile(name_or_path: str | Path, device: str = "") -> AssistiveProfile:
    """With ``device``, the profile must be for that one."""
    top = open_profile(name_or_path)
    if "joints" in top and "aid" not in top:
        raise InputError(
            f"{top.path}: is a limb's profile. Give that of a {device or 'wheelchair, a keyboard or a room'}."
        )
    own = top.choice("aid", DEVICES)
    if device not in ("", own):
        raise InputError(f"{top.path}: is not the profile of a {device}. Choose one that has 'aid: {device}'.")
    top.allow(("version", "aid", "urdf", "xacro_args", "classes", "bad_model", "fusion", own))
    description = read_description(top)[1] if "urdf" in top else ""
    return AssistiveProfile(
        top.path, own, top.section("classes"), top.section(own), read_bad_model(top), description, read_fusion(top)
    )


def load_any_profile(name_or_path: str | Path) -> Profile | AssistiveProfile:
    return load_assistive_profile(name_or_path) if device_of(name_or_path) else load_profile(name_or_path)
