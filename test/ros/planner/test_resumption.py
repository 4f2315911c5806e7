import pytest
from rclpy.node import Node
from rclpy.parameter import Parameter

from rrrp_planner.planning import Planner
from rrrp_planner.ros.intake import Report
from rrrp_planner.ros.planner.resumption import Resumption
from rrrp_planner.ros.planner.state_file import StateFile
from rrrp_planner.ros.sources import feeds_for


def reports(rig, when, changes):
    values = {}
    for name, position, charge, *_ in rig.world.reports():
        values |= {(name, "position"): position, (name, "battery"): charge}
    values |= changes
    feeds = [feed for v in rig.mission.vehicles for feed in feeds_for(v, rig.mission)]
    return [Report(0, when, feed, values[feed.vehicle, feed.kind]) for feed in feeds]


def saved(rig, recalled=False):
    """The state is saved at 100 s, with a risk tolerance by which it can be recognised."""
    planner = Planner(rig.mission)
    planner.set_risk_tolerance(0.123)
    for name, position, charge, *_ in rig.world.reports():
        planner.observe_position(name, 100.0, position)
        if charge is not None:
            planner.observe_battery(name, 100.0, charge)
    if recalled:
        planner.recall()
    planner.plan(100.0)
    path = Parameter("state_file", value=str(rig.folder / "state.json"))
    planner.save(path.value)
    node = Node("resumer", context=rig.context, parameter_overrides=[path])
    rig.executor.add_node(node)
    return Resumption(rig.mission, StateFile(node, []), 6, node.get_logger())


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
        (105.0, {("uav2", "battery"): 0.0}, True),
    ],
)
def test_only_a_fleet_that_carries_on_from_the_saved_state_resumes(rig, when, changes, resumes):
    planner = saved(rig).choose(when, reports(rig, when, changes))
    assert (planner.risk_tolerance == 0.123) == resumes
    assert (rig.folder / "state.json.previous").exists() != resumes


def test_a_vehicle_that_stays_unheard_delays_the_choice_only_briefly(rig):
    resumption = saved(rig)
    assert resumption.choose(104.0, []) is None
    assert resumption.choose(105.0, reports(rig, 105.0, {})[:-1]) is None
    assert resumption.choose(108.0, []).risk_tolerance == 0.123


@pytest.mark.parametrize(
    ("when", "charge", "resumes"), [(130.0, 0.25, True), (130.0, 1.0, False), (2500.0, 1.0, True)]
)
def test_a_slow_charger_sets_what_can_have_happened_meanwhile(rig, when, charge, resumes):
    uavs = [{**uav, "start_charge": 0.2, "charge_curve": [[0, 0], [1, 2400]]} for uav in rig.uavs]
    rig.set_mission(uavs=uavs, recharge_time=None)
    planner = saved(rig).choose(when, reports(rig, when, {("uav1", "battery"): charge}))
    assert (planner.risk_tolerance == 0.123) == resumes


def test_a_recall_outlasts_a_state_that_is_too_old_to_resume(rig):
    planner = saved(rig, recalled=True).choose(86_400.0, reports(rig, 86_400.0, {}))
    assert planner.recalled and planner.risk_tolerance != 0.123
