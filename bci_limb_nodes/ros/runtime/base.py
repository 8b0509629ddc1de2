"""What every node shares: the lifecycle, checked parameters and diagnostics."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import rclpy.parameter
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.exceptions import ParameterException
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.ros.messages.services import SERVICES
from bci_limb_nodes.ros.messages.topics import DIAGNOSTICS, Topic
from bci_limb_nodes.ros.runtime.background_log import BackgroundLog
from bci_limb_nodes.ros.runtime.mismatches import unheard_publishers
from bci_limb_nodes.ros.runtime.parameters import Parameter
from bci_limb_nodes.signals.blocks import Kind

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
AUTOSTART = Parameter("autostart", True, "Configure and activate at start. Turn off under a lifecycle manager.")
DIAGNOSTICS_PERIOD_S = 1.0


@dataclass(frozen=True)
class Status:
    """One entry of ``/diagnostics``."""

    name: str
    level: bytes
    message: str
    values: Mapping[str, object] = field(default_factory=dict)
    #: Whether the user must be told, so that the message goes to the log too, when it first appears.
    logged: bool = False


class LimbNode(LifecycleNode):
    """A lifecycle node whose subclasses fill in ``configure``, ``activate``, ``deactivate`` and ``cleanup``.

    A hook that raises ``InputError`` fails its transition. Publishers, subscriptions, services and timers made
    through this class during ``configure`` are destroyed after ``cleanup``. Callbacks run only while active.
    """

    NAME: ClassVar[str]
    PARAMETERS: ClassVar[tuple[Parameter, ...]] = ()
    #: The topics that the node may publish. The recorder and the manual read this.
    PUBLISHES: ClassVar[tuple[Topic, ...]] = ()

    def __init__(self, **node_options: Any) -> None:
        try:
            super().__init__(self.NAME, **node_options)
        # Raised for the parameters that rclpy declares itself, such as use_sim_time.
        except ParameterException as error:
            raise InputError(f"{self.NAME} node: {error}.") from error
        self.active = False
        #: Set by a node whose work is over, such as a headset at the end of its file.
        self.finished = False
        #: Why the last transition failed, or why the node cannot go on.
        self.failure: Exception | None = None
        #: What the last hook to fail has raised, where ``failure`` keeps the first.
        self.transition_error: Exception | None = None
        #: What the node has failed to do, though the graph went on. It makes a run end with an error.
        self.shortfall = ""
        #: The signals that the configured node cannot work without.
        self.needs: tuple[Kind, ...] = ()
        self.log = BackgroundLog(self)
        self._configured = False
        self._undo: list[Callable[[], object]] = []
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._declared = {parameter.name: parameter for parameter in (*self.PARAMETERS, AUTOSTART)}
        self.add_on_set_parameters_callback(self._check_parameters)
        for parameter in self._declared.values():
            self._declare(parameter)
        self._diagnostics = self.create_publisher(DIAGNOSTICS.message, DIAGNOSTICS.name, DIAGNOSTICS.qos)
        self.create_timer(DIAGNOSTICS_PERIOD_S, self.publish_diagnostics, clock=self._steady)

    def configure(self) -> None:
        """Read the parameters, open what they name, and create topics and timers."""

    def activate(self) -> None:
        """Start work."""

    def deactivate(self) -> None:
        """Stop work, and leave everything safe."""

    def cleanup(self) -> None:
        """Close what ``configure`` opened. Also called after a ``configure`` that failed half-way."""

    def diagnose(self) -> list[Status]:
        """How the active node is doing."""
        return []

    def summary(self) -> list[str]:
        """What to tell the user at the end of a run."""
        return []

    def check_supply(self, needed: Collection[Kind]) -> None:
        """A node that gives the signals raises ``InputError`` if it knows that one of these will never come."""

    def setting(self, name: str) -> Any:
        """The value of a declared parameter."""
        value = self.get_parameter(name).value
        return [item for item in value if item] if isinstance(self._declared[name].default, list) else value

    def now_ns(self) -> int:
        """The time on the ROS clock."""
        with (clock := self.get_clock().handle):
            return int(clock.get_now().nanoseconds)

    def add_publisher(self, topic: Topic) -> Any:
        """Create a publisher."""
        publisher = self.create_publisher(topic.message, topic.name, topic.qos)
        self._undo.append(lambda: self.destroy_publisher(publisher))
        return publisher

    def add_subscription(self, topic: Topic, callback: Callable[[Any], None]) -> Any:
        """Call ``callback`` with each message."""
        return self._subscribe(topic, self._if_active(callback))

    def add_batch_subscription(self, topic: Topic, callback: Callable[[list[Any]], None], *, raw: bool = False) -> Any:
        """Call ``callback`` with all that is waiting, oldest first, so that a backlog is seen as a whole.

        Each item is a message and its receipt, which holds ``source_timestamp`` and ``received_timestamp``.
        """

        def take(message: Any, receipt: Any) -> None:
            batch = [(message, receipt), *self.take_waiting(subscription)]
            if self.active:
                callback(batch)

        # rclpy gives the receipt to a callback that takes two arguments.
        subscription = self._subscribe(topic, take, raw=raw)
        return subscription

    @staticmethod
    def take_waiting(subscription: Any) -> list[Any]:
        """Take the messages that have arrived but were not yet handed to a callback, with their receipts."""
        with subscription.handle:
            taken = []
            while (item := subscription.handle.take_message(subscription.msg_type, subscription.raw)) is not None:
                taken.append(item)
            return taken

    def serve(self, service_type: Any, name: str, callback: Callable[[Any, Any], Any]) -> None:
        """Offer a service. It answers whenever the node is configured."""
        if name not in SERVICES:
            raise LookupError(f"the service {name} is not declared")
        service = self.create_service(service_type, name, callback)
        self._undo.append(lambda: self.destroy_service(service))

    def add_client(self, service_type: Any, name: str) -> Any:
        """A client of another node's service."""
        client = self.create_client(service_type, name)
        self._undo.append(lambda: self.destroy_client(client))
        return client

    def every(self, period_s: float, callback: Callable[[], None]) -> None:
        """Call ``callback`` on the steady clock, which paused or skewed time cannot stop."""
        timer = self.create_timer(period_s, self._if_active(callback), clock=self._steady)
        self._undo.append(lambda: self.destroy_timer(timer))

    def prepare(self) -> None:
        """Configure, unless that is done, and raise the cause if it fails."""
        if not self._configured:
            self._transit(self.trigger_configure)

    def start(self) -> None:
        """Configure and activate, and raise the cause if either fails."""
        self.prepare()
        self._transit(self.trigger_activate)

    def stop(self) -> None:
        """Deactivate and clean up, from whichever state the node is in."""
        try:
            self._deactivate()
        finally:
            self._cleanup()

    def destroy_node(self) -> None:
        self.log.close()
        super().destroy_node()

    def publish_diagnostics(self) -> None:
        statuses = self.diagnose() if self.active else [Status("state", WARN, "not active")]
        if unheard := unheard_publishers(self):
            statuses.append(Status("publishers", ERROR, "; ".join(unheard), logged=True))
        for status in statuses:
            if status.logged:
                self.log.trouble(status.message)
        if self.failure is not None:
            statuses.append(Status("failure", ERROR, str(self.failure)))
        array = DiagnosticArray()
        array.header.stamp = self.get_clock().now().to_msg()
        array.status = [
            DiagnosticStatus(
                level=status.level,
                name=f"{self.get_fully_qualified_name()}: {status.name}",
                message=status.message,
                hardware_id=self.get_namespace(),
                values=[KeyValue(key=key, value=str(value)) for key, value in status.values.items()],
            )
            for status in statuses
        ]
        self._diagnostics.publish(array)

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.failure, self.shortfall, self.finished, self._configured = None, "", False, True
        result = self._attempt(self.configure)
        if result != TransitionCallbackReturn.SUCCESS:
            self._attempt(self._cleanup)
        return result

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        result = self._attempt(self.activate)
        self.active = result == TransitionCallbackReturn.SUCCESS
        return result

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        return self._attempt(self._deactivate)

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        return self._attempt(self._cleanup)

    def on_shutdown(self, state: LifecycleState) -> TransitionCallbackReturn:
        return self._attempt(self.stop)

    def _transit(self, trigger: Callable[[], TransitionCallbackReturn]) -> None:
        if trigger() != TransitionCallbackReturn.SUCCESS:
            raise self.failure or RuntimeError(f"the {self.NAME} node did not start")

    def _deactivate(self) -> None:
        if self.active:
            self.active = False
            self.deactivate()

    def _cleanup(self) -> None:
        if not self._configured:
            return
        self._configured = False
        try:
            self.cleanup()
        finally:
            while self._undo:
                self._undo.pop()()

    def _attempt(self, hook: Callable[[], None]) -> TransitionCallbackReturn:
        # rclpy swallows whatever a transition raises, so the cause is kept here.
        try:
            hook()
        except Exception as error:  # noqa: BLE001
            self.failure, self.transition_error = self.failure or error, error
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS

    def _subscribe(self, topic: Topic, callback: Callable[..., None], *, raw: bool = False) -> Any:
        # rclpy's own handlers would log a mismatch of QoS from the spinning thread, and without the remedy.
        events = SubscriptionEventCallbacks(use_default_callbacks=False)
        subscription = self.create_subscription(
            topic.message, topic.name, callback, topic.qos, event_callbacks=events, raw=raw
        )
        self._undo.append(lambda: self.destroy_subscription(subscription))
        return subscription

    def _if_active(self, callback: Callable[..., None]) -> Callable[..., None]:
        return lambda *message: callback(*message) if self.active else None

    def _declare(self, parameter: Parameter) -> None:
        # An empty list has no type in ROS; one empty string stands for it.
        default = [""] if parameter.default == [] else parameter.default
        try:
            self.declare_parameter(parameter.name, default, parameter.descriptor)
        except ParameterException as error:
            raise InputError(f"{self.NAME} node: {error}. {parameter.description}") from error

    def _check_parameters(self, changes: list[rclpy.parameter.Parameter]) -> SetParametersResult:
        for change in changes:
            declared = self._declared.get(change.name)
            if declared is None:
                continue
            if self._configured:
                return SetParametersResult(reason=f"{change.name} is read on configure; clean the node up first")
            if declared.choices and change.value not in declared.choices:
                return SetParametersResult(reason=f"{change.name} must be one of: {', '.join(declared.choices)}")
            if change.value != change.value:
                return SetParametersResult(reason=f"{change.name} must be a number")
        return SetParametersResult(successful=True)
