import threading

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from bci_limb_nodes.ros.messages.topics import DIAGNOSTICS
from support.waiting import wait_until


class Probe:
    """A real ROS node, called ``probe``, that spins on its own thread."""

    def __init__(self):
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node("probe", context=self._context, start_parameter_services=False)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._closing = threading.Event()
        self._diagnostics = None
        self._clients = {}
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def _spin(self):
        while not self._closing.is_set():
            self._executor.spin_once(0.05)

    def add_node(self, name):
        """Another node, with parameter services, that spins along."""
        node = rclpy.create_node(name, context=self._context)
        self._executor.add_node(node)
        return node

    def hear(self, topic, name=None):
        """A list that grows with each message of a ``Topic``."""
        heard = []
        self.node.create_subscription(topic.message, name or topic.name, heard.append, topic.qos)
        return heard

    def publisher(self, topic, name=None, subscribers=0):
        publisher = self.node.create_publisher(topic.message, name or topic.name, topic.qos)
        wait_until(lambda: publisher.get_subscription_count() >= subscribers, f"subscribers of {topic.name}")
        return publisher

    def call(self, service_type, name, **request):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(service_type, name)
        client = self._clients[name]
        wait_until(client.service_is_ready, f"the service {name}")
        future = client.call_async(service_type.Request(**request))
        wait_until(future.done, f"an answer from {name}")
        return future.result()

    def status(self, name, condition=lambda status: True):
        """Wait for the newest entry of /diagnostics with this name, such as "/decoder: signal", to meet a condition."""
        if self._diagnostics is None:
            self._diagnostics = self.hear(DIAGNOSTICS)

        def newest():
            entries = (status for array in self._diagnostics[::-1] for status in array.status if status.name == name)
            status = next(entries, None)
            return status if status is not None and condition(status) else None

        return wait_until(newest, f"the diagnostic {name}")

    def close(self):
        self._closing.set()
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()
