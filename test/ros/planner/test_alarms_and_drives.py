"""What the node makes of a plan's alarms and drives, and of a fleet that has yet to start."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Path

from rrrp_planner.msg import UgvOrders
from rrrp_planner.planning import Alarm, Drive, Health, Plan, PlanStatus
from rrrp_planner.ros.fleet_status import alarms_from_message
from rrrp_planner.ros.intake import Intake
from rrrp_planner.ros.messages import drive_from_message
from rrrp_planner.ros.mission_clock import WallClock
from rrrp_planner.ros.planner import diagnostics
from rrrp_planner.ros.planner.outputs import Outputs
from rrrp_planner.ros.planner.worker import Worker
from rrrp_planner.ros.sources import feeds_for

DRIVE = Drive(ugv="truck", issued_at=5, path=((0, 0, 0), (9, 0, 0)), times=(5, 8), reason="to meet")
PLAN = Plan(
    time=5,
    assignments={},
    success_probability=1,
    risk_tolerance=0.01,
    status=PlanStatus.OPTIMAL,
    reason="",
    solve_time=0,
    drives={"truck": DRIVE},
    alarms=(
        Alarm(vehicle="uav1", text="it hangs", danger=True),
        Alarm(vehicle="", text="work has stopped", danger=False),
    ),
)


@pytest.fixture
def parts(rig, monkeypatch):
    truck = {"name": "truck", "speed": 3, "patrol": "on_call", "tour": [[0, 0], [600, 0]]}
    rig.set_mission(ugvs=[truck])
    mission, warnings, clock = rig.mission, [], WallClock()
    logger = SimpleNamespace(info=lambda _: None, warning=warnings.append)
    monkeypatch.setattr(rig.node, "get_logger", lambda: logger)
    feeds = [feed for vehicle in mission.vehicles for feed in feeds_for(vehicle, mission)]
    outputs = Outputs(rig.node, mission, "map")
    worker, inputs = Worker(mission, outputs, None, logger), Intake(rig.node, feeds, clock).inputs
    reporter = diagnostics.Diagnostics(rig.node, mission, clock, inputs, worker)
    return SimpleNamespace(outputs=outputs, worker=worker, reporter=reporter, warnings=warnings)


def test_a_late_listener_gets_the_drive_its_path_and_the_alarms(rig, parts):
    parts.outputs.publish(PLAN)
    drives, paths = rig.listen(UgvOrders, "truck/orders"), rig.listen(Path, "truck/path")
    alarms = rig.listen(DiagnosticArray, "rig/alarms")
    rig.run(lambda: drives and paths and alarms, step=None)
    assert drive_from_message(drives[0]) == DRIVE
    assert [pose.pose.position.x for pose in paths[0].poses] == [0, 9]
    assert alarms_from_message(alarms[0]) == PLAN.alarms


@pytest.mark.parametrize("health", Health)
def test_diagnostics_hold_the_alarms_whatever_the_health(parts, health):
    worker = parts.worker
    statuses = dict(worker.belief.statuses)
    statuses["uav1"] = replace(statuses["uav1"], health=health)
    worker.plan, worker.belief = PLAN, worker.belief._replace(statuses=statuses)
    plan, uav1, _, truck = parts.reporter.report(5.0, []).status
    assert (plan.level, uav1.level) == (diagnostics.WARN, diagnostics.ERROR)
    assert "work has stopped" in plan.message and "it hangs" in uav1.message
    assert {pair.key: pair.value for pair in truck.values}["assignment"] == "to meet"


def test_vehicles_are_not_missed_before_their_simulator_has_started(parts, monkeypatch):
    start = diagnostics.time.monotonic()
    for seconds, now, warned in ((25, None, False), (29, 4.0, False), (40, 15.0, True)):
        clock = SimpleNamespace(monotonic=lambda seconds=seconds: start + seconds)
        monkeypatch.setattr(diagnostics, "time", clock)
        parts.reporter.report(now, [])
        assert bool(parts.warnings) == warned
