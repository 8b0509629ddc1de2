import numpy as np

from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.models.file import save_model
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.ros.messages import topics
from bci_limb_nodes.signals.montage import homologue
from support.sessions import altered, model_of, session
from support.waiting import wait_until


def test_a_mirrored_run_drives_from_the_other_side_of_the_head(spawn, probe, tmp_path):
    healthy = session(seed=2, duration_s=60.0)
    opposites = [homologue(name) for name in healthy.stream("eeg").info.channels]
    write_recording(altered(healthy, channels=opposites), tmp_path / "other", {})
    save_model(model_of(), tmp_path / "model")
    intents = probe.hear(topics.INTENT)
    spawn.cli("run", "--source", f"file:{tmp_path / 'other'}", "--model", tmp_path / "model", "--mirror", "--headless")
    wait_until(lambda: sum(not intent.hold for intent in intents) >= 5, "intents")
    wanted = {round(each.time_s, 3): each.probabilities for each in Pipeline(model_of()).run(healthy)}
    for intent in list(intents):
        np.testing.assert_allclose(intent.probabilities, wanted[round(intent.time_s, 3)], atol=1e-6)
