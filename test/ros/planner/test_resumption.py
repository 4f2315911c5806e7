import pytest
from rclpy.node import Node
from rclpy.parameter import Parameter

from rrrp_planner.planning import Planner
from rrrp_planner.ros.intake import Report
from rrrp_planner.ros.planner.resumption import Resumption
from rrrp_planner.ros.planner.state_file import StateFile
from rrrp_planner.ros.sources import feeds_for
from rrrp_planner.sim.run import observe


def reports(rig, when, changes):
    values = {}
    for name, position, charge in rig.world.reports():
        values |= {(name, "position"): position, (name, "battery"): charge}
    values |= changes
    feeds = [feed for v in rig.mission.vehicles for feed in feeds_for(v, rig.mission)]
    return [Report(0, when, feed, values[feed.vehicle, feed.kind]) for feed in feeds]


@pytest.fixture
def resumption(rig):
    """The state is saved at 100 s, with a risk tolerance by which it can be recognised."""
    planner = Planner(rig.mission)
    planner.set_risk_tolerance(0.123)
    observe(planner, rig.world)
    planner.plan(100.0)
    path = Parameter("state_file", value=str(rig.folder / "state.json"))
    planner.save(path.value)
    node = Node("resumer", context=rig.context, parameter_overrides=[path])
    yield Resumption(rig.mission, StateFile(node, []), 6, node.get_logger())
    node.destroy_node()


@pytest.mark.parametrize(
    ("when", "changes", "resumes"),
    [
        (100.0, {}, True),
        (105.0, {("uav1", "position"): (70.0, 300.0, 0.0), ("uav1", "battery"): 0.85}, True),
        (600.0, {("uav1", "position"): (500.0, 700.0, 0.0), ("uav1", "battery"): 0.3}, True),
        (50.0, {}, False),
        (86_400.0, {}, False),
        (105.0, {("ugv1", "position"): (600.0, 0.0, 0.0)}, False),
        (105.0, {("uav2", "battery"): 0.3}, False),
    ],
)
def test_only_a_fleet_that_carries_on_from_the_saved_state_resumes(
    rig, resumption, when, changes, resumes
):
    planner = resumption.choose(when, reports(rig, when, changes))
    assert (planner.risk_tolerance == 0.123) == resumes
    assert (rig.folder / "state.json.previous").exists() != resumes


def test_a_vehicle_that_stays_unheard_delays_the_choice_only_briefly(rig, resumption):
    assert resumption.choose(104.0, []) is None
    assert resumption.choose(105.0, reports(rig, 105.0, {})[:-1]) is None
    assert resumption.choose(108.0, []).risk_tolerance == 0.123
