"""The console node: serves the browser page, and passes its buttons on."""

from collections.abc import Collection, Mapping
from concurrent.futures import Future
from typing import Any

import rclpy
from std_msgs.msg import Empty
from std_srvs.srv import Trigger

from bci_limb.srv import SaveModel
from bci_limb_nodes.console.feed import Context, Graph, Tap, feed_classes
from bci_limb_nodes.ros.messages.limb import SAFETY_STATE, STOP, STOP_SERVICE
from bci_limb_nodes.ros.parts.tap import NodeTap
from bci_limb_nodes.ros.runtime.base import OK, LimbNode, Status
from bci_limb_nodes.ros.runtime.catalogue import all_topics
from bci_limb_nodes.ros.runtime.parameters import Parameter

_SERVICE_TYPES = {"calibration/save": SaveModel}


class ConsoleNode(LimbNode):
    """It has no subscription while no browser is connected, and all its work is done on the server's thread."""

    NAME = "console"
    PARAMETERS = (
        Parameter("port", 8642, "The port on 127.0.0.1. If it is 0 or busy, a free one is taken.", (0, 65535)),
        Parameter("profile", "", "The limb's profile, beside whose URDF its meshes are looked for."),
    )

    def __init__(self, **node_options: Any) -> None:
        super().__init__(**node_options)
        self._listener: Any = None
        self._callers: dict[str, Any] = {}

    def configure(self) -> None:
        self._topics = {topic.name: topic for topic in all_topics()}
        self._stop = self.add_publisher(STOP)
        for name in {name for feed in feed_classes().values() for name in feed.SERVICES} - {STOP_SERVICE}:
            self._callers[name] = self.create_client(_SERVICE_TYPES.get(name, Trigger), name)
        self._listener = rclpy.create_node(
            f"{self.get_name()}_listener",
            namespace=self.get_namespace(),
            context=self.context,
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
        )

    def activate(self) -> None:
        # Every recorder imports this module to learn its topics, and should not wait for a web server.
        from bci_limb_nodes.console.server import Server

        context = Context(self.get_namespace(), self.setting("profile"))
        self._server = Server(Graph(self._tap, self._call), context, self.setting("port"))
        print(f"Console: {self._server.address}", flush=True)

    def deactivate(self) -> None:
        self._server.close()

    def cleanup(self) -> None:
        while self._callers:
            self.destroy_client(self._callers.popitem()[1])
        listener, self._listener = self._listener, None
        if listener is not None:
            listener.destroy_node()

    def diagnose(self) -> list[Status]:
        return [Status("page", OK, self._server.address, {"browsers": self._server.n_browsers})]

    def _tap(self, names: Collection[str]) -> Tap:
        return NodeTap(self._listener, {self.resolve_topic_name(name): self._topics[name] for name in names})

    def _call(self, service: str, fields: Mapping[str, Any]) -> Future[tuple[bool, str]]:
        answer: Future[tuple[bool, str]] = Future()
        answer.set_running_or_notify_cancel()
        if service == STOP_SERVICE:
            # The topic reaches everything that moves, and goes out at once even if this node's executor is busy.
            self._stop.publish(Empty())
            heard = bool(self.count_publishers(self.resolve_topic_name(SAFETY_STATE.name)))
            answer.set_result((heard, "sent" if heard else "No hardware node is there to stop."))
        elif (client := self._callers[service]).service_is_ready():
            client.call_async(_request(client.srv_type, fields)).add_done_callback(
                lambda done: answer.set_result((done.result().success, done.result().message))
            )
        else:
            # A request that waited for its node could arm a limb long after the click.
            answer.set_result((False, f"No node offers the service {service}."))
        return answer


def _request(service_type: Any, fields: Mapping[str, Any]) -> Any:
    """Raises ``ValueError`` unless each field is one of the request's texts."""
    types = service_type.Request.get_fields_and_field_types()
    for name, value in fields.items():
        if types.get(name) != "string" or not isinstance(value, str):
            raise ValueError(name)
        value.encode()
    return service_type.Request(**fields)
