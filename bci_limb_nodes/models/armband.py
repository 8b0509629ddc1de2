"""Recovers a model whose armband was put back on turned, from one short gesture."""

from dataclasses import replace

import numpy as np
from scipy import special

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.signals.blocks import is_resting
from bci_limb_nodes.sources.recording import Recording

#: The gesture is taken to be this strongest share of the recording.
_STRONGEST = 0.3


def realigned(model: Model, recording: Recording, gesture: str) -> tuple[Model, int]:
    """The model for the band as it sits now, and by how many electrodes that is turned. Channels go round in order."""
    movements = [name for name in model.classes if not is_resting(name)]
    if model.decoder.kind != "emg" or "amplitudes" not in model.weights:
        raise InputError("--model: is no model of an armband. Give one of the decoder emg.")
    if gesture not in movements:
        raise InputError(f"--gesture: the model has no movement {gesture!r}. Choose from: {', '.join(movements)}.")
    target, n_channels, fits, models = model.classes.index(gesture), len(model.channels), [], []
    for turn in range(n_channels):
        turned = replace(model, layout=replace(model.layout, channels=model.channels[turn:] + model.channels[:turn]))
        # Any electrode may now lie on the strongest muscle.
        models.append(replace(turned, levels=np.full(n_channels, model.levels.max())) if turn else model)
        features = np.array([each.row.features for each in Pipeline(models[-1]).run(recording) if not each.hold])
        if not len(features):
            raise InputError(f"{recording.name}: has no sound EMG. Check it with 'bci-limb inspect'.")
        strong = features[features[:, 0] >= np.quantile(features[:, 0], 1 - _STRONGEST)]
        scores = model.decoder.predict(model.weights, strong)
        fits.append(float(np.mean(scores[:, target] - special.logsumexp(np.delete(scores, target, axis=1), axis=1))))
    if max(fits) <= 0:
        raise InputError(
            f"{recording.name}: looks like {gesture} at no turn of the band. Hold it longer, or calibrate."
        )
    turn = int(np.argmax(fits))
    return models[turn], turn if turn <= n_channels // 2 else turn - n_channels
