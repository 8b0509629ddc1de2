"""What a profile says about combining several models."""

from dataclasses import dataclass

from bci_limb_nodes.yaml_file import Section

ROLES = ("add", "enable", "toggle", "veto", "select")


@dataclass(frozen=True)
class FusionSettings:
    #: The role of each model after the first. One that has none adds its scores.
    roles: tuple[str, ...] = ()
    #: Whether the first goes on while another is silent.
    goes_on: bool = False

    def roles_for(self, n_models: int) -> tuple[str, ...]:
        return (*self.roles, *("add",) * n_models)[:n_models]


def read_fusion(top: Section) -> FusionSettings:
    if "fusion" not in top:
        return FusionSettings()
    section = top.section("fusion")
    section.allow(("roles", "silent"))
    roles = tuple(section.flow("roles").strip("[]").split(",")) if "roles" in section else ()
    if unknown := [role for role in roles if role not in ROLES]:
        section.refuse("roles", f"cannot hold {unknown[0][:40]!r}. Choose from: {', '.join(ROLES)}")
    return FusionSettings(roles, "silent" in section and section.choice("silent", ("rest", "go_on")) == "go_on")
