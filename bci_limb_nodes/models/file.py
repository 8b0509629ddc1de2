"""The model file: safetensors, with a description in JSON. Loading one runs no code from it."""

import hashlib
import json
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import safetensors
import safetensors.numpy

from bci_limb_nodes.decoding.catalogue import decoder_class
from bci_limb_nodes.decoding.decoder import Decoder, Layout, Weights
from bci_limb_nodes.decoding.evidence import EvidencePolicy
from bci_limb_nodes.decoding.gate import GatePolicy
from bci_limb_nodes.decoding.imagery import population
from bci_limb_nodes.decoding.scoring import Score
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.files import replacing
from bci_limb_nodes.models.mirror import mirrored
from bci_limb_nodes.models.model import Model, Part
from bci_limb_nodes.models.nirs_teacher import with_mirrored_teacher
from bci_limb_nodes.signals.limits import check_limits

FORMAT_VERSION = 2
MAX_BYTES = 500_000_000
_KEY = "bci_limb"
_PLAIN_FIELDS = ("settings", "held_out", "teacher", "labels")
_POLICIES = {policy.name: policy for policy in (GatePolicy, EvidencePolicy)}


def save_model(model: Model, path: Path) -> None:
    """Write a model, whole or not at all."""
    arrays = {"levels": model.levels} | {f"weights/{key}": value for key, value in model.weights.items()}
    for name, part in model.parts.items():
        arrays |= {f"parts/{name}/{key}": value for key, value in part.arrays.items()}
    arrays = {key: np.array(value, order="C") for key, value in arrays.items()}
    if any(array.dtype.hasobject for array in arrays.values()):
        raise InputError(
            f"{path}: this {model.decoder_name} cannot be saved without pickle, and a model file never holds code. "
            "Use the model in this program, or write a subclass of Decoder whose weights are plain arrays."
        )
    if type(model.policy) not in _POLICIES.values():
        raise InputError(f"{path}: a model can be saved only with one of the policies {', '.join(_POLICIES)}.")
    description = {
        "format_version": FORMAT_VERSION,
        "decoder": model.decoder_name,
        **asdict(model.layout),
        **{name: getattr(model, name) for name in _PLAIN_FIELDS},
        "policy": {"name": model.policy.name, **asdict(model.policy)},
        "level_range": model.level_range,
        "score": asdict(model.score),
        "parts": {name: part.facts for name, part in model.parts.items()},
    }
    description = json.loads(json.dumps(description))
    text = json.dumps(description | {"sha256": _checksum(description, arrays)})
    with replacing(path) as draft:
        draft.write_bytes(safetensors.numpy.save(arrays, {_KEY: text}))


def load_model(path: str | PathLike[str], mirror: bool = False, decoder: type[Decoder] | None = None) -> Model:
    """The one way to load. With ``mirror``, the decoder and the NIRS teacher both read the other side of the head."""
    path = Path(path).expanduser()
    if str(path) == population.NAME and not path.is_file():
        path = population.population_path()
    description, arrays = _read(path)
    version = description.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {version}, and this release reads up to {FORMAT_VERSION}. Upgrade bci_limb."
        )
    try:
        if description.pop("sha256", None) != _checksum(description, arrays):
            raise ValueError("its checksum does not match")
        model = _checked(_model(_migrated(description), arrays, decoder))
        return with_mirrored_teacher(mirrored(model)) if mirror else model
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise InputError(f"{path}: is a damaged model ({error}). Copy it again, or train a new one.") from error


def _read(path: Path) -> tuple[dict[str, Any], Weights]:
    remedy = "Give a file that 'bci-limb train' wrote."
    if not path.is_file():
        raise InputError(f"{path}: {'is not a file' if path.exists() else 'does not exist'}. {remedy}")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: is larger than any model ({MAX_BYTES // 10**6} MB). {remedy}")
    try:
        with safetensors.safe_open(path, "numpy") as file:
            return dict(json.loads(file.metadata()[_KEY])), file.get_tensors()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error}.") from error
    except (safetensors.SafetensorError, LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: is not a model, or is damaged or cut short. {remedy}") from error


def _migrated(description: dict[str, Any]) -> dict[str, Any]:
    if description["format_version"] == 1:
        gate = {name: description[name] for name in ("smoothing_s", "sharpness", "threshold")}
        return description | {"policy": {"name": GatePolicy.name, **gate}, "kinds": ()}
    return description


def _model(description: dict[str, Any], arrays: Weights, decoder: type[Decoder] | None) -> Model:
    def under(prefix: str) -> Weights:
        return {key.removeprefix(prefix): value for key, value in arrays.items() if key.startswith(prefix)}

    policy = dict(description["policy"])
    channels, classes, kinds = (tuple(description[key]) for key in ("channels", "classes", "kinds"))
    return Model(
        decoder_type=decoder or decoder_class(description["decoder"]),
        policy=_POLICIES[policy.pop("name")](**policy),
        decoder_name=description["decoder"],
        layout=Layout(channels, description["rate_hz"], classes, kinds),
        weights=under("weights/"),
        levels=arrays["levels"],
        level_range=description.get("level_range"),
        score=Score(**description["score"]),
        parts={name: Part(facts, under(f"parts/{name}/")) for name, facts in description["parts"].items()},
        **{name: description[name] for name in _PLAIN_FIELDS},
    )


def _checked(model: Model) -> Model:
    """Refuse now what would otherwise fail, or move the limb, in the middle of a run."""
    layout = model.layout
    check_limits("the model's signal", len(layout.channels), layout.rate_hz)
    if model.levels.shape != (len(layout.channels),) or not all(np.isfinite(a).all() for a in model.weights.values()):
        raise ValueError("its weights are not all there")
    features = model.decoder.extractor().push(np.zeros((len(layout.channels), layout.hop_length)), None)
    if model.decoder.predict(model.weights, features[None]).shape != (1, len(layout.classes)):
        raise ValueError("its weights do not fit its classes")
    return model


def _checksum(description: dict[str, Any], arrays: Weights) -> str:
    digest = hashlib.sha256(json.dumps(description, sort_keys=True).encode())
    for key in sorted(arrays):
        digest.update(f"{key} {arrays[key].dtype} {arrays[key].shape}".encode())
        digest.update(arrays[key].tobytes())
    return digest.hexdigest()
