"""Runs a whole graph in one process."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager

from rclpy.parameter import Parameter

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.graph import NodeSpec
from bci_limb_nodes.ros.runtime.base import LimbNode
from bci_limb_nodes.ros.runtime.catalogue import node_class
from bci_limb_nodes.ros.runtime.claim import claim_name
from bci_limb_nodes.ros.runtime.executor import LeanExecutor
from bci_limb_nodes.ros.runtime.monitor import Monitor
from bci_limb_nodes.ros.runtime.process import SPIN_S, announce_reach, ros_process, settle
from bci_limb_nodes.ros.runtime.transitions import log_failed_transitions

#: Each has a thread of its own, so that no other node's work can delay a stop.
_URGENT = ("hardware", "wheelchair", "room")
#: After the last sample, the time for what is on its way to arrive.
_DRAIN_S = 0.15


def run_graph(specs: Sequence[NodeSpec], say: Callable[[str], None]) -> bool:
    """Run until a node has finished or, giving True, until interrupted. The limb stops first, the bag closes last."""
    with ros_process() as interrupted, ExitStack() as stack:
        nodes: list[LimbNode] = []
        for _ in _start_up(specs, nodes, stack):
            if interrupted.is_set():
                return True
        settle()
        executor, monitor = LeanExecutor(), stack.enter_context(closing(Monitor()))
        stack.callback(executor.shutdown)
        for node in nodes:
            if node.NAME in _URGENT:
                stack.enter_context(_on_own_thread(node))
            else:
                executor.add_node(node)
        while not (interrupted.is_set() or any(node.finished for node in nodes)):
            executor.spin_once(SPIN_S)
            monitor.poll()
        failure = next((node.failure for node in nodes if node.failure is not None), None)
        if failure is not None:
            raise failure
        if not interrupted.is_set():
            _drain(executor)
        lines = [line for node in nodes for line in node.summary()]
    for line in lines:
        say(line)
    if shortfalls := [node.shortfall for node in nodes if node.shortfall]:
        raise InputError("\n".join(shortfalls))
    return interrupted.is_set()


def _start_up(specs: Sequence[NodeSpec], nodes: list[LimbNode], stack: ExitStack) -> Iterator[None]:
    """Fill ``nodes`` and start them. It yields after each slow step, where it may be given up."""
    for spec in specs:
        nodes.append(_create(spec, stack))
        yield
    announce_reach(nodes[0].log)
    for node in sorted(nodes, key=lambda node: (node.NAME != "recorder", node.NAME in _URGENT)):
        stack.callback(node.stop)
    # Nothing is armed or recorded until every node has accepted its settings.
    for node in sorted(nodes, key=lambda node: node.NAME == "recorder"):
        node.prepare()
        yield
    for node in nodes:
        node.check_supply({kind for other in nodes for kind in other.needs})
    for node in nodes:
        node.start()
        yield


def _create(spec: NodeSpec, stack: ExitStack) -> LimbNode:
    overrides = [Parameter(name, value=value) for name, value in spec.parameters.items()]
    node = node_class(spec.name)(parameter_overrides=overrides)
    stack.callback(node.destroy_node)
    stack.enter_context(claim_name(node))
    log_failed_transitions(node)
    return node


@contextmanager
def _on_own_thread(node: LimbNode) -> Iterator[None]:
    executor, leaving = LeanExecutor(), threading.Event()
    executor.add_node(node)

    def spin() -> None:
        try:
            while not leaving.is_set():
                executor.spin_once(SPIN_S)
        except Exception as error:  # noqa: BLE001 (the main thread raises it)
            node.failure, node.finished = error, True

    thread = threading.Thread(target=spin, name=node.NAME)
    thread.start()
    try:
        yield
    finally:
        leaving.set()
        thread.join()
        executor.shutdown()


def _drain(executor: LeanExecutor) -> None:
    # Counted in spins as well as in time, since one slow callback could use up all the time.
    end_s, n_spins = time.monotonic() + _DRAIN_S, 0
    while time.monotonic() < end_s or n_spins < 20:
        executor.spin_once(0.005)
        n_spins += 1
