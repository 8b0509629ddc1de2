from bci_limb_nodes.control.controller import Controller
from bci_limb_nodes.control.direct import JointRouter
from bci_limb_nodes.robots.profile import load_profile

ARM = load_profile("arm")


def moved(router, *efforts):
    controller = Controller(router.profile)
    targets = [controller.step(router.route(each), 0.08 * step) for step, each in enumerate(efforts)][-1]
    return {joint.name: targets[joint.name] > joint.home for joint in ARM.joints if targets[joint.name] != joint.home}


def test_two_classes_drive_whichever_joint_is_selected():
    router = JointRouter(ARM)
    assert moved(router, {}, {"right": 1.0}) == {}
    for joint in ARM.joints:
        router.choose(joint.name)
        assert moved(router, {}, {"right": 1.0}) == {joint.name: True}
        assert moved(router, {}, {"left": 1.0}) == {joint.name: False}


def test_a_newly_selected_joint_waits_for_rest():
    router = JointRouter(ARM)
    router.choose("elbow")
    router.route({})
    router.choose("wrist")
    assert moved(router, {"right": 1.0}, {"right": 1.0}) == {}
