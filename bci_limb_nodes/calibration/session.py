"""One guided calibration, from the signal check to the library."""

import random
from concurrent.futures import Future
from dataclasses import replace

from bci_limb_nodes.calibration.check import SignalCheck
from bci_limb_nodes.calibration.coach import Coach
from bci_limb_nodes.calibration.cue_scheduler import READY_S, CueScheduler
from bci_limb_nodes.calibration.mimic import Mimic
from bci_limb_nodes.calibration.plan import plan_steps
from bci_limb_nodes.calibration.recorder import SessionRecorder
from bci_limb_nodes.calibration.state import CalibrationProgress, Stage
from bci_limb_nodes.calibration.trainer import Outcome, Trainer
from bci_limb_nodes.decoding.catalogue import decoder_class
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.library import Library
from bci_limb_nodes.signals.blocks import Block, Cue, Kind
from bci_limb_nodes.signals.envelope import MIN_RATE_HZ
from bci_limb_nodes.training.fit import check_gate

#: A longer gap in the signal spoils the step that it falls in.
_GAP_S = 1.0


class CalibrationSession:
    """Its clock is the signal that the decoder reads. Each request gives why it is refused, or ``""``."""

    def __init__(self, trainer: Trainer, recorder: SessionRecorder, lead_s: float = 0.0) -> None:
        protocol, decoder = trainer.protocol, decoder_class(trainer.protocol.decoder)
        decoder.check_installed()
        check_gate(protocol.decoder, decoder, trainer.false_starts)
        self.kind: Kind = decoder.kind
        self.stage = Stage.CHECKING
        #: Set from outside: a reason not to give cues, such as a silent headset or an armed limb.
        self.obstacle = ""
        self.failure: Exception | None = None
        #: The model's name in the library, once it is there.
        self.saved_as = ""
        self._trainer, self._recorder = trainer, recorder
        needed = [(self.kind, decoder.min_rate_hz), *((kind, 0.0) for kind in decoder.other_kinds)]
        self._check = SignalCheck([*needed, ("emg", MIN_RATE_HZ)] if trainer.teacher == "emg" else needed)
        self._scheduler = CueScheduler(plan_steps(protocol, random.Random()), lead_s)
        self._mimic = Mimic(protocol.joints, self._scheduler.steps)
        self._now_s = 0.0
        self._outcome: Future[Outcome] = Future()
        self._report: list[str] = []
        self._good = False
        self._coached = decoder.fits_quickly and trainer.teacher == "cues"
        self._coach: Coach | None = None
        self._ending: list[str] = []

    @property
    def taking(self) -> bool:
        """Whether signals belong in the bag."""
        return self.stage in (Stage.RECORDING, Stage.PAUSED)

    def push(self, block: Block) -> list[Cue]:
        """The cues that are due once this block has arrived."""
        if self.stage in (Stage.CHECKING, Stage.PAUSED):
            self._check.push(block)
        if block.info.kind != self.kind or not block.samples.size:
            return []
        before_s, self._now_s = self._now_s, block.newest_s
        if self.stage is not Stage.RECORDING:
            return []
        if abs(block.info.time_s(block.first_index) - before_s) > _GAP_S:
            self._scheduler.repeat(self._now_s)
        cues = self._scheduler.advance(self._now_s)
        self._give_feedback(block, cues)
        if self._scheduler.paused and not self._scheduler.finished:
            self.stage = Stage.PAUSED
        return cues

    def poll(self) -> None:
        """Go on to training once the cues are over, and to the review once that is."""
        if self.stage is Stage.RECORDING and self._scheduler.finished:
            self.finish()
        if self.stage is Stage.TRAINING and self._outcome.done():
            if isinstance(error := self._outcome.exception(), Exception):
                self.fail(error)
                return
            outcome = self._outcome.result()
            self._report, self._good = [*self._ending, *outcome.lines], outcome.model.is_good
            self.stage = Stage.REVIEW

    def start(self) -> str:
        """Begin, or go on after a pause."""
        if self.stage is not Stage.CHECKING and not self.taking:
            return "The cues are over."
        if problem := self._problem():
            return problem
        self._scheduler.resume(self._now_s)
        self.stage = Stage.RECORDING
        return ""

    def pause(self) -> str:
        if not self.taking:
            return "No cues are being given."
        self._scheduler.pause()
        return ""

    def finish(self) -> str:
        """While recording, train on what there is. In review, end without the library."""
        if self.taking:
            try:
                self._recorder.close()
            except InputError as error:
                self.fail(error)
                return str(error)
            self.stage, self._outcome = Stage.TRAINING, self._trainer.start()
        elif self.stage is Stage.REVIEW:
            self._report.append(f"Use it with: {self._trainer.run_command()}")
            self.stage = Stage.DONE
        else:
            return "There is nothing to finish."
        return ""

    def save(self, name: str) -> str:
        """Store the model in the library, and end."""
        if self.stage is not Stage.REVIEW:
            return "There is no model to save."
        try:
            library = Library()
            self.saved_as = library.add(self._outcome.result().model, name.strip() or None)
        except InputError as error:
            return str(error)
        self._report.append(f"Saved as {self.saved_as} in the library, {library.folder}.")
        return self.finish()

    def fail(self, error: Exception) -> None:
        self.failure, self.stage, self._report = error, Stage.FAILED, self.kept()

    def kept(self) -> list[str]:
        """What to tell someone whose calibration ends without a model."""
        if self._recorder.empty:
            return ["Nothing was recorded."]
        return [
            f"What was recorded is kept in {self._recorder.path}.",
            f"Train on it with: {self._trainer.train_command()}",
        ]

    def state(self) -> CalibrationProgress:
        scheduler, place = self._scheduler, self._scheduler.place
        pose = self._mimic.pose(place.number, place.elapsed_s)
        state = CalibrationProgress(
            self.stage,
            self._trainer.protocol.name,
            all_done=scheduler.done_s / scheduler.total_s,
            left_s=scheduler.total_s - scheduler.done_s,
            joints=tuple(pose),
            positions=tuple(pose.values()),
        )
        if self.stage in (Stage.CHECKING, Stage.PAUSED):
            return replace(state, problem=self._problem(), report=tuple(self._check.findings()))
        if self.stage is not Stage.RECORDING:
            return replace(state, problem=str(self.failure or ""), report=tuple(self._report), good=self._good)
        if self.obstacle:
            return replace(state, prompt="Wait", problem=self.obstacle)
        if place.elapsed_s < 0:
            return replace(state, prompt="Get ready", step_done=max(1 + place.elapsed_s / READY_S, 0.0))
        step = scheduler.steps[place.number]
        step_done = place.elapsed_s / step.duration_s
        return replace(
            state,
            label=step.label,
            prompt=step.prompt,
            hint=step.hint,
            step_done=step_done,
            report=self._coach.lines() if self._coach else (),
        )

    def _give_feedback(self, block: Block, cues: list[Cue]) -> None:
        if not self._coached:
            return
        self._coach = self._coach or Coach(self._trainer.protocol, block.info)
        self._coach.push(block, cues)
        if self._trainer.protocol.ends_early and self._coach.reason_to_end and not self._ending:
            self._ending = [self._coach.reason_to_end]
            self._scheduler.cut_short()

    def _problem(self) -> str:
        return self.obstacle or self._check.problem()
