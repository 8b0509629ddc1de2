"""What the decoders that keep some of their training rows have in common."""

from bci_limb_nodes.decoding.decoder import Examples, Weights
from bci_limb_nodes.decoding.published.aasted.inputs import PairSpectra
from bci_limb_nodes.decoding.published.rows import balanced_rows
from bci_limb_nodes.signals.blocks import Indices


class StoredCases(PairSpectra):
    """Its settings must hold ``most_cases``."""

    def case_rows(self, examples: Examples) -> Indices:
        return balanced_rows(examples.targets, self.settings["most_cases"])

    def fit_efforts(self, examples: Examples) -> Weights:
        return {} if examples.efforts is None else {"case_efforts": examples.efforts[self.case_rows(examples)]}
