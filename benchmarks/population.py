"""Fits the population model.

python -m benchmarks.population RECORDINGS fit             writes config/population.model
python -m benchmarks.population RECORDINGS folds FOLDER    writes FOLDER/PERSON.model, each without that person

RECORDINGS holds runs of the PhysioNet EEG Motor Movement/Imagery set (Schalk et al. 2004), from 'bci-limb fetch'.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import linalg

from bci_limb_nodes import read
from bci_limb_nodes.decoding.annotations import cue_annotations
from bci_limb_nodes.decoding.decoder import Layout
from bci_limb_nodes.decoding.imagery.imagery import Imagery
from bci_limb_nodes.decoding.imagery.population import CLASSES, Population
from bci_limb_nodes.decoding.policy import HeldOut
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.signals.channels import canonical
from bci_limb_nodes.training.dataset import Dataset, build_dataset
from bci_limb_nodes.training.fit import fit_and_score_policy

LABELS = {"T0": "rest", "T1": "left", "T2": "right"}
FIST_RUNS = (3, 4, 7, 8, 11, 12)
N_AXES = 200


def find_people(folder: Path) -> dict[str, dict[int, Path]]:
    """The runs, by their numbers, of each person who has all those of the fists."""
    people: dict[str, dict[int, Path]] = {}
    for path in sorted(folder.rglob("S[0-9][0-9][0-9]R[0-9][0-9].edf")):
        people.setdefault(path.stem[:4], {})[int(path.stem[-2:])] = path
    if not (people := {person: runs for person, runs in people.items() if runs.keys() >= set(FIST_RUNS)}):
        sys.exit(f"{folder}: holds nobody's runs {FIST_RUNS}. Get them with 'bci-limb fetch'.")
    return people


def read_people(folder: Path) -> dict[str, Dataset]:
    runs = {person: [own[run] for run in FIST_RUNS] for person, own in find_people(folder).items()}
    info = read(next(iter(runs.values()))[0]).stream("eeg").info
    decoder = Imagery(Layout(tuple(map(canonical, Imagery.choose_channels(info.channels))), info.rate_hz, CLASSES))
    recordings = {person: list(map(read, paths)) for person, paths in runs.items()}
    return {
        person: build_dataset(decoder, own, [cue_annotations(each, LABELS) for each in own])
        for person, own in recordings.items()
    }


def moments(dataset: Dataset) -> tuple[Floats, Floats]:
    """The class means and the covariance, of the person and their mirror image together."""
    examples, (order, opposites) = dataset.examples(), dataset.decoder.mirror()
    means = np.array([examples.features[examples.targets == target].mean(axis=0) for target in range(len(CLASSES))])
    covariance = np.cov(examples.features.T, aweights=examples.balance)
    return (means + means[opposites][:, order]) / 2, (covariance + covariance[np.ix_(order, order)]) / 2


def pooled(layout: Layout, each: list[tuple[Floats, Floats]]) -> Population:
    means, covariance = (np.mean(part, axis=0) for part in zip(*each, strict=True))
    values, vectors = linalg.eigh(covariance, subset_by_index=(len(covariance) - N_AXES, len(covariance) - 1))
    axes = vectors * np.sqrt(values)
    return Population(layout.channels, means, axes, covariance.diagonal() - np.square(axes).sum(axis=1))


def as_model(population: Population, held_out: list[HeldOut], decoder: Imagery) -> Model:
    """Its gate and its score come from people whom the weights had not seen."""
    policy, score = fit_and_score_policy(decoder, HeldOut.joined(held_out))
    slopes, offsets, spread = population.classifier(population.channels)
    arrays = {key: getattr(population, key).astype(np.float32) for key in ("means", "axes", "residuals")}
    weights = {"slopes": slopes, "offsets": offsets, "spread": np.array(spread), **arrays}
    split = f"people ({len(held_out)} of the PhysioNet EEG Motor Movement/Imagery set, Schalk et al. 2004, ODC-By 1.0)"
    levels = np.zeros(len(population.channels))
    return Model("imagery", Imagery, decoder.layout, decoder.settings, weights, levels, policy, score, split)


def fit(folder: Path, folds: Path | None) -> None:
    people = read_people(folder)
    decoder, each = next(iter(people.values())).decoder, {person: moments(own) for person, own in people.items()}
    others = {person: pooled(decoder.layout, [each[name] for name in each if name != person]) for person in people}
    held_out = {}
    for person, dataset in people.items():
        slopes, offsets, _ = others[person].classifier(decoder.layout.channels)
        held_out[person] = rows = replace(dataset.unscored(), scores=dataset.features @ slopes + offsets)
        rows.long_rest[rows.at_rest] = decoder.after_long_rest(dataset.features[rows.at_rest]) @ slopes + offsets
    if folds is None:
        model = as_model(pooled(decoder.layout, list(each.values())), list(held_out.values()), decoder)
        model.save(share_dir() / "config" / "population.model")
        print(model)
        return
    folds.mkdir(parents=True, exist_ok=True)
    for person in people:
        rest = [own for name, own in held_out.items() if name != person]
        as_model(others[person], rest, decoder).save(folds / f"{person}.model")


if __name__ == "__main__":
    match sys.argv[1:]:
        case [recordings, "fit"]:
            fit(Path(recordings), None)
        case [recordings, "folds", folds]:
            fit(Path(recordings), Path(folds))
        case _:
            sys.exit(__doc__)
