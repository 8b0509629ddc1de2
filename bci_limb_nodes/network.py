"""Decides who can reach the graph. By default that is this machine alone."""

from collections.abc import Mapping

ROS_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
OWN_RANGE = "BCI_LIMB_DISCOVERY_RANGE"
HOW_TO_OPEN = f"list the other machines in ROS_STATIC_PEERS, or set {OWN_RANGE}=SUBNET"
HOW_TO_CLOSE = f"unset {OWN_RANGE} {ROS_RANGE} ROS_STATIC_PEERS"


def discovery_range(environment: Mapping[str, str]) -> str:
    """The value of ``ROS_RANGE`` for our processes."""
    reach = environment.get(ROS_RANGE) or "LOCALHOST"
    # Sourcing a native ROS 2 sets SUBNET by itself, so there it is no sign that anybody wants it.
    unasked = reach == "SUBNET" and environment.get("ROS_DISTRO")
    return environment.get(OWN_RANGE) or ("LOCALHOST" if unasked else reach)


def open_to_network(environment: Mapping[str, str]) -> bool:
    reach = discovery_range(environment)
    return reach != "OFF" and (reach != "LOCALHOST" or bool(environment.get("ROS_STATIC_PEERS")))
