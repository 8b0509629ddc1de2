"""Each fault ends motion in the whole running graph. test/hardware/test_stop_times.py proves how soon."""

import pytest

from support.domains import claim_domain
from support.stopping import FAULTS, MovingGraph

pytestmark = pytest.mark.xdist_group("stopping")


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    with claim_domain() as domain, pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROS_DOMAIN_ID", str(domain))
        with MovingGraph(tmp_path_factory.mktemp("stopping")) as graph:
            yield graph


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_motion_ends_and_mending_the_fault_causes_none(graph, fault):
    graph.measure(fault)
    assert not graph.valve_is_open()
