"""The Python API, as a notebook uses it, and decoders that read other things than EEG."""

import csv
import json
import subprocess
import sys
from functools import cache

import mne
import numpy as np
import pytest
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from threadpoolctl import threadpool_info, threadpool_limits

from bci_limb_nodes import evaluate, load_model, read, train
from bci_limb_nodes.decoding.decoder import Decoder
from bci_limb_nodes.decoding.imagery.riemann import Riemann
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.sources.simulated import simulated_recording
from support.sessions import samples_of

CLASSES = ("rest", "left", "right")
EVENTS = {"rest": "T0", "left": "T1", "right": "T2"}
LABELS = {event: name for name, event in EVENTS.items()}


@cache
def simulated(seed, classes=CLASSES):
    return simulated_recording(seed=seed, duration_s=150, classes=classes)


def raw(seed):
    recording = simulated(seed)
    stream = recording.stream("eeg")
    info = mne.create_info(list(stream.info.channels), stream.info.rate_hz, "eeg")
    cues = zip(*((cue.onset_s, cue.duration_s, EVENTS[cue.label]) for cue in recording.cues), strict=True)
    array = mne.io.RawArray(samples_of(stream) * 1e-6, info, verbose=False)
    return array.set_annotations(mne.Annotations(*cues), emit_warning=False)


@cache
def trained():
    return train([raw(1), raw(2)], labels=LABELS)


def command(*words):
    program = [sys.executable, "-c", "from bci_limb_nodes.cli.main import main; main()"]
    return subprocess.run([*program, *map(str, words)], capture_output=True, text=True, check=False)


def test_the_api_and_the_commands_agree(tmp_path):
    model, run = tmp_path / "me.model", tmp_path / "run_raw.fif"
    trained().save(model)
    raw(3).save(run, verbose=False)
    result = evaluate(load_model(model), [str(run)])
    assert result.balanced_accuracy > 0.6 and "<svg" in result.to_html() and "iframe" in result._repr_html_()
    assert result.to_dict() == json.loads(command("evaluate", run, "--model", model, "--json").stdout)

    command("decode", run, "--model", model, "-o", tmp_path / "out.csv")
    rows, table = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines())), trained().decode(read(run))
    assert list(table) == list(rows[0]) and table["command"].tolist() == [row["command"] for row in rows]


@pytest.mark.parametrize("n_times", [7, 5000])
def test_a_stream_gives_the_decisions_of_decode_however_it_is_cut(n_times):
    run, stream = raw(3).crop(0, 30), trained().stream()
    samples = run.get_data(list(trained().channels), units="uV")
    made = [each for at in range(0, samples.shape[1], n_times) for each in stream.push(samples[:, at : at + n_times])]
    np.testing.assert_allclose([each.probabilities[1] for each in made], trained().decode(run)["p_left"], atol=1e-4)
    with pytest.raises(InputError, match="samples: has shape"):
        stream.push(samples.T)


def test_evaluate_reports_what_a_profiles_dwell_does(tmp_path):
    (path := tmp_path / "patient.yaml").write_text(
        "{version: 1, urdf: arm.urdf.xacro, dwell_s: 0.8, joints: {elbow: {}}, classes: {}}"
    )
    prompt, patient = (evaluate(trained(), raw(3), profile=profile) for profile in (None, path))
    assert patient.cue_to_movement_s > prompt.cue_to_movement_s + 0.6 and patient.right < prompt.right


def test_a_pyriemann_pipeline_is_trained_and_gated_but_not_saved(tmp_path):
    pipeline = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())
    model = train([raw(1), raw(2)], LABELS, decoder=pipeline)
    assert set(model.decode(raw(3).crop(0, 40))["command"]) == set(CLASSES) and model.score.above_chance
    with pytest.raises(InputError, match="cannot be saved without pickle"):
        model.save(tmp_path / "me.model")
    assert not list(tmp_path.iterdir())


class Muscles(Decoder):
    kind, smoothing_s, window_s = "emg", 0.1, 0.2

    def extractor(self):
        return self

    def push(self, samples, good):
        return np.log(np.diff(samples).var(axis=1) + 1e-9)

    def fit(self, examples):
        return {"means": np.array([examples.features[examples.targets == n].mean(axis=0) for n in range(3)])}

    def predict(self, weights, features):
        return -np.square(features[:, None] - weights["means"]).sum(axis=2)


class Hybrid(Muscles):
    kind, other_kinds = "eeg", ("emg",)


@pytest.mark.parametrize("decoder", [Muscles, Hybrid])
def test_a_plug_in_reads_emg_at_its_own_rate_and_a_contraction_is_no_artefact(tmp_path, decoder):
    first, second = (simulated(seed, ("rest", "grasp", "elbow_flex")) for seed in (1, 2))
    train(first, decoder=decoder).save(tmp_path / "me.model")
    model = load_model(tmp_path / "me.model", decoder=decoder)
    assert model.rate_hz == first.stream("emg").info.rate_hz > 256
    assert np.mean([bool(each.hold) for each in Pipeline(model).run(second)]) < 0.1
    assert evaluate(model, second).balanced_accuracy > 0.8


def test_settings_are_used_and_stored(tmp_path):
    raw(1).save(run := tmp_path / "run_raw.fif", verbose=False)
    settings = ("--set", "penalty=2", "--set", "bands_hz=8,13")
    assert command("train", run, "--decoder", "riemann", "-o", tmp_path / "m", *settings).returncode == 0
    model = load_model(tmp_path / "m")
    assert (model.settings["penalty"], model.settings["bands_hz"]) == (2.0, [[8.0, 13.0]])
    assert len(model.weights["slopes"]) == len(model.channels) * (len(model.channels) + 1) / 2
    assert "  penalty=5.0\n" in command("decoders", "riemann").stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"labels": {"T9": "rest", "T1": "left"}}, "`labels`: no recording has the event T9"),
        ({"settings": {"penalti": 1}}, "has no setting 'penalti'"),
        ({"settings": {"penalty": "high"}}, "penalty cannot be 'high'"),
        ({"settings": {"penalty": -1}}, "penalty cannot be '-1'"),
        ({"settings": {"bands_hz": [30, 8]}}, "cannot be trained with this bands_hz"),
        ({"decoder": 5}, "`decoder`: takes a name"),
        ({"recordings": [np.zeros((2, 9))]}, r"recordings\[0\]: is a ndarray"),
        ({"recordings": []}, "recordings: is empty"),
    ],
)
def test_errors_name_the_argument(arguments, words):
    with pytest.raises(InputError, match=words) as caught:
        train(**{"recordings": raw(1), "decoder": "riemann"} | arguments)
    assert "--" not in str(caught.value)


def test_it_is_imported_lazily_and_loads_no_ros():
    script = """
import sys, bci_limb_nodes
assert "numpy" not in sys.modules
from bci_limb_nodes import evaluate, load_model
evaluate(load_model("test/fixtures/v1/simulated.model"), "test/fixtures/v1/bag")
assert not {"rclpy", "bci_limb", "std_msgs"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
    assert command("--version").stdout.startswith("bci-limb 0.")


def test_decoding_takes_one_blas_thread_and_gives_the_others_back():
    seen = set()

    def blas_threads():
        return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}

    class Counting(Riemann):
        def predict(self, weights, features):
            if not seen:
                seen.update(blas_threads())
            return super().predict(weights, features)

    with threadpool_limits(2):
        before, model = blas_threads(), train(simulated(1), decoder=Counting)
        samples = np.random.default_rng(0).normal(0, 10, (len(model.channels), 500))
        for use in (
            lambda: None,
            lambda: evaluate(model, simulated(2)),
            lambda: model.decode(simulated(2)),
            lambda: model.stream().push(samples),
        ):
            use()
            assert seen == {1} and blas_threads() == before
            seen.clear()
