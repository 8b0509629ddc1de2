"""The ``gazebo`` driver: the profile's limb in Gazebo Harmonic, with no need of ros2_control."""

from bci_limb_nodes.hardware.drivers.gazebo.driver import GazeboDriver

__all__ = ["GazeboDriver"]
