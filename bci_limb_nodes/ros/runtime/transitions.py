"""Says in the log why a transition that was asked for from outside, as by ``ros2 lifecycle set``, has failed."""

import traceback

from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from rclpy.impl.implementation_singleton import rclpy_implementation

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.ros.runtime.base import LimbNode

_LABELS = {
    getattr(Transition, f"TRANSITION_{name}"): name.rpartition("_")[2].lower()
    for name in (
        "CONFIGURE",
        "CLEANUP",
        "ACTIVATE",
        "DEACTIVATE",
        "UNCONFIGURED_SHUTDOWN",
        "INACTIVE_SHUTDOWN",
        "ACTIVE_SHUTDOWN",
    )
}


def log_failed_transitions(node: LimbNode) -> None:
    """The service's answer has no room for a cause, and rclpy logs none."""
    service = next(service for service in node.services if service.srv_type is ChangeState)
    change_state = service.callback

    def answer(request: ChangeState.Request, response: ChangeState.Response) -> ChangeState.Response:
        node.transition_error = None
        try:
            response = change_state(request, response)
        # rclpy would let a number that the present state has no transition for end the node.
        except rclpy_implementation.RCLError:
            response.success = False
        if not response.success:
            name = request.transition.label or _LABELS.get(request.transition.id, request.transition.id)
            node.log.error(f"The transition {name} failed: {_cause(node.transition_error)}")
        return response

    service.callback = answer


def _cause(error: Exception | None) -> str:
    if error is None:
        return "the node's present state has no such transition. 'ros2 lifecycle list' shows those that it has."
    return str(error) if isinstance(error, InputError | OSError) else "".join(traceback.format_exception(error))
