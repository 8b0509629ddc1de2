"""Fits the population model, and scores with the scored person left out of it.

python -m benchmarks.population RECORDINGS fit             writes config/population.model
python -m benchmarks.population RECORDINGS folds FOLDER    writes FOLDER/PERSON.model, each without that person
python -m benchmarks.population RECORDINGS score FOLDER SCORE_PY SUITE [its options]

RECORDINGS holds hands/ and physionet/, from the PhysioNet EEG Motor Movement/Imagery set (Schalk et al. 2004).
"""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import linalg

from bci_limb_nodes import read
from bci_limb_nodes.decoding.annotations import cue_annotations
from bci_limb_nodes.decoding.decoder import Layout
from bci_limb_nodes.decoding.imagery.imagery import Imagery
from bci_limb_nodes.decoding.imagery.population import CLASSES, PATH_VARIABLE, Population
from bci_limb_nodes.decoding.policy import HeldOut
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.signals.channels import canonical
from bci_limb_nodes.training.dataset import Dataset, build_dataset
from bci_limb_nodes.training.fit import fit_and_score_policy

LABELS = {"T0": "rest", "T1": "left", "T2": "right"}
FIST_RUNS = ("03", "04", "07", "08", "11", "12")
N_AXES = 200


def read_people(folder: Path) -> dict[str, Dataset]:
    runs: dict[str, list[Path]] = {}
    for path in sorted([*folder.glob("hands/*.edf"), *folder.glob("physionet/*.edf")]):
        if path.stem[-2:] in FIST_RUNS:
            runs.setdefault(path.stem[:4], []).append(path)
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
        held_out[person] = replace(dataset.unscored(), scores=dataset.features @ slopes + offsets)
    model = as_model(pooled(decoder.layout, list(each.values())), list(held_out.values()), decoder)
    model.save(share_dir() / "config" / "population.model")
    print(model)
    for person in people if folds else ():
        rest = [own for name, own in held_out.items() if name != person]
        as_model(others[person], rest, decoder).save(folds / f"{person}.model")


def score(recordings: Path, folds: Path, script: str, suite: str, *options: str) -> None:
    rows = []
    for path in sorted(folds.glob("*.model")):
        command = [sys.executable, script, "--data", recordings, "--suite", suite, "--only", path.stem]
        command += options
        output = subprocess.check_output(command, env=os.environ | {PATH_VARIABLE: str(path)}, text=True)
        rows.append(json.loads(output.splitlines()[-1]))
    columns = {key: [row[key] for row in rows if key in row] for each in rows for key in each}
    print({key: round(float((np.median if key == "delay_s" else np.mean)(own)), 3) for key, own in columns.items()})


if __name__ == "__main__":
    recordings, task, *more = sys.argv[1:]
    if task == "score":
        score(Path(recordings), Path(more[0]), *more[1:])
    else:
        fit(Path(recordings), Path(more[0]) if more else None)
