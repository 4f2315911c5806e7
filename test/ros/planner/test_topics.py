import math
import signal
import time

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from rcl_interfaces.srv import DescribeParameters, ListParameters
from visualization_msgs.msg import MarkerArray

from rrrp_planner.msg import RendezvousAssignment, RendezvousPlan
from rrrp_planner.ros.messages import from_stamp


def test_the_first_plan_comes_at_once_on_every_topic_and_to_late_consumers(rig):
    planner = rig.start_planning()
    plan = rig.plans[0]
    assert from_stamp(plan.header.stamp) == 100.0  # the clock has not moved
    assert plan.header.frame_id == "map"
    assert [a.uav for a in plan.assignments] == ["uav1", "uav2"]
    assert plan.status in (plan.OPTIMAL, plan.FEASIBLE)
    assert plan.success_probability >= 1.0 - plan.risk_tolerance == 0.99
    assert plan.assignments[0].action == RendezvousAssignment.RENDEZVOUS

    late = rig.listen(RendezvousAssignment, "uav1/rendezvous")
    schedules = {n: rig.listen(RendezvousPlan, f"{n}/charging_schedule") for n in ("ugv1", "ugv2")}
    markers = rig.listen(MarkerArray, "rrrp_planner/markers")
    rig.run(lambda: late and markers and all(schedules.values()), step=0.0)
    assert late == [plan.assignments[0]]
    for name, (schedule,) in schedules.items():
        booked = [a for a in plan.assignments if a.ugv == name]
        assert schedule.assignments == sorted(booked, key=lambda a: from_stamp(a.rendezvous_time))
    assert "detours" in {marker.ns for marker in markers[-1].markers}

    for subject in ("plan", "uav1", "uav2", "ugv1", "ugv2"):
        rig.run(rig.says(subject, "", DiagnosticStatus.OK), step=0.001)  # not paused
    assert rig.value("uav1", "phase") == "touring"

    names = rig.call(ListParameters, "list_parameters", ListParameters.Request()).result.names
    ours = sorted(set(names) - {"use_sim_time", "start_type_description_service"})
    request = DescribeParameters.Request(names=ours)
    described = rig.call(DescribeParameters, "describe_parameters", request).descriptors
    assert len(described) == 8 and all(d.description for d in described)

    assert planner.stop() == 0
    assert "Traceback" not in planner.output


def test_a_fleet_that_follows_the_messages_meets_its_ugvs_where_it_was_told(rig):
    rig.start_planning()
    events = rig.world.events
    rig.run(lambda: {e.uav for e in events if e.kind == "recharged"} == {"uav1", "uav2"})
    assert not rig.world.failed
    for event in (e for e in events if e.kind == "docked"):
        assert math.dist(event.position, event.assignment.rendezvous_position) < 60.0
    # Reports that were timed wrongly would show as a wrong speed.
    assert float(rig.value("ugv1", "speed")) == pytest.approx(3.0, rel=0.03)
    assert rig.value("ugv1", "dropped") == "0"


def test_on_the_wall_clock_plans_carry_wall_time_and_sigterm_exits_cleanly(rig):
    rig.simulated = False
    rig.set_mission(start_time=time.time())
    planner = rig.start_planning()
    orders = rig.orders["uav1"][0]
    assert abs(from_stamp(orders.header.stamp) - time.time()) < 10.0
    assert from_stamp(orders.valid_until) > time.time() + 20.0
    assert rig.replan().success
    rig.run(lambda: len(rig.plans) > 1)
    rig.run(rig.says("plan", "publishes /clock, but use_sim_time is not set"))
    assert planner.stop(signal.SIGTERM) == 0


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"mission": ""}, "-p mission:=PATH"),
        ({"mission": "/no/such/mission.yaml"}, "/no/such/mission.yaml"),
        ({"risk_tolerance": 5}, "between 0 and 1"),
        ({"frame_id": 3}, "frame_id"),
        ({"in_service.uav9": False}, "uav1, uav2"),
    ],
)
def test_a_mistake_at_the_start_gets_one_message_and_status_2(rig, parameters, words):
    planner = rig.start(**parameters)
    assert planner.popen.wait(60) == 2
    assert words in planner.output
    assert "Traceback" not in planner.output
