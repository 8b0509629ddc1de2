import numpy as np
import pytest
from scipy import ndimage

from bci_limb_nodes.decoding.published.cnn import plain_weights
from bci_limb_nodes.models.pipeline import Pipeline
from support.rhythms import make, needs_torch, only_block, pieces, rhythm_model, rhythms, shares_models, sine

SIXTEEN = [f"E{number}" for number in range(16)]


def test_the_first_plane_is_every_fifth_line_of_the_papers_image():
    image = np.random.default_rng(0).normal(size=(125, 16))
    plane = make("cnn", SIXTEEN).describe(image.T).reshape(2, 25, 16)[0]
    np.testing.assert_allclose(plane, ndimage.gaussian_filter(ndimage.sobel(image), sigma=5)[2::5], atol=1e-12)


def test_the_second_plane_is_the_size_of_the_gradient():
    # On slopes of 3 and 4, equations 1 and 2 give 8 times each.
    window = 3.0 * np.arange(125) + 4.0 * np.arange(16)[:, None]
    planes = make("cnn", SIXTEEN, blur_channels=0.5).describe(window).reshape(2, 25, 16)
    np.testing.assert_allclose(planes[:, 12, 8], [32, 40])


@pytest.mark.parametrize(
    ("hz", "passes"), [(0.1, False), (10, True), (30, True), (50, False), (60, False), (110, False)]
)
def test_the_filter_passes_1_to_55_hz_without_the_mains(hz, passes):
    decoder = make("cnn", rate_hz=250.0)
    decoder.describe = np.ravel
    extractor = decoder.extractor()
    for hop in sine(hz, rate_hz=250.0, duration_s=8).reshape(-1, 1, 20):
        gain = np.abs(extractor.push(hop, None)).max()
    assert gain > 0.9 if passes else gain < 0.05


@needs_torch
@pytest.mark.parametrize("n_channels", [1, 5, 16])
def test_numpy_predicts_what_pytorch_does(n_channels):
    import torch

    torch.manual_seed(0)
    decoder, scaling = make("cnn", SIXTEEN[:n_channels]), {"centre": np.array(0.5), "scale": np.array(2.0)}
    features = np.random.default_rng(0).normal(size=(6, 50 * n_channels))
    network, images = decoder.network(torch.nn).double(), torch.tensor(decoder.images(scaling, features))
    for parameter in network.parameters():
        torch.nn.init.normal_(parameter)
    network(images)
    expected = network.eval()(images).detach().numpy()
    np.testing.assert_allclose(decoder.predict(scaling | plain_weights(network), features), expected)


@needs_torch
@shares_models
def test_losing_a_tenth_of_the_packets_changes_few_decisions():
    def labels(blocks):
        pipeline = Pipeline(rhythm_model("cnn"))
        return {each.time_s: each.label for block in blocks for each in pipeline.push(block)}

    packets, rng = list(pieces(only_block(rhythms(3)), [2] * 2250)), np.random.default_rng(0)
    whole, lossy = labels(packets), labels([packets[0], *(each for each in packets[1:] if rng.random() > 0.1)])
    assert np.mean([lossy.get(time_s) == label for time_s, label in whole.items()]) > 0.9
