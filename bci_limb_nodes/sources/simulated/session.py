"""One session of a simulated person: who, with which noise, and how far the cap slips."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.sources.simulated.person import Person, named_rng

#: At drift 1 the cap has slid by 3 cm.
_SLIDE_DEG = 19.0
_TWIST_DEG = 21.0


@dataclass(frozen=True)
class Session:
    person_number: int
    seed: int
    classes: tuple[str, ...]
    drift: float
    #: The drift grows over this time, and then stays.
    drift_over_s: float

    def __post_init__(self) -> None:
        for name, number in (("person", self.person_number), ("seed", self.seed)):
            if number < 0:
                raise InputError(f"Simulated person: {name} is {number}. Use a whole number from 0 up.")
        if not 0.0 <= self.drift <= 1.0:
            raise InputError(f"Simulated person: drift is {self.drift:g}. Use a value from 0 to 1.")
        if not self.classes:
            raise InputError("Simulated person: there are no classes to cue. Name at least one.")

    @cached_property
    def person(self) -> Person:
        return Person.numbered(self.person_number)

    def rng(self, name: str, *numbers: int) -> np.random.Generator:
        """Draws that belong to this session alone."""
        return named_rng(name, self.person_number, self.seed, *numbers)

    def drifted(self, times_s: Floats) -> Floats:
        """How far the drift has come, from 0 to ``drift``. A cap creeps fastest while its strain is greatest."""
        return self.drift * (1 - np.maximum(1 - times_s / self.drift_over_s, 0.0) ** 2)

    def slipped(self, places: Floats, drifted: float) -> Floats:
        """Where places on the cap (n_places, 3) lie on the head, once the cap has slid and twisted."""
        rng = named_rng("slip", self.person_number)
        heading = rng.uniform(0.0, 2 * np.pi)
        axis_deg = [_SLIDE_DEG * np.cos(heading), _SLIDE_DEG * np.sin(heading), _TWIST_DEG * rng.choice([-1, 1])]
        return np.asarray(Rotation.from_rotvec(drifted * np.radians(axis_deg)).apply(places))
