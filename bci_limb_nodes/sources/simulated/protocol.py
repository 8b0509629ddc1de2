"""The cues of a simulated session."""

from collections.abc import Iterator

from bci_limb_nodes.signals.blocks import REST, Cue, is_resting
from bci_limb_nodes.sources.simulated.session import Session

MOVEMENT_S = 6.0
#: Rests vary in length, so that neither the person nor a slow wave of blood pressure keeps step with the cues.
_RESTS_S = (3.5, 4.0, 4.5, 5.0, 5.5)


def endless_cues(session: Session) -> Iterator[Cue]:
    """Rest and movement in turn. Each round has every movement once, in random order."""
    rng = session.rng("cues")
    classes = dict.fromkeys(session.classes)
    rest = next((label for label in classes if is_resting(label)), REST)
    others = [label for label in classes if label != rest] or [rest]
    onset_s = 0.0
    while True:
        for index in rng.permutation(len(others)):
            rest_s = float(rng.choice(_RESTS_S))
            yield Cue(onset_s, rest_s, rest)
            yield Cue(onset_s + rest_s, MOVEMENT_S, others[index])
            onset_s += rest_s + MOVEMENT_S
