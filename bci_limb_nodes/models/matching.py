"""Finds the stored models that suit a new person best, and blends two of them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from bci_limb_nodes.decoding.annotations import cue_annotations
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models import fingerprint, signature
from bci_limb_nodes.models.library import Library
from bci_limb_nodes.models.model import Model, Part
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.signals.channels import canonical, find_channels
from bci_limb_nodes.sources.recording import Recording

_PROBE_S = 4.0


@dataclass(frozen=True, eq=False)
class Match:
    name: str
    model: Model
    distance: float


def rank(library: Library, baseline: Recording) -> tuple[list[Match], dict[str, str]]:
    """The models that suit the baseline's headset, nearest first, and why each of the others does not."""
    available = baseline.stream("eeg").info.channels

    @cache
    def components(channels: tuple[str, ...]) -> Floats:
        try:
            return signature.principal_components([baseline], channels)
        except InputError as error:
            raise InputError(f"{baseline.name}: {error}") from error

    matches, unsuited = [], {}
    for name in library.names():
        try:
            model = library.load(name)
            if signature.PART not in model.parts:
                raise InputError("it holds no signature of EEG. Train it again with 'bci-limb train'.")
            part = model.parts[signature.PART]
            find_channels([*model.layout.channels, *part.facts["channels"]], available)
        except InputError as error:
            unsuited[name] = str(error)
        else:
            own = components(tuple(part.facts["channels"]))
            matches.append(Match(name, model, signature.distance(own, part.arrays["components"])))
    return sorted(matches, key=lambda match: match.distance), unsuited


def rank_by_score(
    library: Library, run: Recording, labels: Mapping[str, str] | None
) -> tuple[list[Match], dict[str, str]]:
    """As ``rank``, by each model's balanced accuracy on a cued run. A match's distance is its error."""
    matches, unsuited = [], {}
    for name in library.names():
        try:
            model = replace(library.load(name), level_range=None)
            matches.append(Match(name, model, 1 - _accuracy(model, run, labels)))
        except InputError as error:
            unsuited[name] = str(error)
    return sorted(matches, key=lambda match: match.distance), unsuited


def _accuracy(model: Model, run: Recording, labels: Mapping[str, str] | None) -> float:
    annotations = cue_annotations(run, labels or {name: name for name in model.classes} | dict(model.labels or {}))
    if missing := set(model.classes) - {cue.label for cue in annotations.cues}:
        raise InputError(f"the run has no cue of {', '.join(sorted(missing))}. Name its events with --labels.")
    decided = [(each.time_s, each.probabilities.argmax()) for each in Pipeline(model).run(run)]
    times_s, named = np.array(decided, float).reshape(-1, 2).T
    targets = annotations.label(times_s, model.classes, model.decoder.settle_s)[0]
    recalls = (np.sum(named[targets == n] == n) / max(np.sum(targets == n), 1) for n in range(len(model.classes)))
    return float(np.mean(list(recalls)))


def borrowed(match: Match) -> Model:
    """The stored model, which now says that its score is another session's. That session's level is no yardstick."""
    held_out = f"{match.model.held_out} of the library's {match.name}, not of this person"
    return replace(match.model, held_out=held_out, level_range=None)


def blended(nearest: Match, second: Match) -> Model:
    """The mean of two models, in which the nearer counts more. It takes the higher of their thresholds."""
    one, other = nearest.model, second.model
    total = nearest.distance + second.distance
    share = second.distance / total if total else 0.5
    if obstacle := _difference(one, other):
        raise InputError(f"{nearest.name} and {second.name} cannot be blended: {obstacle}. Leave out --blend.")
    mixed = replace(
        borrowed(nearest),
        weights={key: share * value + (1 - share) * other.weights[key] for key, value in one.weights.items()},
        policy=one.policy.blended(other.policy, share),
        levels=np.maximum(one.levels, other.levels),
        parts={**one.parts, **_both_fingerprints(one, other)},
    )
    features = _probe(one)
    scores = [model.decoder.predict(model.weights, features) for model in (one, other)]
    if not _scores_are(mixed, features, share * scores[0] + (1 - share) * scores[1]):
        raise InputError(
            f"{nearest.name} and {second.name} cannot be blended: a mean of the weights of two {one.decoder_name} "
            "models does not give the mean of their decisions. Leave out --blend."
        )
    return mixed


def _difference(one: Model, other: Model) -> str:
    def traits(model: Model) -> dict[str, object]:
        return {
            "decoders": model.decoder_name,
            "classes": model.layout.classes,
            "channels, or the order of them,": [canonical(name) for name in model.layout.channels],
            "sample rates": model.layout.rate_hz,
            "settings": model.settings,
            "teachers": model.teacher,
            "policies": model.policy.name,
            "weights": {key: value.shape for key, value in model.weights.items()},
        }

    theirs = traits(other)
    return next((f"their {name} differ" for name, value in traits(one).items() if value != theirs[name]), "")


def _probe(model: Model) -> Floats:
    """The features of some noise."""
    layout, extractor = model.layout, model.decoder.extractor()
    n_hops = round((model.decoder.window_s + _PROBE_S) / layout.hop_s)
    noise = np.random.default_rng(0).normal(0.0, 10.0, (n_hops, len(layout.channels), layout.hop_length))
    return np.array([extractor.push(hop, None) for hop in noise])[-round(_PROBE_S / layout.hop_s) :]


def _scores_are(model: Model, features: Floats, wanted: Floats) -> bool:
    try:
        return np.allclose(model.decoder.predict(model.weights, features), wanted, rtol=1e-4, atol=1e-6)
    except (IndexError, TypeError, ValueError):
        # Some weights are indices, and a mean of those is none.
        return False


def _both_fingerprints(*models: Model) -> dict[str, Part]:
    parts = [model.parts[fingerprint.PART] for model in models if fingerprint.PART in model.parts]
    if not parts:
        return {}
    hashes = np.concatenate([part.arrays["hashes"] for part in parts])
    return {fingerprint.PART: Part(parts[0].facts, {"hashes": hashes})}
