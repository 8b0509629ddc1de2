"""The decoders by name. A package adds its own under the entry point group ``bci_limb.decoders``."""

from typing import TYPE_CHECKING, Any

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.plugins import load_plugin, plugin_name, plugin_names

if TYPE_CHECKING:
    from bci_limb_nodes.decoding.decoder import Decoder

DEFAULT_DECODER = "imagery"
_GROUP = "bci_limb.decoders"
_BUILTIN = {
    "imagery": "bci_limb_nodes.decoding.imagery.imagery:Imagery",
    "emg": "bci_limb_nodes.decoding.emg.patterns:EmgPatterns",
    "two-site": "bci_limb_nodes.decoding.emg.two_site:TwoSite",
    "ssvep": "bci_limb_nodes.decoding.ssvep:Ssvep",
    "nirs": "bci_limb_nodes.decoding.nirs:Nirs",
    "riemann": "bci_limb_nodes.decoding.imagery.riemann:Riemann",
    "sigmoid-net": "bci_limb_nodes.decoding.published.aasted.networks:SigmoidNet",
    "pca-net": "bci_limb_nodes.decoding.published.aasted.networks:PcaNet",
    "linear-net": "bci_limb_nodes.decoding.published.aasted.networks:LinearNet",
    "transfer-function": "bci_limb_nodes.decoding.published.aasted.transfer:TransferFunction",
    "case-match": "bci_limb_nodes.decoding.published.aasted.case_match:CaseMatch",
    "fuzzy-neighbors": "bci_limb_nodes.decoding.published.aasted.fuzzy:FuzzyNeighbors",
    "knn": "bci_limb_nodes.decoding.published.aasted.knn:Knn",
    "cnn": "bci_limb_nodes.decoding.published.cnn:Cnn",
    "psd-dnn": "bci_limb_nodes.decoding.published.psd:PsdDnn",
    "psd-svm": "bci_limb_nodes.decoding.published.psd:PsdSvm",
    "csp-lda": "bci_limb_nodes.decoding.imagery.csp:CspLda",
    "head": "bci_limb_nodes.decoding.gestures.head:HeadGestures",
    "gaze-eog": "bci_limb_nodes.decoding.gestures.gaze:EogGaze",
    "gaze-eeg": "bci_limb_nodes.decoding.gestures.gaze:EegGaze",
}


def decoder_names() -> list[str]:
    return plugin_names(_GROUP, _BUILTIN)


def decoder_class(name: str) -> type["Decoder"]:
    found: type[Decoder] = load_plugin(_GROUP, name, _BUILTIN)
    return found


def resolve_decoder(decoder: Any) -> tuple[str, type["Decoder"]]:
    """The name and class for a name, a subclass of ``Decoder`` or a scikit-learn pipeline."""
    from bci_limb_nodes.decoding.decoder import Decoder

    if decoder is None or isinstance(decoder, str):
        return decoder or DEFAULT_DECODER, decoder_class(decoder or DEFAULT_DECODER)
    if isinstance(decoder, type) and issubclass(decoder, Decoder):
        target = f"{decoder.__module__}:{decoder.__qualname__}"
        return plugin_name(_GROUP, target, _BUILTIN) or decoder.__name__, decoder
    if isinstance(decoder, type) or not (hasattr(decoder, "fit") and hasattr(decoder, "predict")):
        raise InputError("--decoder: takes a name, a subclass of Decoder, or a scikit-learn pipeline that classifies.")
    from bci_limb_nodes.decoding.estimator import EstimatorDecoder

    return type(decoder).__name__, EstimatorDecoder.of(decoder)
