from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.decoding.catalogue import decoder_class
from bci_limb_nodes.decoding.decoder import Layout
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.evaluation.comparison import contenders
from bci_limb_nodes.models.mirror import mirrored
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.signals.montage import homologue
from bci_limb_nodes.sources.simulated.head import ELECTRODES
from support.sessions import altered, model_of, session


def probabilities(model, recording):
    return np.array([decision.probabilities for decision in Pipeline(model).run(recording)])


def test_the_other_side_of_the_head_gives_the_same_decisions():
    recording = altered(session(seed=2), change=lambda samples: samples[:, :4000])
    other_side = altered(recording, channels=[homologue(name) for name in recording.stream("eeg").info.channels])
    wanted = probabilities(model_of(), recording)
    np.testing.assert_array_equal(probabilities(mirrored(model_of()), other_side), wanted)
    assert np.abs(probabilities(model_of(), other_side) - wanted).max() > 0.1


@pytest.mark.parametrize("name", contenders())
def test_no_decoder_undoes_the_swap_by_looking_at_the_names(name):
    try:
        kind = decoder_class(name)
    except InputError as error:
        pytest.skip(str(error))
    layout = Layout(tuple(kind.choose_channels(ELECTRODES[:16])), 125.0, ("rest", "left", "right"))
    opposite = replace(layout, channels=tuple(map(homologue, layout.channels)))
    hops = np.random.default_rng(0).normal(0, 10, (40, len(layout.channels), layout.hop_length))
    one, other = (kind(each).extractor() for each in (layout, opposite))
    np.testing.assert_allclose([other.push(hop, None) for hop in hops], [one.push(hop, None) for hop in hops])


def test_a_headset_without_the_other_side_is_told_what_it_lacks():
    channels = ["C3", "C6", "Cz", "FC3", "FC4", "CP3", "CP4", "FCz"]
    with pytest.raises(InputError, match="missing: C4"):
        probabilities(mirrored(model_of()), altered(session(), channels=channels))


@pytest.mark.parametrize(("channels", "message"), [(("C3", "ch2"), "ch2.*--channel-names"), (("Cz",), "midline")])
def test_channels_without_a_side_are_refused(channels, message):
    with pytest.raises(InputError, match=message):
        mirrored(replace(model_of(), layout=replace(model_of().layout, channels=channels)))
