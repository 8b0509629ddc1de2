"""Headset, decoder and hardware on three hosts, over DDS."""

import pytest

from bci_limb_nodes.network import OWN_RANGE, ROS_RANGE
from support.hosts import Hosts
from support.spread import in_new_process, namespaces_heard, stop_times_s


@pytest.fixture
def hosts(ros_env):
    with Hosts(("hardware", "decoder", "headset")).built() as hosts:
        yield hosts


@pytest.mark.parametrize("opening", ["peers", pytest.param("subnet", marks=pytest.mark.slow)])
def test_a_cut_link_stops_the_limb_in_time_and_mending_it_does_not_rearm(hosts, monkeypatch, tmp_path, opening):
    if opening == "peers":
        monkeypatch.setenv("ROS_STATIC_PEERS", ";".join(hosts.addresses.values()))
    else:
        monkeypatch.setenv(OWN_RANGE, "SUBNET")
        monkeypatch.setenv(ROS_RANGE, "SUBNET")  # For the probe.
    times_s = in_new_process(stop_times_s, hosts, tmp_path, ["headset", "hardware"])
    print(f"Stop times by {opening}: {times_s}")
    assert max(times_s.values()) <= 0.25


def test_by_default_another_host_hears_nothing_even_under_a_sourced_ros(hosts, tmp_path):
    assert in_new_process(namespaces_heard, hosts, tmp_path) == {"/open"}
