"""Talks to a running hardware node, as a lab's own code would."""

import time

from std_srvs.srv import Trigger

from bci_limb_nodes.ros.messages.limb import JOINT_COMMANDS, JOINT_STATES, SAFETY_STATE, trajectory_message
from support.waiting import wait_until


class Operator:
    def __init__(self, probe, namespace=""):
        self.probe, self._namespace = probe, namespace
        self.safety = probe.hear(SAFETY_STATE, f"{namespace}/{SAFETY_STATE.name}")
        self.joint_states = probe.hear(JOINT_STATES, f"{namespace}/{JOINT_STATES.name}")
        self._publisher = None

    def call(self, service):
        return self.probe.call(Trigger, f"{self._namespace}/{service}")

    def wait_for_state(self, state):
        wait_until(lambda: self.safety and self.safety[-1].state == state, f"the limb to be {state}")
        return self.safety[-1]

    def position(self, joint="elbow"):
        """From a message that arrives after this call."""
        n_heard = len(self.joint_states)
        wait_until(lambda: len(self.joint_states) > n_heard, "joint states")
        return self.joint_states[-1].position[self.joint_states[-1].name.index(joint)]

    def publish(self, message):
        if self._publisher is None:
            self._publisher = self.probe.publisher(JOINT_COMMANDS, f"{self._namespace}/joint_commands", subscribers=1)
        self._publisher.publish(message)
        time.sleep(0.03)

    def send(self, **targets):
        self.publish(trajectory_message(targets, 0.0))

    def drive(self, joint, target):
        wait_until(
            lambda: self.send(**{joint: target}) or abs(self.position(joint) - target) < 1e-3, "the joint to arrive"
        )
