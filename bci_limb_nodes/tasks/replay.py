"""Closes the loop without a person, on signal time: the decoder, the behaviour, the supervisor and the physics."""

from collections.abc import Iterator

from bci_limb_nodes.control.behaviour import open_behaviour
from bci_limb_nodes.control.command import LIFE_S, Command
from bci_limb_nodes.hardware.driver import TICK_S, open_driver
from bci_limb_nodes.hardware.latch import Latch
from bci_limb_nodes.hardware.supervisor import Supervisor
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.pipeline import Decision, Pipeline
from bci_limb_nodes.robots.profile import Profile
from bci_limb_nodes.signals.blocks import REST
from bci_limb_nodes.tasks.splice import CueSplicer
from bci_limb_nodes.tasks.stand_in import StandIn
from bci_limb_nodes.tasks.task import Scene, Task, Trial

#: The person rests for this long before each trial, which begins with the limb at home.
_PAUSE_S = 4.0


class SimulatedLimb:
    """What the decoder node and the hardware node do with a decision."""

    def __init__(self, task: Task, profile: Profile, model: Model) -> None:
        self._behaviour, self.latch = open_behaviour(profile, model.signal), Latch()
        self._supervisor = Supervisor(profile, open_driver(task.DRIVER, profile), self.latch)
        self._now_s: float | None = None

    def follow(self, decision: Decision) -> Scene:
        supervisor, time_s = self._supervisor, decision.time_s
        if self._now_s is None:
            supervisor.tick(time_s)
            self._now_s = time_s
            self.latch.arm("at start")
        while self._now_s + TICK_S <= time_s + 1e-9:
            self._now_s += TICK_S
            supervisor.tick(self._now_s)
        targets = self._behaviour.step(decision.efforts, decision.leads, time_s, supervisor.positions)
        supervisor.command([Command(list(targets), list(targets.values()), LIFE_S)], self._now_s)
        return Scene(time_s, supervisor.positions, supervisor.feedback.objects, self._behaviour.view())


def replay_trials(
    task: Task, model: Model, splicer: CueSplicer, n_trials: int, assisted: bool, shuffled: bool = False
) -> Iterator[Trial]:
    profile, wish = task.variant(assisted), ""
    pipeline, n_hop = Pipeline(model, profile.dwell_s), round(model.layout.hop_s * splicer.info.rate_hz)

    def decisions() -> Iterator[Decision]:
        while True:
            yield from pipeline.push(splicer.take(wish or REST, n_hop))

    flow = decisions()
    for _ in range(n_trials):
        if shuffled:
            splicer.shuffle()
        wish, limb, stand_in = "", SimulatedLimb(task, profile, model), StandIn(task, profile, model.signal)
        for _ in range(round(_PAUSE_S / model.layout.hop_s)):
            next(flow)
        task.begin(scene := limb.follow(next(flow)))
        while (trial := task.judge(scene)) is None:
            wish = stand_in.wish(scene)
            scene = limb.follow(next(flow))
        yield trial
