"""Mishaps that once lost or stranded an aircraft, each flown with every promise checked."""

import math
from dataclasses import dataclass, field

import pytest

from rrrp_planner.following import Follower
from rrrp_planner.mission import mission_from_dict
from rrrp_planner.planning import Action, Assignment, Planner, Step, StepKind
from rrrp_planner.sim.stress.mishaps import Mishap
from rrrp_planner.sim.stress.trial import Stage, Trial
from rrrp_planner.sim.weather import Weather

TOURS = [
    [[200, 200, 40], [500, 200, 40], [500, 500, 40], [200, 500, 40]],
    [[-200, -200, 60], [-500, -200, 60], [-500, -500, 60], [-200, -500, 60]],
]
DOCK, SPARE = {"name": "dock", "tour": [[0, 0]]}, {"name": "spare", "tour": [[100, 0]]}
SITES = [[40, 40], [-40, -40]]
CURVE = [[0, 0], [0.8, 300], [1, 500]]


def site(count=1, ugvs=(DOCK,), each=(), **top):
    """A battery lasts 900 s, and starts at a half."""
    uav = {"speed": 10, "battery_wh": 62.5, "start_charge": 0.5, **dict(each)}
    return {
        "energy": {"cruise_power": 250, "hover_power": 250, "power_sd": 8},
        "uavs": [{"name": f"u{n}", "tour": TOURS[n], **uav} for n in range(count)],
        "ugvs": list(ugvs),
        **top,
    }


@dataclass
class Story:
    events: list = field(default_factory=list)
    plans: list = field(default_factory=list)
    health: set = field(default_factory=set)

    def __call__(self, run, plan):
        self.world, self.planner = run.world, run.station.planner
        self.events += run.world.events
        if plan:
            self.plans.append(plan)
            self.health |= {(n, s.health) for n, s in run.station.planner.status(plan.time).items()}

    def of(self, kind, uav="u0"):
        return [event for event in self.events if (event.kind, event.uav) == (kind, uav)]

    def alarms(self, uav="u0"):
        return " ".join(a.text for plan in self.plans for a in plan.alarms if a.vehicle == uav)


@pytest.fixture(autouse=True)
def nobody_answers_alarms(monkeypatch):
    monkeypatch.setattr("rrrp_planner.sim.stress.trial._ANSWERS_AFTER", math.inf)


def fly(keys, seconds, *mishaps, lowest=0.15, **world):
    struck, story = tuple(map(Mishap.parse, mishaps)), Story()
    trial = Trial(0, mission_from_dict(keys), struck, seconds, **world)
    result = Stage(trial).fly(story)
    assert [str(breach) for breach in result.breaches] == []
    assert len(result.struck) == len(mishaps)
    assert result.lowest_charge >= lowest
    return story


def test_a_landing_that_hangs_moves_to_the_other_pad_and_is_not_called_fine():
    story = fly(site(ugvs=[DOCK, SPARE]), 450, "landing-hangs,on=u0")
    first = story.plans[0].assignments["u0"].ugv
    assert {event.ugv for event in story.of("docked")} == {"dock", "spare"} - {first}
    assert ("u0", "overdue") in story.health and "did not get down" in story.alarms()
    doubtful = [plan for plan in story.plans if plan.alarms]
    assert all(plan.status != "optimal" for plan in doubtful)
    assert doubtful[0].assignments["u0"].success_probability < 0.99


def test_a_uav_that_can_land_on_no_pad_ends_at_a_site_above_its_reserve():
    story = fly(site(landing_sites=SITES), 600, "cannot-dock,on=u0")
    assert story.of("rested") and not story.of("docked")


@pytest.mark.parametrize("mishap", ["uav-unheard", "uav-link-lost"])
def test_silence_does_not_cancel_an_order_to_land(mishap):
    keys = site(landing_sites=SITES[:1])
    story = fly(keys, 300, "ugv-out-of-service,on=dock", f"{mishap},on=u0,when=outbound")
    assert story.world.aircraft["u0"].landed


def test_a_landing_with_no_contact_is_tried_again():
    story = fly(site(charge_curve=CURVE), 800, "no-contact,on=u0,when=approach")
    assert len(story.of("docked")) == 2 and story.of("recharged")[-1].charge > 0.75


def test_a_uav_whose_charge_did_not_rise_flies_no_tour():
    """It has the charge for another lap, and a second pad, but its gauge may be stuck."""
    keys = site(ugvs=[DOCK, SPARE], each={"start_charge": 0.7}, charge_curve=CURVE)
    mishaps = ("recharge-now,on=u0,after=10,for=10", "dead-pad,on=dock", "dead-pad,on=spare")
    story = fly(keys, 500, *mishaps)
    assert [event.ugv for event in story.of("docked")] in (["dock", "spare"], ["spare", "dock"])
    assert story.world.aircraft["u0"].task.nodes_visited == 0
    assert "did not rise" in story.alarms()


def test_a_frozen_gauge_does_not_send_a_uav_from_pad_to_pad():
    story = fly(site(ugvs=[DOCK, SPARE], charge_curve=CURVE), 1100, "gauge-frozen,on=u0,after=30")
    assert 1 <= len(story.of("docked")) <= 2 and story.world.aircraft["u0"].pad


@pytest.mark.parametrize("sites", [{"landing_sites": SITES}, {}])
def test_a_late_take_off_costs_the_next_uav_no_more_than_its_wait(sites):
    keys = site(2, charge_curve=CURVE, **sites)
    first = fly(keys, 1).plans[0].assignments
    early, late = sorted(first, key=lambda name: first[name].rendezvous_time)
    story = fly(keys, 1000, f"take-off-hangs,on={early},when=on_pad,for=450")
    left = story.of("recharged", early)[0].time
    assert left < story.of("docked", late)[0].time < left + 120
    assert "has not taken off" in story.alarms(early)


def test_leave_to_take_off_lapses_so_that_a_dead_planner_starts_no_sortie():
    """The take-off hangs for longer than the leave holds, and the planner dies meanwhile."""
    mishaps = ("take-off-hangs,on=u0,when=on_pad,for=200", "planner-forgets,when=on_pad,delay=110")
    story = fly(site(recharge_time=100), 700, *mishaps)
    on_pad = (plan for plan in story.plans if plan.assignments["u0"].steps[0].kind == "dock")
    leaves = [plan.assignments["u0"].steps[1].take_off_by - plan.time for plan in on_pad]
    assert 0 < max(leaves) <= 30.001
    assert story.of("docked") and not story.of("recharged")


def test_an_unheard_uav_that_gets_no_orders_keeps_off_a_pad_that_is_still_taken():
    keys = site(2, recharge_time=100, landing_sites=SITES, each={"start_charge": 0.6})
    first = fly(keys, 1).plans[0].assignments
    early, late = sorted(first, key=lambda name: first[name].rendezvous_time)
    story = fly(
        keys, 700, f"take-off-hangs,on={early},when=on_pad", f"uav-link-lost,on={late},after=20"
    )
    assert story.world.aircraft[late].landed and not story.of("docked", late)


@pytest.mark.parametrize("passing", ["hold", "many points"])
def test_a_take_off_waits_for_a_uav_over_the_pad(passing):
    over = [[-30, 0, 40], {"at": [0, 0, 40], "hold": 40}, [400, 0, 40]]
    line = [[x, 0, 40] for x in range(-140, 401, 20)]
    keys = site(2, each={"start_charge": 1.0}, approach="vertical")
    keys["uavs"][0] |= {"start_at": [0, 0], "tour": [[0, 600, 90], [0, 1200, 90]]}
    keys["uavs"][1] |= {"patrol": "back_and_forth", "tour": over if passing == "hold" else line}
    (take_off,) = (
        event for event in fly(keys, 90).events if event.kind in ("recharged", "took_off")
    )
    assert take_off.time > (25 if passing == "hold" else 3)


def test_a_uav_that_lands_beside_its_pad_hops_onto_it():
    story = fly(site(), 450, "misses-pad,on=u0,when=approach")
    (missed,) = (event for event in story.events if event.kind in ("set_down", "landed"))
    assert math.dist(missed.position, (0, 0, 0)) > 15
    assert story.of("docked")[0].time > missed.time


def test_in_a_recall_the_operator_can_exchange_a_full_uav_for_one_that_runs_flat(monkeypatch):
    monkeypatch.setattr("rrrp_planner.sim.stress.trial._ANSWERS_AFTER", 200)
    keys = site(2, recharge_time=60, landing_sites=SITES, each={"start_charge": 0.4})
    story = fly(keys, 900, "recall", "idle-drain,on=u0", "idle-drain,on=u1", lowest=0.07)
    assert "recharge_now lets it onto a pad" in story.alarms("u0") + story.alarms("u1")
    assert story.of("docked", "u0") and story.of("docked", "u1")


def test_a_uav_that_falls_silent_as_its_pad_is_withdrawn_may_be_on_that_pad():
    keys = site(2, recharge_time=60, landing_time=20, each={"start_charge": 0.7})
    first = fly(keys, 1).plans[0].assignments
    early, late = sorted(first, key=lambda name: first[name].rendezvous_time)
    lands = first[early].rendezvous_time
    cut_off = f"uav-link-lost,on={early},after={lands - 10:.0f}"
    story = fly(keys, 650, cut_off, f"ugv-out-of-service,on=dock,after={lands:.0f},for=100")
    assert story.of("docked", early) and "it may be on dock" in story.alarms(early)
    assert story.world.aircraft[late].landed and not story.of("docked", late)


@pytest.mark.parametrize("sensors", [(), ("flags",)])
def test_a_uav_that_landed_unheard_is_not_taken_to_have_flown_all_the_while(sensors):
    mishaps = ("ugv-out-of-service,on=dock,for=500", "uav-unheard,on=u0,when=outbound,for=450")
    story = fly(site(landing_sites=SITES[:1]), 650, *mishaps, sensors=sensors)
    assert story.of("rested")[0].time < 200 < 500 < story.of("docked")[0].time


def test_a_uav_is_on_a_pad_within_its_longest_sortie():
    story = fly(site(each={"start_charge": 1.0, "longest_sortie": 300}, recharge_time=30), 900)
    starts = [0.0, *(event.time for event in story.of("recharged"))]
    sorties = [event.time - start for start, event in zip(starts, story.of("docked"), strict=False)]
    assert len(sorties) >= 2 and all(200 < seconds <= 300 for seconds in sorties)


def test_more_than_max_wind_brings_a_uav_down_and_keeps_it_there():
    keys = site(each={"start_charge": 1.0}, recharge_time=30, max_wind=4)
    story = fly(keys, 600, weather=Weather(front=(7, 90), front_at=60), sensors=("wind",))
    assert story.of("docked")[0].time < 300 and not story.of("recharged")
    assert "max_wind" in story.alarms()


@pytest.mark.parametrize("seed", [148, 201, 211, 222, 227, 30126, 30250])
def test_what_the_search_once_found_stays_mended(seed):
    """Take-offs beside landings, a low flight, two taken pads, and a restart."""
    assert not Stage(Trial(seed)).fly().broken


def test_two_uavs_that_give_up_over_one_pad_set_down_apart():
    mission, spots = mission_from_dict(site(2)), []
    for name in ("u0", "u1"):
        follower, steps = Follower(mission, name), (Step(kind=StepKind.LAND, id=1),)
        orders = {"success_probability": 0, "valid_until": 99, "reason": "", "steps": steps}
        follower.receive(Assignment(id=1, uav=name, action=Action.LAND, **orders))
        spots.append(follower.command(0.0, (0, 0, 7), 0.2, False, {"dock": (0, 0, 0)}).position)
    assert math.dist(*spots) > mission.separation


def test_a_resting_uav_with_little_to_spare_waits_to_see_its_pad_free():
    keys = site(2, recharge_time=100, landing_sites=SITES)
    keys["uavs"][0] |= {"start_at": [0, 0], "start_charge": 0.16}
    keys["uavs"][1] |= {"start_at": SITES[0], "start_charge": 0.22}
    story = fly(keys, 400, "take-off-hangs,on=u0,when=on_pad,for=250")
    assert story.of("took_off", "u1")[0].time >= story.of("recharged", "u0")[0].time > 250


def test_settings_and_landing_sites_may_change_across_a_restart(tmp_path):
    story = fly(site(2, charge_curve=CURVE, landing_sites=SITES), 60)
    story.planner.save(tmp_path / "state.json")
    changed = site(2, charge_curve=CURVE, landing_sites=SITES[1:], separation=12, reserve=0.2)
    planner = Planner(mission_from_dict(changed))
    planner.restore(tmp_path / "state.json")
    plan = planner.plan(story.world.time)
    ends = [s.path[-1][:2] for a in plan.assignments.values() for s in a.steps if s.kind == "land"]
    assert {r.uav for r in plan.reservations} == {"u0", "u1"}
    assert tuple(SITES[0]) not in ends


def test_with_no_wind_sensor_the_operator_can_let_up_a_uav_that_max_wind_keeps_down():
    keys = site(recharge_time=30, max_wind=4, wind={"speed": 6, "from": 90, "sd": 0.5})
    story = fly(keys, 200)
    assert story.of("docked") and not story.of("recharged")
    story.planner.resume()
    steps = story.planner.plan(story.world.time).assignments["u0"].steps
    assert steps[1].kind == "tour" and steps[1].take_off_by > story.world.time


def test_a_uav_that_is_lost_to_the_link_before_its_turn_does_not_keep_the_pad():
    keys = site(2, landing_sites=SITES, recharge_time=40, landing_time=10)
    first = fly(keys, 1).plans[0].assignments
    early, late = sorted(first, key=lambda name: first[name].rendezvous_time)
    story = fly(keys, 1500, f"uav-link-lost,on={late},after=20")
    assert story.of("rested", late) and len(story.of("docked", early)) >= 2


def test_a_recall_ends_a_request_to_recharge():
    keys = site(landing_sites=SITES, each={"start_at": SITES[0]})
    planner = Planner(mission_from_dict(keys))
    planner.observe_position("u0", 0.0, (*SITES[0], 0))
    planner.observe_battery("u0", 0.0, 0.5)
    planner.plan(0.0)
    planner.recharge_now("u0")
    planner.recall()
    assert [step.kind for step in planner.plan(0.0).assignments["u0"].steps] == [StepKind.LAND]


def test_a_booking_stands_through_the_take_off_and_is_priced_again_soon_after():
    story = fly(site(2, ugvs=[DOCK, SPARE], takeoff_time=8), 600)
    index = next(n for n, p in enumerate(story.plans) if "u0: took off" in map(str, p.causes))
    before, first, *later = story.plans[index - 1 :]

    def rendezvous(plan):
        return max(each.start for each in plan.reservations if each.uav == "u0")

    assert rendezvous(first) == rendezvous(before)
    assert next(p.time for p in later if rendezvous(p) != rendezvous(before)) < first.time + 30
