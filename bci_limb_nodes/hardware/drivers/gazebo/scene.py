"""The scene of the task ``drink`` as SDF, in the limb's own frame."""

from bci_limb_nodes.hardware.drivers.cups import CUP_HEIGHT_M, CUP_KG, CUP_RADIUS_M, CUPS, SHELF_SIZE_M, SHELVES

_CUP = f"<cylinder><radius>{CUP_RADIUS_M}</radius><length>{CUP_HEIGHT_M}</length></cylinder>"
_SHELF = "<box><size>{} {} {}</size></box>".format(*SHELF_SIZE_M)
#: It catches a cup that falls, and lies just clear of the limb's stand.
_FLOOR = """<collision name="floor">
  <pose>0 0 -0.052 0 0 0</pose><geometry><box><size>2 2 0.1</size></box></geometry>
</collision>"""
#: It tells where each link is in the model, on /model/NAME/pose.
_POSES = """<plugin filename="gz-sim-pose-publisher-system" name="gz::sim::systems::PosePublisher">
  <publish_link_pose>true</publish_link_pose><use_pose_vector_msg>true</use_pose_vector_msg>
  <update_frequency>50</update_frequency>
</plugin>"""


def drink_scene() -> str:
    """One model, with a link of the same name for each cup."""
    across, along = CUP_KG * (3 * CUP_RADIUS_M**2 + CUP_HEIGHT_M**2) / 12, CUP_KG * CUP_RADIUS_M**2 / 2
    inertia = f"<inertia><ixx>{across}</ixx><iyy>{across}</iyy><izz>{along}</izz></inertia>"
    cups = "".join(
        f"<link name='{name}'>{_pose(place)}<inertial><mass>{CUP_KG}</mass>{inertia}</inertial>"
        f"{_solid('cup', _CUP, (0, 0, 0), '0.9 0.45 0.15')}</link>"
        for name, place in CUPS.items()
    )
    shelves = "".join(_solid(f"shelf{at}", _SHELF, place, "0.5 0.4 0.3") for at, place in enumerate(SHELVES))
    mount = "<joint name='mount' type='fixed'><parent>world</parent><child>shelves</child></joint>"
    links = f"<self_collide>true</self_collide><link name='shelves'>{shelves}{_FLOOR}</link>{mount}{cups}"
    return f"<sdf version='1.9'><model name='scene'>{links}{_POSES}</model></sdf>"


def _solid(name: str, shape: str, place_m: tuple[float, ...], colour: str) -> str:
    body = f"{_pose(place_m)}<geometry>{shape}</geometry>"
    material = f"<material><ambient>{colour} 1</ambient><diffuse>{colour} 1</diffuse></material>"
    return f"<collision name='{name}'>{body}</collision><visual name='{name}'>{body}{material}</visual>"


def _pose(place_m: tuple[float, ...]) -> str:
    return "<pose>{} {} {} 0 0 0</pose>".format(*place_m)
