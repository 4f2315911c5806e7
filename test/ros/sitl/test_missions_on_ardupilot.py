"""The whole product on ArduPilot. Each flight leaves what it measured in flight.json.

The test has a MAVLink port of its own to each simulator. It reads the true positions there, and
plays the charger: a pack is refilled only if its aircraft really stands on the pad.
"""

import cmath
import itertools
import json
import math
import os
import time
from pathlib import Path

import pytest
from nav_msgs.msg import Odometry

from rrrp_planner.ros.messages import to_point
from rrrp_planner.srv import RechargeNow

BUILD = os.environ.get("RRRP_ARDUPILOT_BUILD")
pytestmark = pytest.mark.skipif(
    not BUILD, reason="needs ArduPilot: set RRRP_ARDUPILOT_BUILD to its build/sitl folder"
)
EXAMPLE = "sitl_ardupilot.yaml"
LONGEST_MISS = 0.5  # metres
GUIDED, RTL, BRAKE = 4, 6, 17
SHIP = 17  # the system id of SITL's moving deck
PARAMETERS = {"FS_GCS_ENABLE": 1, "SIM_TERRAIN": 0, "LOG_BACKEND_TYPE": 0}
# The simulated pack's volts for each cell, from empty to full.
CELL = [2.9, 3.197, 3.396, 3.535, 3.653, 3.742, 3.82, 3.891, 3.978, 4.077, 4.17]


class Simulator:
    """One SITL instance, as its truth and its heartbeat show it."""

    def __init__(self, field, vehicle, instance, **parameters):
        from pymavlink import mavutil

        self.field, self.name, self.instance = field, vehicle.name, instance
        self._frame = field.mission.frame
        is_uav, folder = vehicle in field.mission.uavs, field.folder / vehicle.name
        firmware = "copter" if is_uav else "rover"
        folder.mkdir()
        settings = (PARAMETERS if is_uav else {"LOG_BACKEND_TYPE": 0}) | parameters
        (folder / "test.parm").write_text("".join(f"{k} {v}\n" for k, v in settings.items()))
        (folder / "pack.json").write_text('{"battCapacityAh": 1.6}')
        defaults = Path(BUILD).resolve().parents[1] / "Tools/autotest/default_params"
        home = self._frame.to_geographic(vehicle.start_at if is_uav else vehicle.tour.points[0])
        field.start(
            f"sitl_{vehicle.name}",
            Path(BUILD, "bin", f"ardu{firmware}").resolve(),
            *("--model", "+:pack.json" if is_uav else "rover", "--speedup", "1"),
            *("-I", str(instance), "--sysid", str(instance + 1), "--serial0", "tcp:0"),
            *("--home", ",".join(map(str, (*home, 0)))),
            *("--defaults", f"{defaults / firmware}.parm,test.parm"),
            cwd=folder,
        )
        address = f"tcp:127.0.0.1:{5763 + 10 * instance}"
        self.port = mavutil.mavlink_connection(address, source_system=200, retries=60)
        self.position = self.ship = self.mode = self.clock = None
        self.armed, self.percent, self.height, self.lowest_percent = False, 100, 0.0, 100
        self.on_ship = lambda position: None
        self._volts = itertools.cycle((12.599, 12.6))  # it is a change that refills the pack
        self._started = None

    def start_node(self):
        kind, job = ("uav", "follower") if self.name.startswith("uav") else ("ugv", "driver")
        link = {"connection": f"tcp:127.0.0.1:{5760 + 10 * self.instance}"}
        link |= {kind: self.name, "system_id": self.instance + 1}
        pack = {"cells": 3, "cell_voltages": CELL} if kind == "uav" else {}
        self.field.start_node(f"ardupilot_{job}", f"{self.name}_{job}", **link, **pack)

    def command(self, number, *parameters):
        self.port.mav.command_long_send(
            self.instance + 1, 1, number, 0, *(*parameters, *[0] * 7)[:7]
        )

    def refill(self):
        self.port.mav.param_set_send(
            self.instance + 1, 1, b"SIM_BATT_VOLTAGE", next(self._volts), 9
        )

    def read(self):
        while message := self.port.recv_msg():
            kind, sender = message.get_type(), message.get_srcSystem()
            if sender == SHIP and kind == "GLOBAL_POSITION_INT":
                self.ship = self._place(message.lat, message.lon)
                self.on_ship(self.ship)
            elif sender == self.instance + 1:
                self._note(kind, message)

    def _note(self, kind, message):
        if kind == "HEARTBEAT":
            self.armed, self.mode = bool(message.base_mode & 128), message.custom_mode
            if self.position is None:
                for number, rate in ((0, 5), (164, 10), (33, 5), (147, 1)):
                    self.command(511, number, 1e6 / rate)
        elif kind == "SIMSTATE" and message.lat:
            self.position = self._place(message.lat, message.lng)
        elif kind == "GLOBAL_POSITION_INT":
            self.height = message.alt / 1000 - self._frame.alt
            self._started = self._started or (time.time(), message.time_boot_ms - 1)
            seconds = (message.time_boot_ms - self._started[1]) / 1000
            self.clock = seconds / (time.time() - self._started[0] + 0.001)
        elif kind == "BATTERY_STATUS" and self.armed:
            self.lowest_percent = min(self.lowest_percent, message.battery_remaining)

    def _place(self, lat, lon):
        return complex(*self._frame.to_local(lat / 1e7, lon / 1e7, 0.0)[:2])


class Fleet:
    """Starts the simulators, charges the aircraft, and measures each landing."""

    def __init__(self, field, rover=True, **parameters):
        self.field, mission = field, field.mission
        self.copters = [
            Simulator(field, uav, n, **parameters) for n, uav in enumerate(mission.uavs)
        ]
        self.rover = Simulator(field, mission.ugvs[0], len(self.copters)) if rover else None
        self.simulators = [*self.copters, *filter(None, [self.rover])]
        self.landings, self.closest = [], math.inf
        self._down, self._flying = {}, set()
        field.node.create_timer(0.05, self._watch)
        field.start_node("planner", state_file="none")
        for simulator in self.simulators:
            simulator.start_node()

    @property
    def recharges(self):
        return [landing for landing in self.landings if landing.get("left")]

    def start(self):
        field = self.field
        vehicles = field.mission.vehicles[: len(self.simulators)]
        field.until(lambda: all("ready" in field.state(v) for v in vehicles), 180, "the fleet")
        for vehicle in vehicles:
            job = "follower" if vehicle in field.mission.uavs else "driver"
            answer = field.call_start(f"{vehicle.name}_{job}")
            assert answer.success, answer.message
        field.spin(3)

    def fly_until(self, condition, timeout, what):
        def holds():
            idle = any("idle" in self.field.state(v) for v in self.field.mission.vehicles)
            assert not idle, self.field.diagnostics
            return condition()

        try:
            self.field.until(holds, timeout, what)
        finally:
            figures = {"landings": self.landings, "closest_approach": self.closest}
            figures |= {
                c.name: {"clock_rate": c.clock, "lowest": c.lowest_percent} for c in self.copters
            }
            (self.field.folder / "flight.json").write_text(json.dumps(figures, indent=2))

    def check(self):
        assert max(landing["miss"] for landing in self.landings) < LONGEST_MISS
        assert self.closest >= self.field.mission.separation
        for copter, uav in zip(self.copters, self.field.mission.uavs, strict=True):
            assert copter.lowest_percent > 100 * uav.reserve

    def _watch(self):
        for simulator in self.simulators:
            simulator.read()
        now = time.time()
        for copter in self.copters:
            if copter.armed and copter.height > 1.0:
                self._flying.add(copter)
                self._down.pop(copter, {})["left"] = now
            elif copter in self._flying and not copter.armed:
                self._flying.remove(copter)
                self._down[copter] = {"uav": copter.name, "time": now, "miss": self._miss(copter)}
                self.landings.append(self._down[copter])
            stay = self._down.get(copter)
            if stay and "charged" not in stay and now > stay["time"] + 3 and self._miss(copter) < 1:
                stay["charged"] = now
                copter.refill()
        for one, other in itertools.combinations(self._flying, 2):
            apart = math.hypot(abs(one.position - other.position), one.height - other.height)
            self.closest = min(self.closest, apart)

    def _miss(self, copter):
        pad = self.rover.position if self.rover else copter.ship or math.inf
        return abs(copter.position - pad)


@pytest.mark.parametrize("patrol, count", [("back_and_forth", 6), ("on_call", 2)])
def test_two_copters_recharge_in_turn_on_a_rover(field, patrol, count):
    field.change_mission(EXAMPLE)
    road = [list(point) for point in field.mission.ugvs[0].tour.points]
    ugv = {"name": "ugv1", "speed": 2, "stops_to_charge": True, "patrol": patrol, "tour": road}
    field.change_mission(EXAMPLE, ugvs=[ugv])
    fleet = Fleet(field)
    fleet.start()
    fleet.fly_until(lambda: len(fleet.recharges) >= count, 150 + 130 * count, "the recharges")
    fleet.check()
    assert {landing["uav"] for landing in fleet.recharges} == {"uav1", "uav2"}


def one_copter(field, ugv, **parameters):
    tour = [[0, 0, 12], [0, 60, 12], [60, 60, 12], [60, 0, 12]]
    uav = {"name": "uav1", "speed": 6, "battery_wh": 20, "start_at": [0, 0], "tour": tour}
    field.change_mission(EXAMPLE, uavs=[uav], ugvs=[{"name": "ugv1", **ugv}])
    fleet = Fleet(field, rover=False, **parameters)
    return fleet, fleet.copters[0], field.mission.uavs[0]


def test_a_copter_lands_on_a_moving_deck_and_leaves_it_again(field):
    circle = [60 - cmath.rect(60, -math.tau * n / 24) for n in range(24)]
    ugv = {"speed": 2, "tour": [[point.real, point.imag] for point in circle]}
    fleet, copter, uav = one_copter(
        field, ugv, SIM_SHIP_ENABLE=1, SIM_SHIP_SPEED=2, SIM_SHIP_PSIZE=120
    )
    publisher, odometry = field.node.create_publisher(Odometry, "ugv1/odom", 1), Odometry()
    misses = []

    def on_ship(place):
        odometry.pose.pose.position = to_point((place.real, place.imag, 0.0))
        publisher.publish(odometry)
        if fleet.landings and not copter.armed:
            misses.append(abs(copter.position - place))

    copter.on_ship = on_ship
    fleet.start()
    fleet.fly_until(lambda: "touring" in field.state(uav), 90, "the tour")
    field.spin(20)
    assert field.call(RechargeNow, "/rrrp_planner/recharge_now", uav=uav.name).success
    fleet.fly_until(lambda: fleet.recharges and "touring" in field.state(uav), 200, "a recharge")
    # The deck reports only five times a second, so the miss is taken as each report comes.
    fleet.landings[0]["miss"] = sorted(misses)[len(misses) // 2]
    fleet.fly_until(lambda: True, 1, "the figures")
    fleet.check()


def test_a_pilot_keeps_the_copter_and_its_failsafe_covers_a_lost_follower(field):
    fleet, copter, uav = one_copter(field, {"tour": [[30, 30]]})
    fleet.start()
    fleet.fly_until(lambda: "touring" in field.state(uav), 60, "the tour")
    field.kill("uav1_follower")
    field.until(lambda: copter.mode == RTL, 15, "the failsafe")
    field.diagnostics.clear()
    copter.start_node()
    field.until(lambda: "ready" in field.state(uav), 30, "the new follower")
    assert copter.mode == RTL
    assert field.call_start("uav1_follower").success
    field.until(lambda: copter.mode == GUIDED and "idle" not in field.state(uav), 15, "Guided")
    copter.command(176, 1, BRAKE)  # Loiter would descend, as SITL's throttle stick is down
    field.spin(10)
    assert "gave way to a change of mode" in field.state(uav)
    assert copter.mode == BRAKE
