"""Runs one node in a process of its own."""

import sys
from contextlib import ExitStack

from rclpy.utilities import remove_ros_args

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.ros.runtime.catalogue import node_class
from bci_limb_nodes.ros.runtime.claim import claim_name
from bci_limb_nodes.ros.runtime.executor import LeanExecutor
from bci_limb_nodes.ros.runtime.process import SPIN_S, announce_reach, ros_process, settle
from bci_limb_nodes.ros.runtime.transitions import log_failed_transitions


def run_node(name: str) -> None:
    """Run a node until it is interrupted or its work is over. ROS arguments come from the command line."""
    try:
        with ros_process(sys.argv) as interrupted, ExitStack() as stack:
            node = node_class(name)()
            try:
                stack.enter_context(claim_name(node))
                announce_reach(node.log)
                log_failed_transitions(node)
                if stray := remove_ros_args(sys.argv)[2 if sys.argv[1:2] == [name] else 1 :]:
                    node.log.warning(f"Ignoring {' '.join(stray)}. Give settings as in --ros-args -p NAME:=VALUE.")
                autostart = node.setting("autostart")
                if autostart:
                    node.start()
                settle()
                with LeanExecutor() as executor:
                    executor.add_node(node)
                    while not (interrupted.is_set() or (autostart and node.finished)):
                        executor.spin_once(SPIN_S)
            finally:
                node.stop()
                node.destroy_node()
            if autostart and node.failure is not None:
                raise node.failure
    except InputError as error:
        sys.exit(f"{name}: {error}")
