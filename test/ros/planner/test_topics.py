import math
import signal
import time

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from rcl_interfaces.srv import DescribeParameters, ListParameters
from visualization_msgs.msg import MarkerArray

from rrrp_planner.msg import FleetPlan, FleetStatus, RendezvousAssignment, RendezvousPlan, Step
from rrrp_planner.ros.fleet_status import STATUS_QOS, status_from_message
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
    whole = rig.listen(FleetPlan, "rrrp_planner/fleet_plan")
    rig.run(lambda: late and whole and markers and all(schedules.values()), step=0.0)
    assert late == [plan.assignments[0]]
    (orders,) = rig.whole_orders["uav1"]
    assert whole[0].orders[0] == orders and orders.assignment == late[0]
    assert [step.kind for step in orders.steps] == [Step.TOUR, Step.FLY, Step.DOCK]
    for name, (schedule,) in schedules.items():
        booked = [a for a in plan.assignments if a.ugv == name]
        assert schedule.assignments == sorted(booked, key=lambda a: from_stamp(a.rendezvous_time))
    assert "detours" in {marker.ns for marker in markers[-1].markers}

    for subject in ("plan", "uav1", "uav2", "ugv1", "ugv2"):
        rig.run(rig.says(subject, "", DiagnosticStatus.OK), step=0.001)  # not paused
    assert rig.value("uav1", "phase") == "touring"
    assert "start" in rig.value("plan", "causes")
    assert str(rig.mission_file) in planner.output

    names = rig.call(ListParameters, "list_parameters", ListParameters.Request()).result.names
    ours = sorted(set(names) - {"use_sim_time", "start_type_description_service"})
    request = DescribeParameters.Request(names=ours)
    described = rig.call(DescribeParameters, "describe_parameters", request).descriptors
    assert len(described) == 8 and all(d.description for d in described)

    assert planner.stop() == 0
    assert "Traceback" not in planner.output


def test_the_heartbeat_comes_with_no_clock_and_tells_of_the_fleet_and_of_a_restart(rig):
    def hear(message):
        beats.append(status_from_message(message))

    beats = []
    rig.node.create_subscription(FleetStatus, "rrrp_planner/status", hear, STATUS_QOS)
    # The zone lies across a leg of uav1's tour.
    zone = {"centre": [250, 300], "radius": 30}
    rig.set_mission(wind={"speed": 3, "from": 270}, keep_out=[zone])
    planner = rig.start()
    rig.run(lambda: len(beats) >= 2, step=None)
    assert (beats[-1].plan, beats[-1].vehicles["uav1"].position) == (None, None)
    assert "/clock" in beats[-1].warnings[0]
    assert rig.mission.notices and all(text in planner.output for text in rig.mission.notices)
    assert rig.trigger("recall").success

    last = rig.run(lambda: beats[-1].plan and beats[-1], step=0.0)
    assert last.vehicles["uav1"].position == pytest.approx(rig.world.aircraft["uav1"].position)
    assert (last.time, last.recalled, last.risk_tolerance) == (100.0, True, 0.01)
    assert last.wind.velocity == pytest.approx(3.0, abs=0.1)
    assert {stay.uav for stay in last.plan.reservations} == {"uav1", "uav2"}
    assert "from 270 degrees" in rig.run(lambda: rig.value("plan", "wind"), step=0.0)
    assert {beat.started for beat in beats} == {last.started}

    planner.stop()
    rig.start()
    rig.run(lambda: beats[-1].started > last.started, step=None)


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
