"""The task node: asks for something, judges each trial, and keeps the score. It commands no limb."""

import json
from pathlib import Path
from typing import Any

from std_msgs.msg import String

from bci_limb.msg import Intent, SafetyState
from bci_limb_nodes.control.command import MAX_AGE_S
from bci_limb_nodes.control.shared import GO_BACK, GO_ON, Phase
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.files import check_output
from bci_limb_nodes.hardware.drivers.cups import has_fallen
from bci_limb_nodes.models.file import load_model
from bci_limb_nodes.ros.messages.assistive import SELECTED_JOINT
from bci_limb_nodes.ros.messages.limb import SAFETY_STATE
from bci_limb_nodes.ros.messages.shared import CHOICE_VIEW, SCENE, TASK_VIEW, scene_objects
from bci_limb_nodes.ros.messages.signals import cue_message
from bci_limb_nodes.ros.messages.topics import CUES, INTENT
from bci_limb_nodes.ros.runtime.base import LimbNode
from bci_limb_nodes.ros.runtime.parameters import Parameter
from bci_limb_nodes.ros.runtime.polling import JointWatcher, subscribe_polled
from bci_limb_nodes.signals.blocks import REST, Cue
from bci_limb_nodes.tasks import practice
from bci_limb_nodes.tasks.catalogue import TASKS, open_task
from bci_limb_nodes.tasks.stand_in import StandIn
from bci_limb_nodes.tasks.task import Scene, Trial, describe_trials

_PAUSE_S = 3.0
#: A decoder that re-centres takes its first seconds as the usual, so the person must rest for those.
_FIRST_S = 10.0
#: A simulated person is told again after this long.
_CUE_S = 6.0
#: A real person's wish is known, and recorded as a cue, only if it has stood for this long.
_SHORTEST_CUE_S = 1.0


class TaskNode(LimbNode):
    NAME = "task"
    PARAMETERS = (
        Parameter("task", "drink", "What to do.", choices=tuple(TASKS)),
        Parameter("model", "", "The decoder's model, for its classes."),
        Parameter("profile", "", "The limb's profile. Empty: the task's own."),
        Parameter("trials", 10, "Finish after this many. 0: never.", (0, 10_000)),
        Parameter("seed", 0, "Picks the order of the goals."),
        Parameter("scores", "", "A CSV file to add the score to."),
        Parameter("report", "", "An HTML file to write at the end."),
        Parameter("simulated", False, "Tell the simulated person what to intend, on cues."),
    )
    PUBLISHES = (TASK_VIEW, CUES)

    def configure(self) -> None:
        self._signal = load_model(self.setting("model")).signal
        self._task = open_task(
            self.setting("task"), self.setting("profile"), self._signal.movements, self.setting("seed")
        )
        for name in filter(None, map(self.setting, ("scores", "report"))):
            check_output(Path(name))
        self._scores()
        self._trials: list[Trial] = []
        self._stand_in: StandIn | None = None
        self._objects: dict[str, tuple[float, ...]] = {}
        self._view: dict[str, Any] = {}
        self._armed, self._shown = False, ""
        self._ready_s, self._wish, self._wished_s = _PAUSE_S, REST, 0.0
        self._joints = JointWatcher(self, self._task.profile.joints, MAX_AGE_S)
        self._heard = {
            topic.name: subscribe_polled(self, topic) for topic in (CHOICE_VIEW, SELECTED_JOINT, SCENE, SAFETY_STATE)
        }
        self._views, self._cues = self.add_publisher(TASK_VIEW), self.add_publisher(CUES)
        self.add_batch_subscription(INTENT, lambda batch: self._step(batch[-1][0]))

    def summary(self) -> list[str]:
        if not self._trials:
            return ["No trial was finished."]
        name, lines = self.setting("task"), [describe_trials(self._trials)]
        if scores := self.setting("scores"):
            practice.keep_score(Path(scores), name, Path(self.setting("model")).name, self._trials)
        if report := self.setting("report"):
            practice.write_report(Path(report), name, self._trials, self._scores())
            lines.append(f"Wrote {report}.")
        return lines

    def _scores(self) -> list[Any]:
        return (
            practice.read_scores(Path(self.setting("scores")), self.setting("task")) if self.setting("scores") else []
        )

    def _step(self, intent: Intent) -> None:
        if (scene := self._look(intent.time_s)) is None or self.finished:
            return
        task, wish = self._task, ""
        if self._stand_in is None:
            busy = scene.view.get("action") or any(map(has_fallen, scene.objects.values()))
            if busy or not self._armed:
                self._ready_s = scene.time_s + _PAUSE_S
            if scene.view.get("phase") in (Phase.WAITING, Phase.PAUSED):
                options = {option["name"]: option["class"] for option in scene.view["options"]}
                wish = options.get(GO_BACK, options.get(GO_ON, ""))
            if scene.time_s >= max(self._ready_s, _FIRST_S * self._signal.fades):
                task.begin(scene)
                self._stand_in = StandIn(task, task.profile, self._signal)
        elif (trial := task.judge(scene)) is None:
            wish = self._stand_in.wish(scene)
        else:
            self._trials.append(trial)
            print(f"Trial {len(self._trials)}, {trial.goal}: {trial.outcome} after {trial.time_s:.1f} s.", flush=True)
            self._stand_in, self._ready_s = None, scene.time_s + _PAUSE_S
            self.finished = len(self._trials) == self.setting("trials")
        self._cue(wish or REST, intent, scene)
        self._show(scene)

    def _look(self, time_s: float) -> Scene | None:
        for name, subscription in self._heard.items():
            for message, _ in self.take_waiting(subscription)[-1:]:
                if name == SCENE.name:
                    self._objects = scene_objects(message)
                elif name == SAFETY_STATE.name:
                    self._armed = message.state == SafetyState.ARMED
                else:
                    self._view = json.loads(message.data) if name == CHOICE_VIEW.name else {"joint": message.data}
        positions = self._joints.positions()
        if len(positions) < len(self._task.profile.joints) or (self._task.DRIVER != "sim" and not self._objects):
            if time_s > 10 * _PAUSE_S and positions and not self._objects and self._task.DRIVER != "sim":
                self.failure, self.finished = InputError(f"The task needs the driver {self._task.DRIVER}."), True
            return None
        return Scene(time_s, positions, self._objects, self._view)

    def _cue(self, wish: str, intent: Intent, scene: Scene) -> None:
        """A simulated person is told beforehand. What a real one must have meant is noted afterwards, to train on."""
        held_s, simulated = scene.time_s - self._wished_s, self.setting("simulated")
        if wish == self._wish and held_s < _CUE_S - 1:
            return
        if simulated:
            self._cues.publish(cue_message(Cue(scene.time_s, _CUE_S, wish), intent.header.stamp))
        elif held_s >= _SHORTEST_CUE_S and (self._wish == REST or "phase" in scene.view or self._one_joint_off(scene)):
            self._cues.publish(cue_message(Cue(self._wished_s, held_s, self._wish), intent.header.stamp))
        self._wish, self._wished_s = wish, scene.time_s

    def _one_joint_off(self, scene: Scene) -> bool:
        """With several, the person may have taken them in another order than the stand-in would."""
        pose, tolerances = self._task.route[0], self._task.tolerances
        off = [name for name in pose if abs(scene.positions[name] - pose[name]) > tolerances[name]]
        return set(off) <= self._task.profile.classes.get(self._wish, {}).keys()

    def _show(self, scene: Scene) -> None:
        task, running = self._task, self._stand_in is not None
        marks = task.route[0] if running and len(task.route) == 1 else {}
        limits = {joint.name: joint.limits for joint in task.profile.joints}
        away = scene.view.get("phase") in (Phase.WAITING, Phase.PAUSED)
        waiting = "Send the arm back." if away else "Rest." if self._armed else "Arm the limb."
        view = {
            "prompt": task.prompt if running else waiting,
            "outcomes": [trial.outcome for trial in self._trials[-50:]],
            "trials": self.setting("trials"),
            "marks": {
                name: [limits[name].lower, limits[name].upper, at, task.tolerances[name]] for name, at in marks.items()
            },
        }
        if (text := json.dumps(view)) != self._shown:
            self._shown = text
            self._views.publish(String(data=text))
