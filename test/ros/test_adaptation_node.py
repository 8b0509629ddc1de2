import array

import numpy as np
import pytest
from std_srvs.srv import SetBool, Trigger

from bci_limb.msg import WeightUpdate
from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.models.updates import identity, pack, unpack
from bci_limb_nodes.ros.messages.adaptation import FEATURES, WEIGHT_UPDATES, WEIGHTS_APPLIED
from bci_limb_nodes.ros.messages.topics import INTENT
from support.adapting import PERSON, session, taught_model
from support.decisions import assert_same_decisions, decoded_rows
from support.processes import bci_limb
from support.waiting import wait_until


@pytest.fixture
def model(tmp_path):
    save_model(taught_model(), tmp_path / "me.model")
    return tmp_path / "me.model"


def recorded(path, topic):
    return [message for _, message in Bag(path).messages(topic)]


def test_the_bag_of_an_adapting_run_replays_exactly(ros_env, model, simulated_model, tmp_path):
    write_recording(session(drift=1.0, duration_s=60.0), tmp_path / "session", {})
    options, before = ["--model", model, "--headless", "--speed", 10], model.read_bytes()
    bci_limb("run", "--source", f"file:{tmp_path / 'session'}", *options, "--adapt", "nirs", "--record", tmp_path / "a")
    live, frozen = recorded(tmp_path / "a", "intent"), decoded_rows(tmp_path / "session", model, tmp_path)
    assert len(recorded(tmp_path / "a", "weights_applied")) > 3 and model.read_bytes() == before
    assert len(live) == len(frozen) and abs(live[-1].probabilities[0] - float(frozen[-1]["p_rest"])) > 1e-6
    assert_same_decisions(live, decoded_rows(tmp_path / "a", model, tmp_path))

    done = bci_limb("run", "--source", f"file:{tmp_path / 'a'}", *options, "--record", tmp_path / "b")
    again = recorded(tmp_path / "b", "intent")
    assert [each.probabilities.tolist() for each in again] == [each.probabilities.tolist() for each in live]
    assert "applied again" in done.stdout
    assert_same_decisions(live, decoded_rows(tmp_path / "b", model, tmp_path))
    other = bci_limb("decode", tmp_path / "a", "--model", simulated_model, "-o", tmp_path / "other.csv")
    assert "another model" in other.stderr


def test_in_its_own_process_it_adapts_pauses_saves_and_resets(spawn, probe, model, tmp_path, monkeypatch):
    monkeypatch.setenv("BCI_LIMB_LIBRARY", str(tmp_path / "library"))
    applied, intents = probe.hear(WEIGHTS_APPLIED), probe.hear(INTENT)
    spawn("decoder", model=model, adapt=True, max_backlog_s=600.0)
    adaptation = spawn("adaptation", model=model)
    spawn("headset", sources=[f"sim:person={PERSON}"], speed=10.0, wait_for=["decoder", "adaptation"])
    wait_until(lambda: len(applied) > 1, "updates")
    probe.status("/adaptation: state", lambda status: status.message.startswith("learning"))

    assert probe.call(SetBool, "adaptation/pause", data=True).success
    paused = probe.status("/adaptation: state", lambda status: status.message.startswith("paused"))
    version = int({pair.key: pair.value for pair in paused.values}["version"])
    wait_until(lambda: applied[-1].version == version, "the last update")
    saved = load_model(probe.call(Trigger, "adaptation/save").message)
    np.testing.assert_equal(saved.weights, unpack(applied[-1].arrays.tobytes(), taught_model()))

    assert probe.call(Trigger, "adaptation/reset").success
    wait_until(lambda: applied[-1].reason == "reset", "the reset")
    np.testing.assert_equal(unpack(applied[-1].arrays.tobytes(), taught_model()), taught_model().weights)

    adaptation.kill()
    n_intents = len(intents)
    wait_until(lambda: len(intents) > n_intents + 50, "the decoder to go on alone")
    assert np.diff([intent.time_s for intent in intents[:]]) == pytest.approx(0.08)


def test_the_decoder_ignores_updates_that_do_not_suit_it(spawn, probe, model):
    applied, features, own = probe.hear(WEIGHTS_APPLIED), probe.hear(FEATURES), taught_model()
    spawn("decoder", model=model, adapt=True)
    spawn("headset", sources=["sim"], wait_for=["decoder"])
    publisher = probe.publisher(WEIGHT_UPDATES, subscribers=1)
    wait_until(lambda: features, "features")

    def send(model_identity, offsets):
        arrays = array.array("B", pack({**own.weights, "offsets": offsets}, own))
        publisher.publish(WeightUpdate(model=model_identity, version=1, arrays=arrays))

    send("someone else's", np.zeros(5))
    probe.status("/decoder: weights", lambda status: "another model" in status.message)
    send(identity(own), np.full(5, np.inf))
    probe.status("/decoder: weights", lambda status: "not finite" in status.message)
    assert not applied
    send(identity(own), np.zeros(5))
    wait_until(lambda: applied and features[-1].version == 1, "the sound update")
