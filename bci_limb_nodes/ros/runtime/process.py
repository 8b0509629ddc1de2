"""What a process does around its nodes: confine discovery, start ROS, and end in order on a signal."""

import gc
import os
import re
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import rclpy
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.signals import SignalHandlerOptions
from threadpoolctl import threadpool_limits

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.network import HOW_TO_OPEN, ROS_RANGE, discovery_range, open_to_network
from bci_limb_nodes.ros.runtime.background_log import BackgroundLog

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
    try:
        _start_ros(arguments)
        yield interrupted
    finally:
        rclpy.try_shutdown()
        for number, handler in before.items():
            signal.signal(number, handler)


def _start_ros(arguments: Sequence[str]) -> None:
    usage = "Write them like --ros-args -p NAME:=VALUE -r FROM:=TO --params-file FILE"
    try:
        rclpy.init(args=list(arguments), signal_handler_options=SignalHandlerOptions.NO)
    except rclpy_implementation.UnknownROSArgsError as error:
        raise InputError(f"These ROS arguments are not known: {error}. {usage}.") from error
    except (rclpy_implementation.RCLError, UnicodeError) as error:
        # rcl adds the places in its own source.
        cause = " ".join(re.sub(r"^failed to initialize rcl: |, at \S+:\d+", "", str(error)).split()).rstrip(".")
        remedy = f"Check the arguments. {usage}" if "parse" in cause else "Check its arguments and ROS_ variables"
        raise InputError(f"ROS cannot start: {cause}. {remedy}.") from error


def announce_reach(log: BackgroundLog) -> None:
    """A lab's other computers would otherwise see nothing, with no sign of why."""
    if discovery_range(os.environ) == "LOCALHOST" and not open_to_network(os.environ):
        log.info(f"Only this machine can see this graph. To open it: {HOW_TO_OPEN}.")


def settle() -> None:
    """Call this once the nodes have started, to keep pauses out of the loop."""
    # The matrices are small, so threads in the maths libraries only cost time.
    threadpool_limits(1)
    # A full collection would otherwise walk through every library's objects, for longer than a stop may take.
    gc.freeze()
