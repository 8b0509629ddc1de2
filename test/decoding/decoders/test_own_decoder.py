import csv
import os
import re
import tomllib
from pathlib import Path

import numpy as np

from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.decoding.annotations import UNLABELLED, Annotations
from support.processes import bci_limb
from support.rhythms import CLASSES, rhythms

PAGE = Path(__file__).resolve().parents[3] / "docs" / "decoders.md"


def install_example(folder):
    """Lay the page's example out as pip would."""
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL))
    ((group, entries),) = tomllib.loads(blocks["toml"])["project"]["entry-points"].items()
    (folder / "band_power.py").write_text(blocks["python"])
    metadata = folder / "band_power-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: band-power\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("\n".join([f"[{group}]", *map(" = ".join, entries.items())]))
    return os.environ | {"PYTHONPATH": str(folder)}


def test_the_example_in_the_docs_trains_and_decodes(tmp_path):
    options, later = {"env": install_example(tmp_path), "cwd": tmp_path}, rhythms(2)
    write_recording(rhythms(1), tmp_path / "earlier", {})
    write_recording(later, tmp_path / "later", {})
    bci_limb("train", "earlier", "--decoder", "band-power", "-o", "model", **options)
    bci_limb("decode", "later", "--model", "model", "-o", "decisions.csv", **options)
    rows = list(csv.DictReader((tmp_path / "decisions.csv").read_text().splitlines()))
    targets, _ = Annotations(later.cues).label(np.array([float(row["time"]) for row in rows]), CLASSES)
    right = [row["label"] == CLASSES[target] for row, target in zip(rows, targets, strict=True) if target != UNLABELLED]
    assert np.mean(right) > 0.7
