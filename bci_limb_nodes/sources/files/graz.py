"""The trials of the Graz protocol, whose events have GDF's codes in whichever format they are saved.

Its class cue is an arrow that shows for 1.25 s. The imagery goes on after that, and other events come meanwhile.
"""

import math
import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.files.cues import LONGEST_CUE_S, SAME_EVENT_S, SHORTEST_CUE_S
from bci_limb_nodes.sources.files.problems import warn

#: Each by its number and by OpenViBE's name.
_ROLES = {
    role: re.compile(rf"(Stimulus/S ?|Comment/|OVTK_GDF_)?({pattern})", re.IGNORECASE)
    for role, pattern in {
        "start": "768|(?<=GDF_)Start_Of_Trial",
        "cross": "786|(?<=GDF_)Cross_On_Screen",
        "class": "769|77[0-4]|780|783|(?<=GDF_)(Left|Right|Foot|Tongue|Up|Down)",
        "feedback": "781|(?<=GDF_)Feedback_Continuous",
        "end": "800|(?<=GDF_)End_Of_Trial",
        "rejected": "1023",
    }.items()
}
_LONGEST_ARROW_S = 2.0
#: The parts of a trial lie within this time of its arrow.
_REACH_S = 10.0


def as_trials(path: Path, cues: Sequence[Cue]) -> list[Cue]:
    """An arrow lasts through its imagery, what comes before it ends there, and a rejected trial is marked bad.

    The cues are in order of time, and instants have no length yet.
    """
    role_of = {
        label: next((role for role, pattern in _ROLES.items() if pattern.fullmatch(label)), "")
        for label in {cue.label for cue in cues}
    }
    if "class" not in role_of.values():
        return list(cues)
    by_role = {role: [cue for cue in cues if role_of[cue.label] == role] for role in _ROLES}

    def following(role: str, time_s: float) -> Cue:
        place = bisect_right(by_role[role], time_s, key=lambda cue: cue.onset_s)
        near = (cue for cue in by_role[role][place : place + 1] if cue.onset_s <= time_s + _REACH_S)
        return next(near, Cue(math.inf, 0.0, ""))

    def imagery_end_s(onset_s: float) -> float:
        next_s = min(following(role, onset_s + SHORTEST_CUE_S).onset_s for role in ("start", "class"))
        feedback, end = following("feedback", onset_s - SAME_EVENT_S), following("end", onset_s)
        stated_s = [end.onset_s] * (end.onset_s < next_s)
        stated_s += [feedback.end_s] * (feedback.duration_s > 0 and feedback.onset_s < next_s)
        return min(next_s, *(stated_s or [onset_s + LONGEST_CUE_S]))

    def timed(cue: Cue) -> Cue:
        role, arrow_s = role_of[cue.label], following("class", cue.onset_s - SAME_EVENT_S).onset_s
        if role == "class" and cue.duration_s < _LONGEST_ARROW_S:
            return replace(cue, duration_s=max(cue.duration_s, imagery_end_s(cue.onset_s) - cue.onset_s))
        if role in ("start", "cross") and cue.onset_s + SAME_EVENT_S < arrow_s < math.inf:
            return replace(cue, duration_s=min(cue.duration_s or math.inf, arrow_s - cue.onset_s))
        if role == "rejected" and arrow_s < math.inf:
            return Cue(cue.onset_s, cue.duration_s or imagery_end_s(arrow_s) - cue.onset_s, "BAD_trial")
        return cue

    if arrow := next((cue for cue in by_role["class"] if 0 < cue.duration_s < timed(cue).duration_s), None):
        warn(
            path,
            f"{arrow.label} is taken for an arrow of the Graz protocol, so its {arrow.duration_s:.3g} s become the "
            f"{timed(arrow).duration_s:.3g} s of the imagery. To change that, give lengths of {_LONGEST_ARROW_S:g} s "
            "or more, or other names, in an _events.tsv.",
        )
    return [timed(cue) for cue in cues]
