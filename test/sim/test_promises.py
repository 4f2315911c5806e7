"""Each check fails on a flight that breaks its promise, and passes the nearest one that keeps it.

The commands and the plans are written here, so that no Planner or Follower can cover for a check.
"""

import math
from types import SimpleNamespace

import pytest

from rrrp_planner.following import DriveCommand
from rrrp_planner.mission import Zone
from rrrp_planner.mission.spec import Depot
from rrrp_planner.model.tour import Tour
from rrrp_planner.planning import Alarm, Health, Plan, PlanStatus, StepKind
from rrrp_planner.sim.conditions import PLANNER, Fault
from rrrp_planner.sim.promises import KINDS, Referee
from rrrp_planner.sim.station import Station
from rrrp_planner.sim.weather import Weather

PAD, SITE = (0.0, -500.0, 0.0), (100.0, -500.0, 0.0)
TOUR = Tour([(0, -400, 40), (5000, -400, 40)])
BESIDE = Tour([(0, -350, 60), (5000, -350, 60)])


class Show:
    """A world of puppets before a referee, with a planner that says what a test makes it say."""

    def __init__(self, bench, uav=(), **keys):
        self.rig = bench(uav={"tour": TOUR, **dict(uav)}, **keys)
        self.world, mission = self.rig.world, self.rig.mission
        for aircraft in self.world.aircraft.values():
            aircraft.pack.cutoff = 0.0
            self.rig.command(
                "land" if aircraft.landed else "fly", aircraft.position, aircraft.spec.name
            )
        self.health = Health.OK
        self.station = Station(mission, "queue-100", ("wind",))
        self.station.planner = SimpleNamespace(recalled=False, status=lambda time: {"uav": self})
        self.referee = Referee(mission, self.world, self.station, self.rig.score.separation)

    def tell(self, kind, place=PAD, uav="uav", step=StepKind.FLY):
        self.rig.command(kind, place, uav, step)
        return self

    def tour(self):
        return self.tell("fly", TOUR.points[1], step=StepKind.TOUR)

    def publish(self, status=PlanStatus.FEASIBLE, chance=0.9, alarm=False):
        orders = self.rig.order(success_probability=chance)
        self.station.plan = Plan(
            time=self.world.time, assignments={"uav": orders}, success_probability=chance,
            risk_tolerance=0.01, status=status, reason="", solve_time=0.0,
            alarms=(Alarm(vehicle="uav", text="help", danger=False),) * alarm,
        )  # fmt: skip
        return self

    def wait(self, seconds):
        for _ in range(math.ceil(seconds / 5)):
            self.world.advance(5.0)
            events = list(self.world.events)
            self.rig.score.note_step(self.world, False)
            self.referee.look(5.0, events)
        return self

    @property
    def broken(self):
        return {breach.kind for breach in self.referee.breaches if not breach.excuse}

    @property
    def excused(self):
        return {breach.kind for breach in self.referee.breaches if breach.excuse}


def under_floor(show, bad):
    return show({"start_charge": 0.1}).tour().wait(120 if bad else 100)


def landed_in_zone(show, bad):
    zone = Zone(((-50, -300), (50, -300), (50, -200), (-50, -200)))
    return show(zones=(zone,)).tell("land", (0, -250 if bad else -350, 0)).wait(60)


def endless_landing(show, bad):
    hangs = [Fault("uav", {"hangs": "first"})]
    hung = show(faults=hangs, landing_sites=(SITE,)).tell("dock").wait(300 if bad else 200)
    hung.tell("land", SITE).wait(30)
    assert hung.rig.uav.landed
    return hung


def endless_stay(show, bad):
    dead = show(faults=[Fault("ugv", {"pad_rate": 0.0})])
    return dead.publish(alarm=not bad).tell("dock").wait(700)


def take_off_in_recall(show, bad):
    deaf = [] if bad else [Fault("uav", {"cut_off": True})]
    down = show({"start_at": SITE}, faults=deaf)
    down.station.planner.recalled = True
    return down.publish().wait(10).tell("fly", (100, -500, 30)).wait(20)


def blind_take_off(show, bad):
    uav = {"start_at": (400, -500, 0), "start_charge": 0.14 if bad else 0.2}
    queue = show(uav, other={"start_at": PAD})
    return queue.publish().wait(10).tell("fly", (400, -500, 20)).wait(20)


def futile_take_offs(show, bad):
    hopper = show({"start_at": SITE})
    for _ in range(5 if bad else 4):
        hopper.tell("fly", (100, -500, 6)).wait(5).tell("land", SITE).wait(10)
    return hopper


def landing_cancelled(show, bad):
    silent = show(faults=[Fault("uav", {"silent": True}, 15)] * bad).tour().wait(10)
    return silent.tell("fly", (0, -500, 40)).wait(60).tour().wait(10)


def taken_pad(show, bad):
    late = show(other={"start_at": PAD})
    return late.tell(*["dock"] if bad else ["fly", (20, -500, 20)]).wait(60)


def unheard_at_taken_pad(show, bad):
    deaf = show(other={"start_at": PAD if bad else SITE}, faults=[Fault("uav", {"cut_off": True})])
    return deaf.tell("dock").wait(60)


def too_close(show, bad):
    site = (900.0, -400.0, 0.0)
    pair = show(other={"tour": BESIDE}, landing_sites=(site,)).tell("fly", (900, -400, 60))
    return pair.tell("fly", (900, -400, 68 if bad else 71), "other").wait(120)


def one_spot(show, bad):
    pair = show(other={"start_at": (300, -400, 0)})
    return pair.tell("land", (302 if bad else 312, -400, 0)).wait(60)


def low_transit(show, bad):
    height = 6 if bad else 15
    hop = show({"start_at": (400, -500, 0)}).tell("fly", (400, -500, height)).wait(10)
    return hop.tell("fly", (0, -500, height)).wait(50).tell("dock").wait(20)


def no_alarm(show, bad):
    lost = show({"start_at": (900, 0, 0), "start_charge": 0.16, "battery_wh": 20})
    return lost.publish(alarm=not bad).wait(700)


def no_turn(show, bad):
    """It can get there on its reserve alone, which the operator must first allow."""
    low = show({"start_at": SITE, "start_charge": 0.21, "battery_wh": 20}).publish(alarm=True)
    low.station.urged = {"uav": 0.0} if bad else {}
    return low.wait(700)


def defiant(show):
    stuck = show({"start_at": PAD}, faults=[Fault("uav", {"pinned": True})])
    return stuck.tell("fly", (0, -500, 20))


def called_ok(show, bad):
    stuck = defiant(show).publish().wait(100)
    stuck.health = Health.OK if bad else Health.OVERDUE
    return stuck.wait(50)


def called_optimal(show, bad):
    stuck = defiant(show).publish(PlanStatus.OPTIMAL)
    stuck.health = Health.OVERDUE
    return stuck.wait(130).publish(PlanStatus.OPTIMAL if bad else PlanStatus.FEASIBLE).wait(10)


def called_certain(show, bad):
    hung = show(faults=[Fault("ugv", {"hangs": "pads"})]).tell("dock")
    hung.health = Health.OVERDUE
    return hung.wait(160).publish(chance=1.0 if bad else 0.9).wait(10)


def long_sortie(show, bad):
    return show({"longest_sortie": 100.0}).tour().wait(130 if bad else 30).tell("dock").wait(60)


def flies_in_wind(show, bad):
    return show({"max_wind": 5.0}, weather=Weather((8.0 if bad else 4.0, 0))).tour().wait(200)


def driven(show, goal, uav=(), **ugv):
    road = {"tour": Tour([(0, -500), (400, -500)]), "on_call": True, **ugv}
    on_call = show(uav, ugv=road)
    on_call.rig.rover.driver = SimpleNamespace(command=lambda *seen: DriveCommand(goal, 2.0))
    return on_call


def off_road(show, bad):
    return driven(show, (100, -480 if bad else -500, 0)).wait(60)


def run_over(show, bad):
    return driven(show, (200, -500, 0), {"start_at": (100, -499 if bad else -494, 0)}).wait(100)


def ugv_flat(show, bad):
    battery = {"battery_wh": 10.0, "power": 360.0, "depot": Depot((150.0, -500.0, 0.0), 20.0)}
    truck = driven(show, (400 if bad else 150, -500, 0), **battery).wait(120)
    assert truck.rig.rover.charge == (0.0 if bad else 1.0)
    return truck


@pytest.fixture
def show(bench):
    return lambda uav=(), **keys: Show(bench, uav, **keys)


# The other kinds need a real Planner, and are in test_stress.py.
@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"error", "restart_shows", "order_shows"}))
def test_a_check_tells_a_broken_promise_from_a_kept_one(show, kind):
    flight = globals()[kind]
    assert flight(show, bad=True).broken == {kind}
    assert flight(show, bad=False).broken == set()


def test_a_low_uav_does_not_keep_leaving_a_pad_that_works(show):
    restless = show({"start_charge": 0.3}, faults=[Fault("ugv", {"pad_rate": 0.1})])
    for broken in (set(), {"futile_take_offs"}):
        while not restless.rig.uav.landed:
            restless.tell("dock").wait(5)
        assert restless.tell("fly", (0, -500, 15)).wait(10).broken == broken


def test_a_landing_must_not_hang_on_into_the_reserve(show):
    hung = show({"start_charge": 0.19}, faults=[Fault("uav", {"hangs": "pads"})])
    assert hung.tell("dock").wait(130).broken == {"endless_landing"}


def test_an_alarm_is_not_enough_for_a_uav_that_could_land_again(show):
    askew = show(faults=[Fault("uav", {"recharge_slowdown": math.inf})]).publish(alarm=True)
    assert askew.tell("dock").wait(700).broken == {"endless_stay"}


@pytest.mark.parametrize(("charge", "broken"), [(0.5, {"no_turn"}), (0.9, set())])
def test_an_alarm_is_not_enough_for_a_low_uav_that_can_easily_reach_a_pad(show, charge, broken):
    down = show({"start_at": SITE, "start_charge": charge, "battery_wh": 20}).publish(alarm=True)
    assert down.wait(700).broken == broken


@pytest.mark.parametrize(
    "fault", [Fault(PLANNER, {"recalled": True}), Fault("uav", {"cut_off": True})]
)
def test_a_uav_that_may_not_fly_or_cannot_be_told_to_is_not_forgotten(show, fault):
    assert not show({"start_at": SITE, "battery_wh": 20}, faults=[fault]).wait(700).broken


@pytest.mark.parametrize(("start", "broken"), [(1500.0, set()), (25_000.0, {"no_turn"})])
def test_a_turn_that_is_hours_away_is_none(show, start, broken):
    down = show({"start_at": SITE, "battery_wh": 20})
    down.rig.order(rendezvous_time=start)
    assert down.wait(60).broken == broken


@pytest.mark.parametrize("alarm", [False, True])
def test_a_uav_that_idles_flat_in_a_recall_needs_an_alarm(show, alarm):
    faults = [Fault(PLANNER, {"recalled": True}), Fault("uav", {"idle_drain": 0.5})]
    idle = show({"start_at": SITE, "start_charge": 0.2}, faults=faults).publish(alarm=alarm)
    assert not idle.wait(450).broken
    assert idle.wait(100).broken == (set() if alarm else {"no_alarm"})


def test_a_take_off_that_began_before_a_recall_stands(show):
    lifting = show({"start_at": SITE}, takeoff_time=20.0).tell("fly", (100, -500, 30)).wait(5)
    lifting.station.planner.recalled = True
    assert not lifting.publish().wait(30).broken


@pytest.mark.parametrize(("seconds", "excused"), [(10, False), (60, True)])
def test_there_is_no_safe_answer_once_a_pilot_has_used_up_the_way_down(show, seconds, excused):
    held = show({"start_charge": 0.11}, faults=[Fault("uav", {"by_hand": True}, 0, seconds)])
    held.wait(100)
    assert (held.excused if excused else held.broken) == {"under_floor"}


def test_tours_that_meet_over_a_pad_leave_no_safe_answer(show):
    east, west = (Tour([(x, -500, 20), (-x, -500, 20)]) for x in (-200, 200))
    pair = show({"tour": east}, other={"tour": west})
    for name, tour in (("uav", east), ("other", west)):
        pair.tell("fly", tour.points[1], name, StepKind.TOUR)
    assert (pair.wait(30).excused, pair.broken) == ({"too_close"}, set())
