"""Turns programs into the actions of launch_ros."""

import os
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown, TimerAction
from launch.events.process import ProcessExited
from launch.logging import launch_config
from launch_ros.actions import Node

from bci_limb_nodes.graph import GraphSettings, describe_graph
from bci_limb_nodes.network import ROS_RANGE, discovery_range
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.ros.launching import rviz
from bci_limb_nodes.ros.launching.arguments import ARGUMENTS, BOOLEANS, Values
from bci_limb_nodes.ros.launching.programs import PACKAGE, Program, own_node

_ALWAYS = ("namespace", "use_sim_time", "params_file")
#: After the last sample of a file, the time in which it is decoded and recorded.
_DRAIN_S = 1.0


class Limb:
    """Makes the actions for one limb from the arguments of one launch file."""

    def __init__(self, values: Values, pushed_namespace: str) -> None:
        self.values = values
        self.namespace = values.namespace(pushed_namespace)

    def folder(self) -> Path:
        """A new folder for generated files. It lies among this launch's logs, where they can be looked at."""
        return Path(tempfile.mkdtemp(prefix="bci_limb-", dir=launch_config.log_dir))

    def graph(self, settings: GraphSettings) -> list[Action]:
        return [self.essential(own_node(node)) for node in describe_graph(settings)]

    def display(self) -> list[Action]:
        """RViz and all that it needs, if it was asked for."""
        if not self.values.flag("rviz"):
            return []
        profile = load_profile(self.values.text("profile"))
        return [self.optional(program) for program in rviz.display(profile, self.namespace, self.folder())]

    def optional(self, program: Program) -> Action:
        """A program without which the rest goes on."""
        return self._node(program, None)

    def essential(self, program: Program) -> Action:
        """A program whose end ends the launch."""
        shutdown = Shutdown(reason=f"{program.executable} has ended")
        return self.step(program, then=[TimerAction(period=_DRAIN_S, actions=[shutdown])])

    def step(self, program: Program, then: Iterable[Action] = ()) -> Action:
        """A program that must end well before ``then`` starts."""

        def on_exit(event: ProcessExited, context: LaunchContext) -> list[Action]:
            if context.is_shutdown:
                return []
            if event.returncode:
                # Only an exception makes "ros2 launch" exit with an error.
                raise RuntimeError(f"{program.executable} failed, for the reason above.")
            return list(then)

        return self._node(program, on_exit)

    def _node(self, program: Program, on_exit: object) -> Action:
        parameters: list[object] = [{**program.parameters, "use_sim_time": self.values.flag("use_sim_time")}]
        if program.package == PACKAGE and (params_file := self.values.existing_file("params_file")):
            parameters.append(params_file)
        return Node(
            package=program.package,
            executable=program.executable,
            namespace=self.namespace,
            parameters=parameters,
            arguments=list(program.arguments),
            remappings=list(program.remappings),
            output="screen",
            additional_env={"PYTHONUNBUFFERED": "1", ROS_RANGE: discovery_range(os.environ)},
            on_exit=on_exit,
        )


def launch_file(start: Callable[[Limb], list[Action]], *names: str, **defaults: str | None) -> LaunchDescription:
    """Declare the named arguments, and those in ``defaults`` with another default (None: required), then ``start``."""
    declared = {name: defaults.get(name, ARGUMENTS[name].default) for name in (*names, *defaults, *_ALWAYS)}

    def read_and_start(context: LaunchContext) -> list[Action]:
        given = context.launch_configurations
        return start(Limb(Values({name: given[name] for name in declared}), given.get("ros_namespace", "")))

    declarations = [
        DeclareLaunchArgument(
            name,
            default_value=default,
            description=ARGUMENTS[name].description,
            choices=BOOLEANS if default in BOOLEANS else None,
        )
        for name, default in declared.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=read_and_start)])
