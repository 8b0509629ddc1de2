"""The ``sim`` driver: the profile's URDF in MuJoCo, under gravity, with a position servo on each joint."""

import math
from collections.abc import Mapping
from xml.etree import ElementTree

import mujoco

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import Feedback, Setpoint
from bci_limb_nodes.hardware.drivers.cups import SCENE, Cups, add_cups
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.physical import physical_robot
from bci_limb_nodes.robots.profile import Profile

_STEP_S = 0.002
#: The most that is simulated in one go, after the process has been held up.
_MAX_CATCH_UP_S = 0.1
#: A servo glides to each setpoint in the time until the next is due.
_GLIDE_S = 0.02
#: The natural frequency of the critically damped servos, in rad/s.
_BANDWIDTH = 150.0
_PHYSICAL = ("inertial", "parent", "child", "origin", "axis", "limit", "dynamics")


class SimDriver:
    """Each servo is limited to its joint's effort, so one that is too weak for its load falls behind."""

    def __init__(self, address: str, profile: Profile) -> None:
        if address not in ("", SCENE):
            raise InputError(
                f"The driver sim takes no address but {SCENE}, and was given {address!r}. Write just: sim."
            )
        self._joints = profile.joints
        self._model = _build_model(profile, bool(address))
        self._data = mujoco.MjData(self._model)
        self._slots = [int(self._model.joint(joint.name).qposadr[0]) for joint in self._joints]
        self._ids = [self._model.joint(joint.name).id for joint in self._joints]
        self._dofs = self._model.jnt_dofadr[self._ids]
        self._data.qpos[self._slots] = self._data.act[:] = [joint.home for joint in self._joints]
        for name, (leader, ratio, offset) in _followers(profile).items() if address else ():
            self._data.joint(name).qpos = offset + ratio * self._data.joint(leader).qpos
        self._cups = Cups(self._data) if address else None
        self._now_s: float | None = None
        self.halt()

    def poll(self, now_s: float) -> Feedback:
        self._simulate(now_s)
        positions = self._data.qpos.tolist()
        named = {joint.name: positions[slot] for joint, slot in zip(self._joints, self._slots, strict=True)}
        efforts = dict(zip(named, self._data.qfrc_actuator[self._dofs].tolist(), strict=True))
        goals = dict(zip(named, self._data.act.tolist(), strict=True))
        held = {j.name: goals[j.name] for j in self._joints if abs(goals[j.name] - named[j.name]) <= j.tolerance}
        return Feedback(
            positions=named,
            measured=True,
            efforts=efforts,
            effort_limited=frozenset(named),
            goals=held,
            objects=self._cups.poses(now_s) if self._cups else {},
        )

    def move(self, setpoints: Mapping[str, Setpoint], now_s: float) -> None:
        self._simulate(now_s)
        for joint, index in zip(self._joints, self._ids, strict=True):
            effort = min(setpoints[joint.name].effort, joint.limits.effort)
            self._model.jnt_actfrclimited[index], self._model.jnt_actfrcrange[index] = True, (-effort, effort)
        self._glide_to([setpoints[joint.name].position for joint in self._joints])

    def halt(self) -> None:
        self._glide_to(self._data.act.tolist())

    def close(self) -> None:
        self.halt()

    def _glide_to(self, goals: list[float]) -> None:
        # A servo's reference is its activation, which MuJoCo integrates from the control and keeps within a range.
        for index, (joint, start, goal) in enumerate(zip(self._joints, self._data.act.tolist(), goals, strict=True)):
            self._data.ctrl[index] = math.copysign(min(abs(goal - start) / _GLIDE_S, joint.limits.speed), goal - start)
            self._model.actuator_actrange[index] = sorted((start, goal))

    def _simulate(self, now_s: float) -> None:
        elapsed_s = 0.0 if self._now_s is None else min(now_s - self._now_s, _MAX_CATCH_UP_S)
        self._now_s = now_s
        if elapsed_s > 1e-6:
            n_steps = math.ceil(elapsed_s / _STEP_S)
            self._model.opt.timestep = elapsed_s / n_steps
            mujoco.mj_step(self._model, self._data, n_steps)


def _build_model(profile: Profile, with_scene: bool) -> mujoco.MjModel:
    skeleton = _skeleton(profile, with_scene)
    try:
        spec = mujoco.MjSpec.from_string(skeleton)
        spec.compiler.boundmass, spec.compiler.boundinertia, spec.compiler.balanceinertia = 1e-3, 1e-7, True
        spec.compiler.fusestatic = False
        spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
        for body in spec.bodies[1:]:
            body.gravcomp = 1.0
        unpowered = spec.compile()
        for joint in profile.joints:
            dof = unpowered.joint(joint.name)
            _add_servo(spec, joint.name, float(dof.M0[0]), float(dof.damping[0]))
        if with_scene:
            for name, (leader, ratio, offset) in _followers(profile).items():
                _link(spec, name, leader, ratio, offset)
            add_cups(spec)
        return spec.compile()
    except ValueError as error:
        cause = " ".join(str(error).split())
        raise InputError(f"{profile.urdf_path}: MuJoCo cannot load it: {cause}. Try it with check_urdf.") from error


def _skeleton(profile: Profile, with_scene: bool) -> str:
    """The URDF without its meshes, which may be elsewhere. Only a scene needs shapes, and joints that mimic others."""
    robot = physical_robot(profile)
    driven = {joint.name for joint in profile.joints}.union(_followers(profile) if with_scene else ())
    robot[:] = [element for element in robot if element.tag in ("link", "joint")]
    for element in robot:
        element[:] = [child for child in element if child.tag in _PHYSICAL or (with_scene and _is_solid(child))]
        if element.tag == "joint" and element.get("name") not in driven:
            element.set("type", "fixed")
    return ElementTree.tostring(robot, encoding="unicode")


def _is_solid(element: ElementTree.Element) -> bool:
    return element.tag == "collision" and element.find("geometry/mesh") is None


def _followers(profile: Profile) -> dict[str, tuple[str, float, float]]:
    driven = {joint.name for joint in profile.joints}
    return {name: how for name, how in urdf.followers(urdf.parse(profile.description)).items() if how[0] in driven}


def _link(spec: mujoco.MjSpec, name: str, leader: str, ratio: float, offset: float) -> None:
    spec.joint(name).armature = spec.joint(leader).armature
    linkage = spec.add_equality(type=mujoco.mjtEq.mjEQ_JOINT, name1=name, name2=leader, solref=(2 * _STEP_S, 1.0))
    linkage.data[:5] = offset, ratio, 0, 0, 0


def _add_servo(spec: mujoco.MjSpec, name: str, load_inertia: float, damping: float) -> None:
    joint = spec.joint(name)
    # A geared motor adds about as much inertia as its load has. It holds the weight out of its own effort.
    joint.armature, joint.actgravcomp = load_inertia + damping / _BANDWIDTH, True
    inertia = load_inertia + joint.armature
    servo = spec.add_actuator(name=name, target=name, trntype=mujoco.mjtTrn.mjTRN_JOINT)
    servo.dyntype, servo.biastype = mujoco.mjtDyn.mjDYN_INTEGRATOR, mujoco.mjtBias.mjBIAS_AFFINE
    servo.actlimited, servo.actrange = True, joint.range
    servo.gainprm[0] = stiffness = inertia * _BANDWIDTH**2
    servo.biasprm[1:3] = -stiffness, damping - 2 * inertia * _BANDWIDTH
