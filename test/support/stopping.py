"""The whole graph, each node in its own process, driving the real firmware in simavr; and ways to break it.

The limb has a motor and a pair of valves, which run on unless they are stopped, and a slow servo, which would show a
jump. The model has no class for rest, so the limb is always moving when a fault strikes.
"""

import random
import signal
import time
from collections import namedtuple
from contextlib import ExitStack, closing

from std_msgs.msg import Empty
from std_srvs.srv import Trigger

from bci_limb_nodes.models.file import save_model
from bci_limb_nodes.ros.messages.limb import JOINT_COMMANDS, JOINT_STATES, SAFETY_STATE, STOP, from_any_publisher
from bci_limb_nodes.sources.simulated import simulated_recording
from bci_limb_nodes.training.fit import train
from support.board import JITTER_US, Board
from support.limbs import write_profile
from support.models import with_threshold
from support.probe import Probe
from support.processes import Processes
from support.waiting import wait_until

MOTOR_PIN, SERVO_PIN, VALVE_PINS = 3, 4, (14, 15)

#: ``strike`` and ``mend`` take the graph. ``mend`` may be None.
Fault = namedtuple("Fault", "name strike mend")


def _signalling(node, number):
    return lambda graph: graph.nodes[node].send_signal(number)


def _frozen(name, node):
    return Fault(name, _signalling(node, signal.SIGSTOP), _signalling(node, signal.SIGCONT))


def _killed(name, node):
    return Fault(name, _signalling(node, signal.SIGKILL), lambda graph: graph.start(node))


FAULTS = [
    Fault("Stop service", lambda graph: graph.ask("stop"), None),
    Fault("Stop topic", lambda graph: graph.stop_topic.publish(Empty()), None),
    Fault("Stop button", lambda graph: graph.board.press_stop(), lambda graph: graph.board.release_stop()),
    _frozen("Headset silent", "headset"),
    _frozen("Decoder frozen", "decoder"),
    _frozen("Hardware node frozen", "hardware"),
    Fault("Cable pulled", lambda graph: graph.board.unplug(), lambda graph: graph.board.plug()),
    Fault("Line cut", lambda graph: graph.board.cut_line(), lambda graph: graph.board.cut_line(False)),
    Fault("Noise on the line", lambda graph: graph.board.noise(), lambda graph: graph.board.noise(0)),
    _killed("Decoder killed", "decoder"),
    _killed("Hardware node killed", "hardware"),
]


class MovingGraph(ExitStack):
    def __init__(self, folder):
        super().__init__()
        try:
            self._set_up(folder)
        except BaseException:
            self.close()
            raise

    def _set_up(self, folder):
        self._spawn = self.enter_context(closing(Processes(folder)))
        self.board = self.enter_context(Board(folder))
        probe = self.enter_context(closing(Probe()))
        profile = write_endless_profile(folder)
        self._parameters = {
            "hardware": {"profile": profile, "driver": f"arduino:{self.board.port}"},
            "decoder": {"profile": profile, "model": write_restless_model(folder / "restless.model")},
            "headset": {"sources": ["sim"]},
        }
        self.nodes = {}
        for name in self._parameters:
            self.start(name)
        self.safety = probe.hear(SAFETY_STATE)
        self._flows = [probe.hear(from_any_publisher(topic, 1)) for topic in (JOINT_COMMANDS, JOINT_STATES)]
        self.joint_states = self._flows[1]
        self._clients = {name: probe.node.create_client(Trigger, name) for name in ("arm", "stop", "reset")}
        self.stop_topic = probe.publisher(STOP, subscribers=2)
        self._rng = random.Random(0)

    def start(self, name):
        self.nodes[name] = self._spawn(name, **self._parameters[name])

    def ask(self, service):
        """Whether the service agreed. A request to a node that has just restarted can be lost."""
        future, give_up_s = self._clients[service].call_async(Trigger.Request()), time.monotonic() + 2
        wait_until(lambda: future.done() or time.monotonic() > give_up_s)
        return future.done() and future.result().success

    def measure(self, fault):
        """Break the moving graph and mend it. Gives the time to stop, or None if the limb had paused by itself."""
        self.get_moving()
        time.sleep(self._rng.uniform(0.3, 0.38))
        was_moving, struck_s = self.valve_is_open(), time.monotonic()
        fault.strike(self)
        self.board.wait(0.4)
        if "Hardware node" not in fault.name:
            wait_until(lambda: self.safety[-1].state != "armed", "the limb to be disarmed or stopped")
        wait_until(lambda: abs(self.board.pulse_us(MOTOR_PIN) - 1500) <= JITTER_US, "the motor to stop")
        self.board.wait(0.1)
        stopped_s, mended_s = self._last_motion_s(), time.monotonic()

        if fault.mend:
            fault.mend(self)
        self._wait_for_flow()
        self.board.wait(0.3)
        assert self._last_motion_s() < mended_s, "mending the fault moved the limb"
        if fault.name == "Hardware node killed":
            # A new node's topics are discovered one by one.
            wait_until(lambda: self.safety[-1].state != "armed", "news that the limb is not armed", 5)
        assert self.safety[-1].state != "armed"
        return stopped_s - struck_s if was_moving and stopped_s > struck_s else None

    def get_moving(self):
        wait_until(self._try_to_move, "the limb to move", 120)

    def _try_to_move(self):
        self._wait_for_flow()
        if self.safety and self.safety[-1].state != "armed" and self.ask("reset") and self.ask("arm"):
            self._wait_for_flow()
        return self.valve_is_open()

    def _wait_for_flow(self):
        for heard in self._flows:
            heard.clear()
        wait_until(lambda: all(len(heard) >= 3 for heard in self._flows), "commands and joint states", 120)

    def valve_is_open(self):
        return self.board.is_high(VALVE_PINS[0])

    def _last_motion_s(self):
        return self.board.last_motion_s((MOTOR_PIN, SERVO_PIN), VALVE_PINS)


def write_endless_profile(folder):
    slide = """<link name="{0}"/><joint name="{0}" type="prismatic"><parent link="base"/><child link="{0}"/>
        <limit lower="0" upper="1000" velocity="{1}" effort="1"/></joint>"""
    slides = "".join(slide.format(*joint) for joint in (("motor", 0.1), ("valves", 0.1), ("servo", 100)))
    (folder / "endless.urdf").write_text(f'<robot name="endless"><link name="base"/>{slides}</robot>')
    pulses, top_speed = {"range": [1000, 2000]}, {"name": "velocity", "speed": 0.1}
    joints = {
        "motor": {"law": top_speed, "motor": {"channel": 0, "zero": 1500, "scale": 5000, **pulses}},
        "valves": {"law": top_speed, "valves": {"positive": 0, "negative": 1}},
        "servo": {
            "law": {"name": "velocity", "speed": 20},
            "servo": {"channel": 1, "zero": 1000, "scale": 1, **pulses},
        },
    }
    onwards = dict.fromkeys(joints, 1)
    return write_profile(folder, joints, "endless.urdf", {"left": onwards, "right": dict(onwards)})


def write_restless_model(path):
    """A model that always commands left or right."""
    model = train([simulated_recording(duration_s=120)], {"elbow_flex": "right", "elbow_extend": "left"}, "riemann")
    save_model(with_threshold(model, 0.0), path)
    return path
