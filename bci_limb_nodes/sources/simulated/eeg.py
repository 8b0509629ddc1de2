"""Simulated EEG: cortical dipoles seen through the head, with the artefacts of a real amplifier."""

from functools import cache

import numpy as np

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Floats, StreamInfo, frequency_of
from bci_limb_nodes.sources.simulated import head
from bci_limb_nodes.sources.simulated.behaviour import Act
from bci_limb_nodes.sources.simulated.noise import Events, band_noise, pink_noise, slow_noise
from bci_limb_nodes.sources.simulated.person import named_rng
from bci_limb_nodes.sources.simulated.session import Session

HUM_HZ = 50.0
_RATES_HZ = (125.0, 1000.0)

_MOTOR = head.on_sphere([(x, y) for x in (-50, -37, -24, -11, 11, 24, 37, 50) for y in (-16, 0, 16)])
_VISUAL = head.on_sphere([(-20, -60), (20, -60)])
_BACKGROUND = head.spread_evenly(40)
_DIPOLES = np.vstack([_MOTOR, _VISUAL, _BACKGROUND])
_EYES = head.on_sphere((0, 95))

# Root mean square straight above one dipole; for 1/f noise, per root hertz at 1 Hz.
_MU_UV = 7.0
_BETA_UV = 4.5
_ALPHA_UV = 8.0
_BACKGROUND_UV = 3.0
_CONTACT_UV = 1.5
_BLINK_UV = 160.0
_BLINK_S = 0.35
_SSVEP_UV = (2.0, 5.0)
#: Standard deviations of the log amplitude, by which the rhythms wander whatever the person does.
_WANDER = 0.12
_PATCH_WIDTH_DEG = 14.0
_OTHER_SIDE = 0.2
#: The standard deviation of an electrode's log gain at drift 1.
_GAIN_DRIFT = 0.2
#: The lead field is worked out at this many steps of the drift, and blended between them.
_DRIFT_STEPS = 16


def eeg_info(n_channels: int = 16, rate_hz: float = 125.0) -> StreamInfo:
    if not 1 <= n_channels <= len(head.ELECTRODES):
        raise InputError(f"Simulated person: cannot wear {n_channels} EEG channels. Use 1 to {len(head.ELECTRODES)}.")
    if not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
        raise InputError(
            f"Simulated person: cannot give EEG at {rate_hz:g} Hz. Use {_RATES_HZ[0]:g} to {_RATES_HZ[1]:g} Hz."
        )
    return StreamInfo("eeg", head.ELECTRODES[:n_channels], float(rate_hz), "uV")


class Eeg:
    def __init__(self, session: Session, info: StreamInfo) -> None:
        self._session = session
        person, rate_hz, n_channels = session.person, info.rate_hz, len(info.channels)
        rng = session.rng
        self._mu = band_noise(rng("mu"), len(_MOTOR), rate_hz, person.mu_hz - 1.5, person.mu_hz + 1.5)
        self._beta = band_noise(rng("beta"), len(_MOTOR), rate_hz, person.beta_hz - 4, person.beta_hz + 4)
        self._alpha = band_noise(rng("alpha"), len(_VISUAL), rate_hz, person.mu_hz - 1.5, person.mu_hz + 0.5)
        self._wander = slow_noise(rng("wander"), 1 + len(_MOTOR), rate_hz, memory_s=4.0)
        self._background = pink_noise(rng("background"), len(_BACKGROUND), rate_hz)
        self._contact = pink_noise(rng("contact"), n_channels, rate_hz)
        blink = np.sin(np.pi * np.linspace(0, 1, round(_BLINK_S * rate_hz)) ** 0.7) ** 2
        self._blinks = Events(rng("blinks"), _BLINK_UV * blink, person.blinks_per_s / rate_hz)

        electrodes = head.electrode_places(info.channels)
        self._blink_reach = head.nearness(electrodes, _EYES, 35.0)[:, None]
        self._offset_uv = rng("offsets").normal(0.0, 3000.0, (n_channels, 1))
        self._hum_uv = rng("hum").uniform(3.0, 15.0, (n_channels, 1))
        log_gains = named_rng("gains", person.number).normal(0.0, _GAIN_DRIFT, (n_channels, 1))
        self._lead_fields = [
            np.exp(drifted * log_gains) * head.lead_field(session.slipped(electrodes, drifted), _DIPOLES)
            for drifted in np.linspace(0.0, 1.0, _DRIFT_STEPS + 1)
        ]
        self._ssvep_uv = named_rng("ssvep", person.number).uniform(*_SSVEP_UV)
        self._reach = cache(self._reach_of)

    def render(self, times_s: Floats, acts: list[Act]) -> Floats:
        n_times = len(times_s)
        dipoles_uv = np.vstack(
            [
                self._motor_rhythms_uv(times_s, acts),
                _ALPHA_UV * self._alpha.take(n_times) + self._evoked_uv(times_s, acts),
                _BACKGROUND_UV * self._background.take(n_times),
            ]
        )
        samples = self._conducted(dipoles_uv, times_s)
        samples += _CONTACT_UV * self._contact.take(n_times)
        samples += self._blink_reach * self._blinks.take(n_times)
        samples += self._offset_uv + self._hum_uv * np.sin(2 * np.pi * HUM_HZ * times_s)
        return samples

    def _motor_rhythms_uv(self, times_s: Floats, acts: list[Act]) -> Floats:
        n_times = len(times_s)
        wander = self._wander.take(n_times)
        amplitude = np.exp(_WANDER * (wander[:1] + wander[1:]))
        for act in (act for act in acts if frequency_of(act.label) is None):
            amplitude *= 1 - np.outer(self._reach(act.label), act.cortex(times_s))
        return np.asarray(amplitude * (_MU_UV * self._mu.take(n_times) + _BETA_UV * self._beta.take(n_times)))

    def _evoked_uv(self, times_s: Floats, acts: list[Act]) -> Floats:
        """The visual cortex follows the flicker that is looked at, and its double."""
        wave = np.zeros(len(times_s))
        for act in acts:
            if hz := frequency_of(act.label):
                phases = 2 * np.pi * hz * times_s
                wave += self._ssvep_uv * act.cortex(times_s) * (np.sin(phases) + 0.5 * np.sin(2 * phases))
        return wave

    def _reach_of(self, label: str) -> Floats:
        """The share of its amplitude that each motor dipole loses to a class."""
        person = self._session.person
        patch = person.patch(label)
        near, mirrored = (head.nearness(_MOTOR, place, _PATCH_WIDTH_DEG) for place in (patch, patch * (-1, 1, 1)))
        return np.asarray(person.responsiveness * np.maximum(near / near.max(), _OTHER_SIDE * mirrored))

    def _conducted(self, dipoles_uv: Floats, times_s: Floats) -> Floats:
        steps = self._session.drifted(times_s) * _DRIFT_STEPS
        parts = [
            np.maximum(1 - abs(steps - step), 0.0) * (self._lead_fields[step] @ dipoles_uv)
            for step in range(int(steps[0]), int(np.ceil(steps[-1])) + 1)
        ]
        return np.asarray(np.sum(parts, axis=0))
