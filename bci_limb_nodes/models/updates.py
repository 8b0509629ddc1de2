"""Weight updates, as they go to the decoder and into a bag."""

import hashlib
import zlib
from dataclasses import dataclass

import numpy as np
import safetensors
import safetensors.numpy

from bci_limb_nodes.decoding.decoder import Weights
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.pipeline import CONTROL_GAIN

_HEADER_BYTES = 65_536


@dataclass(frozen=True, eq=False)
class Update:
    #: Counts up. 0 is the calibrated weights.
    version: int
    reason: str
    weights: Weights


def identity(model: Model) -> str:
    """Differs between any two models whose updates would not suit each other, such as one and its mirror image."""
    digest = hashlib.sha256(repr((model.decoder_name, model.layout.channels, model.layout.classes)).encode())
    for name in sorted(model.weights):
        digest.update(name.encode() + model.weights[name].tobytes())
    return digest.hexdigest()[:16]


def pack(weights: Weights, model: Model) -> bytes:
    """The arrays that differ from the model's."""
    changed = {name: array for name, array in weights.items() if array is not model.weights.get(name)}
    return zlib.compress(safetensors.numpy.save({name: np.array(a, order="C") for name, a in changed.items()}), 1)


def unpack(data: bytes, model: Model) -> Weights:
    """All the weights. Raises ``InputError`` for arrays that the model's decoder could not use."""
    most_bytes = _HEADER_BYTES + sum(array.nbytes for array in model.weights.values())
    try:
        inflater = zlib.decompressobj()
        changed = safetensors.numpy.load(inflater.decompress(data, most_bytes))
        if not inflater.eof:
            raise ValueError("its checksum is missing")
    except (zlib.error, safetensors.SafetensorError, LookupError, TypeError, ValueError) as error:
        raise InputError("a weight update is damaged") from error
    known = {CONTROL_GAIN: np.array(1.0), **model.weights}
    for name, array in changed.items():
        if name not in known or (array.shape, array.dtype) != (known[name].shape, known[name].dtype):
            raise InputError(f"a weight update holds {name!r}, which does not fit the model")
        if not np.isfinite(array).all():
            raise InputError(f"a weight update holds values of {name!r} that are not finite")
    return {**model.weights, **changed}
