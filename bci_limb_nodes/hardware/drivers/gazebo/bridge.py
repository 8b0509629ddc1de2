"""The process between the driver and Gazebo. It runs under whichever Python has Gazebo's bindings.

Those load only before NumPy and rclpy, and often belong to another Python, so this file imports nothing of ours.
Each line in and out is JSON. In come an order, then lists of targets. Out go ``state``, ``poses``, ``fault`` and
``refusal``. When its input ends, however the driver has died, it takes its models away and ends all that it started.
"""

import fcntl
import json
import os
import select
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

#: The versions of gz-transport and gz-msgs that go together: Harmonic's, Ionic's, and later ones.
_BINDINGS = (("13", "10"), ("14", "11"), ("", ""))
_START_S, _SPAWN_S, _END_S = 120.0, 60.0, 5.0
#: A world that is paused still reports its state. After this much silence, it is asked whether it lives.
_SILENCE_S = 0.5
_ANSWER_MS = 1500
_REPORT_S = 0.005
#: How long a limb must not move to count as still, in the world's time, and how long that is waited for.
_STILL_S, _SETTLE_S = 0.2, 10.0


class RefusalError(Exception):
    """What the user is told."""


class Gazebo:
    """The bindings, and the calls that are made with them."""

    def __init__(self) -> None:
        for transport, messages in _BINDINGS:
            with suppress(ImportError):
                self.transport, self._messages = import_module(f"gz.transport{transport}"), f"gz.msgs{messages}"
                self.type("Double")
                return
        sys.exit("Gazebo's Python bindings are not installed")

    def connect(self) -> None:
        self.node = self.transport.Node()

    def type(self, name: str) -> Any:
        module = {"EntityFactory": "entity_factory", "StringMsg_V": "stringmsg_v"}.get(name, name.lower())
        return getattr(import_module(f"{self._messages}.{module}_pb2"), name)

    def ask(self, service: str, request: Any, answer: str = "Boolean", timeout_ms: int = _ANSWER_MS) -> bool:
        return bool(self.node.request(service, request, type(request), self.type(answer), timeout_ms)[0])

    def worlds(self) -> list[str]:
        services = (service.split("/") for service in self.node.service_list())
        return sorted(parts[2] for parts in services if parts[1:2] + parts[3:] == ["world", "control"])


class Bridge:
    def __init__(self, gazebo: Gazebo, order: dict[str, Any], undo: ExitStack) -> None:
        self._gazebo, self._order, self._undo = gazebo, order, undo
        self._world = f"/world/{order['world']}"
        self._server: subprocess.Popen[bytes] | None = None
        self._state: bytes | None = None
        self._poses: bytes | None = None
        self._heard_s = 0.0
        self._unread = b""

    def start(self) -> None:
        gazebo, order = self._gazebo, self._order
        with self._turn():
            gazebo.connect()
            if order["world"] not in (running := gazebo.worlds()):
                self._start_world(running)
            if not self._wait(lambda: f"{self._world}/create" in gazebo.node.service_list(), 10.0):
                raise RefusalError(f"the world {order['world']} takes no new models. Add the UserCommands system to it")
            for file in order["models"]:
                self._create(sdf_filename=file)
            self._spawn()
        if order["gui"] and self._server is not None:
            self._launch("-g")

    def run(self) -> None:
        double, reported = self._gazebo.type("Double"), None
        while True:
            if targets := self._read(_REPORT_S):
                for publisher, target in zip(self._publishers, targets, strict=True):
                    publisher.publish(double(data=target))
            if poses := self._poses:
                self._poses = None
                _say(poses=dict(map(_named_pose, self._gazebo.type("Pose_V").FromString(poses).pose)))
            if (state := self._state) is not reported:
                reported = state
                model = self._gazebo.type("Model").FromString(state)
                positions = {joint.name: joint.axis1.position for joint in model.joint}
                _say(state=positions, time_s=_time_s(model))
            elif time.monotonic() - self._heard_s > _SILENCE_S and (fault := self._fault()):
                _say(fault=fault)
                self._heard_s = time.monotonic()

    def _fault(self) -> str:
        gazebo, asked_s = self._gazebo, time.monotonic()
        if self._server is not None and self._server.poll() is not None:
            return "Gazebo has ended"
        # A world that is only slow answers at once, from another thread.
        if not gazebo.ask("/gazebo/worlds", gazebo.type("Empty")(), "StringMsg_V") or not self._is_there():
            return "" if self._heard_s > asked_s else "Gazebo does not answer, or no longer has the limb"
        self._heard_s = time.monotonic()
        return ""

    def _is_there(self) -> bool:
        return f"{self._topics}/state" in self._gazebo.node.topic_list()

    def _start_world(self, running: list[str]) -> None:
        order = self._order
        if not order["file"]:
            others = f"Those that run are: {', '.join(running)}" if running else "Give both one GZ_IP and GZ_PARTITION"
            raise RefusalError(f"there is no such file, and no running world called {order['world']}. {others}")
        self._server = self._launch("-s", "-r", *order["arguments"], order["file"])
        if not self._wait(lambda: order["world"] in self._gazebo.worlds(), _START_S):
            raise RefusalError(f"Gazebo did not start the world within {_START_S:g} s")

    def _spawn(self) -> None:
        gazebo, order = self._gazebo, self._order
        ours = f"/bci_limb/{order['world']}/"
        taken = {topic.split("/")[3] for topic in gazebo.node.topic_list() if topic.startswith(ours)}
        names = [order["name"], *(f"{order['name']}_{count}" for count in range(2, len(taken) + 2))]
        name = next(name for name in names if name not in taken)
        self._topics = f"{ours}{name}/{os.getpid()}"
        model, double = gazebo.type("Model"), gazebo.type("Double")
        options = gazebo.transport.SubscribeOptions()
        gazebo.node.subscribe_raw(f"{self._topics}/state", self._hear, model.DESCRIPTOR.full_name, options)
        self._publishers = [
            gazebo.node.advertise(f"{self._topics}/servo{at}", double) for at in range(order["n_servos"])
        ]
        place = dict(zip("xyz", order["at_m"] or (0.0, float(len(taken)), 0.0), strict=True))
        description = order["description"].replace(order["topics_mark"], self._topics)
        self._create(sdf=description, name=name, allow_renaming=True, pose={"position": place})
        # The service says yes even to what it cannot read.
        if not self._wait(lambda: self._state and all(each.has_connections() for each in self._publishers), _SPAWN_S):
            raise RefusalError("Gazebo did not take the limb")
        self._undo.callback(self._remove, id=model.FromString(self._state).id)
        if order["scene"]:
            self._add_scene(f"scene_{os.getpid()}", place)

    def _add_scene(self, name: str, place: dict[str, float]) -> None:
        """The limb starts at 0 and would sweep the objects away, so they come once it has stood still."""
        gazebo, seen = self._gazebo, list[tuple[float, list[float]]]()

        def is_still() -> bool:
            model = gazebo.type("Model").FromString(self._state)
            seen.append((_time_s(model), [round(joint.axis1.position, 3) for joint in model.joint]))
            return any(time_s < seen[-1][0] - _STILL_S and pose == seen[-1][1] for time_s, pose in seen)

        self._wait(is_still, _SETTLE_S)
        kind, options = gazebo.type("Pose_V").DESCRIPTOR.full_name, gazebo.transport.SubscribeOptions()
        gazebo.node.subscribe_raw(f"/model/{name}/pose", self._hear_poses, kind, options)
        # The bindings hold the interpreter while they wait, so no answer gets past the limb's states. None is needed.
        scene = gazebo.type("EntityFactory")(sdf=self._order["scene"], name=name, pose={"position": place})
        gazebo.ask(f"{self._world}/create", scene, timeout_ms=100)
        self._undo.callback(self._remove, name=name, type="MODEL")

    def _create(self, **fields: Any) -> None:
        if not self._gazebo.ask(
            f"{self._world}/create", self._gazebo.type("EntityFactory")(**fields), timeout_ms=20000
        ):
            raise RefusalError("Gazebo does not answer")

    def _remove(self, **entity: object) -> None:
        if self._server is None:
            self._gazebo.ask(f"{self._world}/remove", self._gazebo.type("Entity")(**entity))

    def _hear(self, state: bytes, _: object) -> None:
        self._state, self._heard_s = state, time.monotonic()

    def _hear_poses(self, poses: bytes, _: object) -> None:
        self._poses = poses

    def _launch(self, *arguments: str) -> "subprocess.Popen[bytes]":
        command, environment = [self._order["gz"], "sim", *arguments], self._order["environment"]
        process = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=sys.stderr)
        self._undo.callback(_end, process)
        return process

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Two limbs that start together must not both start the world, or take one place in it."""
        key = f"{os.getuid()}-{os.environ.get('GZ_PARTITION', '')}-{self._order['world']}".replace("/", "_")
        with Path(tempfile.gettempdir(), f"bci-limb-gazebo-{key}.lock").open("a") as file:

            def take() -> bool:
                with suppress(BlockingIOError):
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    return True
                return False

            self._wait(take, _START_S + _SPAWN_S)
            yield

    def _wait(self, done: Callable[[], object], patience_s: float) -> bool:
        give_up_s = time.monotonic() + patience_s
        while not done():
            if self._server is not None and self._server.poll() is not None:
                raise RefusalError("Gazebo has ended")
            if time.monotonic() > give_up_s:
                return False
            self._read(0.05)
        return True

    def _read(self, timeout_s: float) -> Any:
        """The newest whole line that has come, if any. Raises ``EOFError`` when the driver is gone."""
        if not select.select([0], [], [], timeout_s)[0]:
            return None
        if not (news := os.read(0, 1 << 16)):
            raise EOFError
        *lines, self._unread = (self._unread + news).split(b"\n")
        return json.loads(lines[-1]) if lines else None


def _time_s(message: Any) -> float:
    return float(message.header.stamp.sec + message.header.stamp.nsec / 1e9)


def _named_pose(pose: Any) -> tuple[str, list[float]]:
    at, turn = pose.position, pose.orientation
    return pose.name.rpartition("::")[2], [at.x, at.y, at.z, turn.w, turn.x, turn.y, turn.z]


def _say(**news: object) -> None:
    print(json.dumps(news), flush=True)


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.send_signal(signal.SIGINT)
    with suppress(subprocess.TimeoutExpired):
        process.wait(_END_S)


def main() -> None:
    gazebo = Gazebo()
    if sys.argv[1:] == ["--probe"]:
        print(gazebo.transport.__name__)
        return
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        with ExitStack() as undo:
            bridge = Bridge(gazebo, json.loads(sys.stdin.buffer.readline()), undo)
            bridge.start()
            bridge.run()
    except RefusalError as refusal:
        _say(refusal=str(refusal))
    except (EOFError, BrokenPipeError):
        pass
    except Exception as error:  # noqa: BLE001 (nothing may keep the processes from being ended)
        _say(refusal=f"the bridge to Gazebo failed: {error!r}")
    finally:
        # The driver made this process the leader of a group, which holds whatever Gazebo has started in turn.
        os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    main()
