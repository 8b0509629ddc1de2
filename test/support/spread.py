"""Trials with the nodes on separate hosts. Each watches from the hardware's host, in a process of its own."""

import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing

from bci_limb_nodes.network import OWN_RANGE, ROS_RANGE
from bci_limb_nodes.ros.messages import topics
from support.probe import Probe
from support.processes import Processes
from support.stopping import Fault, MovingGraph


def in_new_process(trial, *arguments):
    """Fast DDS looks at a process's network interfaces only once, so one that has used ROS cannot change hosts."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(trial, *arguments).result()


class _SpreadGraph(MovingGraph):
    def __init__(self, folder, hosts):
        self._hosts = hosts
        super().__init__(folder)

    def start(self, name):
        with self._hosts.on(name):
            super().start(name)


def stop_times_s(hosts, folder, names):
    """Cut each of these hosts' links while the limb moves, and mend it. That must neither arm nor move the limb."""
    faults = [
        Fault(name, lambda _, name=name: hosts.cut(name), lambda _, name=name: hosts.mend(name)) for name in names
    ]
    with hosts.on("hardware"), _SpreadGraph(folder, hosts) as graph:
        # A trial in which the limb had paused by itself measures nothing.
        return {fault.name: next(filter(None, (graph.measure(fault) for _ in range(5)))) for fault in faults}


def namespaces_heard(hosts, folder):
    """Under a sourced ROS 2, another host starts a node as it comes in /closed, and one that is opened in /open."""
    os.environ.update({"ROS_DISTRO": "jazzy", ROS_RANGE: "SUBNET"})
    with hosts.on("hardware"), closing(Processes(folder)) as spawn, closing(Probe()) as probe:
        with hosts.on("headset"):
            closed = spawn("headset", "-r", "__ns:=/closed", sources=["sim"])
            os.environ[OWN_RANGE] = "SUBNET"
            spawn("headset", "-r", "__ns:=/open", sources=["sim"])
        heard = probe.hear(topics.DIAGNOSTICS)
        probe.status("/open/headset: source sim")
        time.sleep(4)
        assert closed.poll() is None, closed.output()
        return {status.hardware_id for array in heard for status in array.status}
