"""ardupilot_follower against a stand-in for Copter. test/ros/sitl flies the real one."""

import math

import pytest
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool

from rrrp_planner.planning.plan import Action, Assignment, Step, StepKind
from rrrp_planner.ros.ardupilot.follower_node import ArduPilotFollower
from rrrp_planner.ros.messages import orders_to_message, to_point
from rrrp_planner.ros.process import UsageError

ARM, RESET = 400, 42651
TOUR = Step(kind=StepKind.TOUR, id=2, first_node=0, until=5000.0)
DOCK = Step(kind=StepKind.DOCK, id=1, ugv="ugv1", pad=0, duration=8.0, charge=0.9)
HOP = Step(kind=StepKind.FLY, id=1, path=((0.0, 5.0, 8.0),))


def order(bench, *steps, action=Action.CONTINUE):
    fields = {"success_probability": 1.0, "valid_until": bench.time + 600, "reason": ""}
    orders = Assignment(
        id=1, uav="uav1", action=action, issued_at=bench.time, steps=steps, **fields
    )
    bench.publish("uav1/orders", orders_to_message(orders))
    bench.run(0.1)


def begin(bench, *steps, deck=lambda: (0.0, 10.0, 0.0), **parameters):
    def report():
        odometry = Odometry()
        odometry.pose.pose.position = to_point(deck())
        bench.publish("ugv1/odom", odometry)

    bench.each_report.append(report)
    bench.launch(ArduPilotFollower, **parameters)
    order(bench, *steps)
    answer = bench.start()
    assert answer.success, answer.message


def stays_down(bench, seconds=20):
    bench.vehicle.commands.clear()
    for _ in range(seconds // 5):
        order(bench, TOUR)
        bench.run(5)
    return ARM not in bench.vehicle.commands and bench.vehicle.on_ground


def test_it_reports_over_tcp_even_after_a_restart_and_commands_nothing_until_started(bench):
    copter = bench.add("copter", position=(300.0, -200.0, 0.0), system_id=7, tcp=True)
    bench.launch(ArduPilotFollower, system_id=7)
    odometry, battery = (
        bench.listen(Odometry, "uav1/odom"),
        bench.listen(BatteryState, "uav1/battery"),
    )
    landed = bench.listen(Bool, "uav1/landed")
    order(bench, TOUR)
    copter.reboot()
    copter.percent = 97
    bench.until(lambda: battery() and battery().percentage == pytest.approx(0.97))
    bench.until("ready for ~/start")
    place = odometry().pose.pose.position
    assert (place.x, place.y, place.z) == pytest.approx((300, -200, 0), abs=0.02)
    assert odometry().pose.pose.orientation.z == pytest.approx(math.sqrt(0.5))  # it faces north
    assert (battery().voltage, landed().data) == (pytest.approx(11.6), True)
    assert not copter.commands


def test_it_lands_on_a_moving_deck_and_leaves_only_once_the_voltage_has_risen(bench):
    copter = bench.add("copter")

    def deck():
        return (2.0 * (bench.time - 1015), 10.0, 0.0)

    begin(bench, HOP, DOCK, TOUR, deck=deck, cells=3)
    battery = bench.listen(BatteryState, "uav1/battery")
    bench.until("touching down")
    assert battery().current == -25.0
    copter.deck_velocity = (2.0, 0.0, 0.0)
    bench.until("on the pad")
    assert not copter.armed
    assert math.dist(copter.position, deck()) < 0.3
    copter.commands.clear()
    bench.run(6)
    assert RESET not in copter.commands
    copter.volts = 12.6
    order(bench, DOCK, TOUR)
    bench.until(lambda: copter.position[2] > 1.0)
    assert copter.percent > 98
    assert math.dist(copter.position[:2], deck()[:2]) < 0.5


def test_a_chargers_report_corrects_the_count(bench):
    copter = bench.add("copter")
    bench.launch(ArduPilotFollower)
    battery = bench.listen(BatteryState, "uav1/battery")
    report = BatteryState(percentage=0.64, power_supply_status=1)
    bench.each_report.append(lambda: bench.publish("uav1/charger", report))
    bench.run(5)
    assert (copter.percent, battery().power_supply_status) == (64, 1)


def test_a_refused_arming_is_quoted_and_not_tried_later(bench):
    copter = bench.add("copter")
    copter.refusal = "PreArm: Compass not calibrated"
    begin(bench, TOUR)
    bench.until("refused to arm: PreArm: Compass not calibrated", limit=25)
    copter.refusal = ""
    assert stays_down(bench)


def test_a_take_off_that_never_begins_ends_with_the_motors_off(bench):
    copter = bench.add("copter")
    copter.will_take_off = False
    begin(bench, TOUR)
    bench.until("refused to take off", limit=25)
    assert not copter.armed


def test_a_pilot_who_takes_over_keeps_the_aircraft(bench):
    copter = bench.add("copter")
    begin(bench, TOUR)
    bench.until("touring")
    copter.mode = copter.LOITER
    bench.until("gave way to a change of mode", limit=3)
    copter.commands.clear()
    bench.run(10)
    assert (copter.mode, copter.commands) == (copter.LOITER, [])


def test_after_a_lost_link_the_failsafe_has_the_aircraft_until_it_is_started_again(bench):
    copter = bench.add("copter")
    begin(bench, TOUR)
    bench.until("touring")
    copter.connected = False
    bench.until("lost the position or status of ArduPilot", limit=5)
    copter.connected = True
    bench.run(8)
    assert copter.mode == copter.RTL
    order(bench, TOUR)
    assert bench.start().success
    bench.until("touring", limit=8)
    assert copter.mode == copter.GUIDED


def test_an_aircraft_that_a_person_disarms_on_the_deck_stays_disarmed(bench):
    copter = bench.add("copter")
    begin(bench, HOP, DOCK, TOUR)
    bench.until("touching down")
    bench.until(lambda: copter.position[2] <= 0.0)
    copter.armed, copter.percent = False, 100
    assert stays_down(bench)
    assert "was disarmed" in bench.status


def test_told_to_land_it_hands_over_to_land_mode(bench):
    copter = bench.add("copter")
    begin(bench, TOUR)
    bench.until("touring")
    order(bench, action=Action.LAND)
    bench.until("idle: landing, as told")
    assert copter.mode == copter.LAND


@pytest.mark.parametrize(
    "kind, options, words",
    [
        ("copter", {"system_id": 2}, "only from 2: is system_id"),
        ("rover", {}, "system 1 is not ArduPilot Copter"),
        ("copter", {"position": (90_000.0, 0.0, 0.0)}, "correct the mission's origin"),
    ],
)
def test_it_will_not_start_the_wrong_vehicle(bench, kind, options, words):
    vehicle = bench.add(kind, **options)
    bench.launch(ArduPilotFollower, auto_start=True)
    order(bench, TOUR)
    bench.run(3)
    answer = bench.start()
    assert not answer.success
    assert words in answer.message
    assert not vehicle.commands


def test_it_will_not_fly_a_tour_that_a_wrong_altitude_puts_underground(bench):
    bench.add("copter")
    bench.launch(ArduPilotFollower, mission={"origin": {"lat": 47.0, "lon": 8.0}})
    assert "400 m above the mission's ground" in bench.start().message


def test_it_warns_of_a_failsafe_that_is_off(bench):
    bench.add("copter").parameters["FS_GCS_ENABLE"] = 0
    bench.launch(ArduPilotFollower)
    bench.until("set FS_GCS_ENABLE to 1 and SYSID_MYGCS to 255", limit=5)


@pytest.mark.parametrize(
    "parameters, words",
    [
        ({"connection": ""}, "udpin:HOST:PORT"),
        ({"connection": "flight.tlog"}, "udpin:HOST:PORT"),
        ({"system_id": 0}, "from 1 to 255"),
        ({"cell_voltages": [4.2, 3.3]}, "cell_voltages must rise"),
        ({"mission": {"origin": None}}, "needs an origin"),
    ],
)
def test_a_wrong_setting_names_its_remedy(bench, parameters, words):
    bench.add("copter")
    with pytest.raises(UsageError, match=words):
        bench.launch(ArduPilotFollower, **parameters)
