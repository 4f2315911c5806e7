import math
import re
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message

from rrrp_planner import msg
from rrrp_planner.model.wind import Wind
from rrrp_planner.msg import RendezvousAssignment
from rrrp_planner.planning import Action, Assignment, Plan, PlanStatus
from rrrp_planner.planning.plan import Alarm, Drive, Reservation, Step, StepKind, Stop, StopKind
from rrrp_planner.ros import fleet_status, messages
from rrrp_planner.tracking.state import Cause, Event, Health, Phase, VehicleStatus

ROOT = Path(__file__).parents[2]
ORDERS = Assignment(
    id=2**63 + 5,
    uav="uav1",
    action=Action.RENDEZVOUS,
    ugv="ugv2",
    pad=np.int64(1),
    committed=np.True_,
    depart_node=3,
    depart_time=1_800_000_000.25,
    rendezvous_position=(1, np.float32(2.5), -3.0),
    rendezvous_time=1_800_000_100.5,
    release_position=(4.0, 5.0, 6.0),
    release_time=1_800_000_200.75,
    resume_node=4,
    detour_time=-7,
    success_probability=np.float64(0.999),
    valid_until=1_800_000_300,
    reason="né pour voler",
    issued_at=5,
)
STEPS = (
    Step(kind=StepKind.TOUR, id=7, first_node=np.int64(2), last_node=3, until=90.5),
    Step(kind=StepKind.FLY, id=7, path=((1, 2, 3), (4.0, 5.0, 6.0)), take_off_after=20),
    Step(kind=StepKind.LAND, id=7, until=math.inf, take_off_by=40.25),
    Step(kind=StepKind.DOCK, id=8, ugv="ugv2", pad=1, duration=30, charge=1, vacate_at=900),
)
WHOLE = replace(ORDERS, steps=STEPS, charge_needed=0.25, expected_charge=((5, 0.5), (60, 1)))
PLAN = Plan(
    time=5,
    assignments={"uav1": WHOLE},
    success_probability=1,
    risk_tolerance=0.01,
    status=PlanStatus.FEASIBLE,
    reason="",
    solve_time=0,
    causes=(Event(Cause.PERIOD), Event(Cause.FELL_SILENT, "ugv1")),
    reservations=(
        Reservation(uav="uav1", ugv="ugv2", pad=1, start=50, end=math.inf, committed=np.True_),
    ),
)
DRIVE = Drive(
    ugv="ugv1",
    issued_at=5,
    path=((0, 0, 0), (0, 0, 0), (0, np.float32(30), 2), (-40, 30, 2)),
    times=(5, 5, np.float64(15.5), 90),
    stops=(
        Stop(kind=StopKind.LANDING, id=2**63, index=np.int64(2), uav="uav1", give_up_at=80),
        Stop(kind=StopKind.TAKE_OFF, id=7, index=2, uav="uav1", until=70),
        Stop(kind=StopKind.DEPOT, id=8, index=3, duration=300),
    ),
    on_pads=("uav2",),
    reason="to meet uav1",
)


def over_the_wire(message):
    return deserialize_message(serialize_message(message), type(message))


@pytest.mark.parametrize("status", PlanStatus)
def test_a_plan_survives_the_wire_whatever_kind_of_numbers_it_holds(status):
    message = over_the_wire(messages.plan_to_message(replace(PLAN, status=status), "site"))
    assert messages.assignments_from_message(message) == [ORDERS]
    assert message.status == ["optimal", "feasible", "over_budget"].index(status)
    assert message.assignments[0].header == message.header


def test_whole_orders_survive_the_wire_with_their_infinite_times():
    message = over_the_wire(messages.orders_to_message(WHOLE, "site"))
    assert messages.orders_from_message(message) == WHOLE
    fly, land = message.steps[1:3]
    assert (fly.until.sec, fly.take_off_by.sec, land.until.sec) == (0, fly.NEVER, 2**31 - 1)
    assert message.assignment == messages.plan_to_message(PLAN, "site").assignments[0]


def test_a_drive_survives_the_wire_and_an_unknown_stop_is_refused():
    message = over_the_wire(messages.drive_to_message(DRIVE, "site"))
    assert messages.drive_from_message(message) == DRIVE
    message.stops[0].kind = 9
    with pytest.raises(ValueError, match="stop kind 9"):
        messages.drive_from_message(message)


def test_a_drive_as_a_path_has_its_times_and_headings():
    poses = over_the_wire(messages.drive_to_path(DRIVE, "site")).poses
    assert [messages.from_point(pose.pose.position) for pose in poses] == list(DRIVE.path)
    assert [messages.from_stamp(pose.header.stamp) for pose in poses] == list(DRIVE.times)
    turns = [2 * math.atan2(p.pose.orientation.z, p.pose.orientation.w) for p in poses]
    assert np.degrees(turns) == pytest.approx([90, 90, 90, 180])
    assert not messages.drive_to_path(replace(DRIVE, path=(), times=()), "site").poses


def test_alarms_survive_the_wire():
    alarms = tuple(Alarm(vehicle="uav1", text="é", danger=danger) for danger in (True, False))
    message = over_the_wire(fleet_status.alarms_to_message(alarms, 5, "sensor"))
    assert fleet_status.alarms_from_message(message) == alarms
    assert fleet_status.wind_source_from_message(message) == "sensor"


def test_a_whole_plan_survives_the_wire():
    message = over_the_wire(fleet_status.fleet_plan_to_message(PLAN))
    assert fleet_status.fleet_plan_from_message(message) == PLAN


@pytest.mark.parametrize("plan", [None, replace(PLAN, assignments={})])
def test_the_heartbeat_survives_the_wire_with_what_is_unknown(plan):
    unheard = VehicleStatus(
        health=Health.UNHEARD, position=None, progress=None, next_node=None, speed=3, dropped=0
    )
    heard = VehicleStatus(
        health=Health.GAUGE_FAULT,
        position=(1, 2, 3),
        progress=0,
        next_node=np.int64(0),
        speed=9.5,
        dropped=4,
        phase=Phase.RESTING,
        charge=0,
        drain=1.25,
        age=0,
        faults=("frozen",),
    )
    status = fleet_status.FleetStatus(
        time=6,
        started=1_800_000_000.5,
        vehicles={"uav1": heard, "ugv1": unheard},
        wind=Wind(3 - 4j, (2 + 0j, 2j)),
        recalled=True,
        risk_tolerance=0.02,
        errors=("failed",),
        warnings=("paused",),
        plans_made=3 if plan else 0,
        plan=plan,
    )
    message = over_the_wire(fleet_status.status_to_message(status))
    assert fleet_status.status_from_message(message) == status


def test_an_unknown_kind_of_step_is_refused():
    with pytest.raises(ValueError, match="step kind 9"):
        messages.orders_from_message(msg.UavOrders(steps=[msg.Step(kind=9)]))


def test_times_beyond_what_ros_can_hold_are_clamped():
    assert messages.from_stamp(messages.to_stamp(-3.0)) == 0.0
    assert messages.to_stamp(math.inf).sec == 2**31 - 1
    assert messages.to_stamp(0.9999999999).nanosec < 10**9


def test_an_unknown_action_is_refused():
    with pytest.raises(ValueError, match="action 7"):
        messages.assignment_from_message(RendezvousAssignment(action=7))


@pytest.mark.parametrize(
    "message, kind, added",
    [
        (msg.Step, Step, {"extra"}),
        (msg.VehicleStatus, VehicleStatus, {"name"}),
        (msg.UgvStop, Stop, {"extra"}),
    ],
)
def test_the_messages_have_the_fields_of_the_python_types(message, kind, added):
    assert set(message.get_fields_and_field_types()) == {f.name for f in fields(kind)} | added


@pytest.mark.parametrize("name", ["RendezvousAssignment", "RendezvousPlan"])
def test_every_field_and_constant_has_a_comment(name):
    text = (ROOT / "msg" / f"{name}.msg").read_text()
    assert re.findall(r"^#.*\n(\w.*)", text, re.MULTILINE) == re.findall(
        r"^\w.*", text, re.MULTILINE
    )
