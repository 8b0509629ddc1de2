"""What a process does around its nodes: confine discovery, start ROS, and end in order on a signal."""

import gc
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import rclpy
from rclpy.signals import SignalHandlerOptions
from threadpoolctl import threadpool_limits

from bci_limb_nodes.network import ROS_RANGE, discovery_range

#: The longest that a spinning thread takes to notice that it should end.
SPIN_S = 0.2


@contextmanager
def ros_process(arguments: Sequence[str] = ()) -> Iterator[threading.Event]:
    """Start ROS, and give an event that Ctrl-C, a closed terminal or a termination request sets.

    rclpy's own handlers would shut ROS down at once, before the limb is halted and the bag is closed.
    """
    os.environ[ROS_RANGE] = discovery_range(os.environ)
    interrupted = threading.Event()
    before = {
        number: signal.signal(number, lambda *_: interrupted.set())
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    }
    rclpy.init(args=list(arguments), signal_handler_options=SignalHandlerOptions.NO)
    try:
        yield interrupted
    finally:
        rclpy.try_shutdown()
        for number, handler in before.items():
            signal.signal(number, handler)


def settle() -> None:
    """Call this once the nodes have started, to keep pauses out of the loop."""
    # The matrices are small, so threads in the maths libraries only cost time.
    threadpool_limits(1)
    # A full collection would otherwise walk through every library's objects, for longer than a stop may take.
    gc.freeze()
