import pytest

from bci_limb_nodes.robots.profile import load_profile

LAB_URDF = """<robot name="brace">
  <link name="cuff">{inertial}</link><link name="splint">{inertial}</link><link name="wheel">{inertial}</link>
  <joint name="knee" type="revolute">
    <parent link="cuff"/><child link="splint"/><origin xyz="0 0 1" rpy="0 0 1.5707963"/>
    <limit lower="0.1" upper="1" velocity="1" effort="9"/>
  </joint>
  <joint name="spare" type="continuous"><parent link="splint"/><child link="wheel"/><origin xyz="2 0 0"/></joint>
  <ros2_control name="real" type="system"><hardware><plugin>lab/Motors</plugin></hardware></ros2_control>
  <gazebo><plugin filename="libgazebo_ros2_control.so" name="old"/><plugin filename="camera" name="camera"/></gazebo>
</robot>""".format(
    inertial='<inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial>'
)
LAB_PROFILE = """version: 1
urdf: brace.urdf
joints: {knee: {home: 0.5, law: {name: velocity, speed: 0.5}}}
classes: {left: {knee: 1}}
"""


@pytest.fixture
def lab_profile(tmp_path):
    """A lab's own limb: not fixed to the world, with its own hardware tags and a joint that is not driven."""
    (tmp_path / "brace.urdf").write_text(LAB_URDF)
    (tmp_path / "brace.yaml").write_text(LAB_PROFILE)
    return load_profile(tmp_path / "brace.yaml")
