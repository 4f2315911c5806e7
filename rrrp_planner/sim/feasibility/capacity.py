"""What the pads allow in the long run, from each UAV's usual round of flying and charging."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from rrrp_planner.mission import Ugv
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Array
from rrrp_planner.model.ugv_motion import Routes
from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.planning.params import CHARGING_EFFICIENCY
from rrrp_planner.sim.feasibility.reach import RoundTrips, places_of

_FILLS = np.linspace(0.2, 1.0, 17)  # how far towards full a UAV on a charge curve may go
_CHOOSINESS = 0.25  # of the detours that a UAV might take, this share is cheaper than its usual one
_RANDOM_SPOTS = 32
_DRIVING_ON_CALL = 0.5  # of the time, at a guess
_HANDOVER = 15.0  # seconds for which a pad is empty between two UAVs


@dataclass(frozen=True)
class Shares:
    """Shares of the time: in the air and on task for the mean UAV, and taken for the mean pad."""

    flying: float
    on_task: float
    pads_busy: float
    charging_power: float  # mean watts into all the UAVs


class Round:
    """One UAV's sortie and recharge, in seconds and joules. Arrays have an entry for each fill."""

    def __init__(self, reach: RoundTrips, wind: Wind) -> None:
        mission, uav = reach.mission, reach.uav
        charger, turnaround = mission.charger(uav), mission.landing_time + mission.takeoff_time
        calm, lap = (timetable(uav.tour, mission.flight(uav, air)).lap for air in (CALM, wind))
        detour = max(float(np.quantile(_detours(reach, wind), _CHOOSINESS)), 0.0)
        usual = reach.longest
        effort = usual * (_FILLS if charger.partial else np.ones_like(_FILLS))
        low, gain = charger.full - usual / reach.whole_battery, effort / reach.whole_battery
        # Where nodes are so far from the pads that a sortie is nearly all detour, it serves one.
        laps = np.maximum(effort - detour, 0.01 * effort) / lap.effort
        self.task: Array = laps * calm.time
        self.flight: Array = laps * lap.time + effort - laps * lap.effort
        self.charging: Array = charger.seconds(low, low + gain)
        self.stay: Array = self.charging + turnaround + _HANDOVER
        self.joules: Array = gain * uav.battery_wh * 3600


def _detours(reach: RoundTrips, wind: Wind) -> Array:
    """Return the effort that a recharge adds after each visit, with the patrols at random spots."""
    mission, tour, rng = reach.mission, reach.uav.tour, np.random.default_rng(0)
    flight, nodes, least = mission.flight(reach.uav, wind), tour.places[:, None], np.inf
    for route in reach.routes:
        spots = rng.integers(len(route.points), size=_RANDOM_SPOTS)
        points = route.points[route.nearest(tour.places)[1] if route.ugv.on_call else spots]
        places, rises = places_of(points), tour.heights[:, None] - points[..., 2]
        back, out = flight.landings(nodes, places, -rises), flight.launches(places, nodes, rises)
        skipped = timetable(tour, flight).legs.effort[:, None]
        resumed = out.effort[:-1] if reach.uav.cover == "legs" else out.effort[1:] - skipped
        least = np.minimum(least, back.effort[:-1] + resumed)
    return np.asarray(least + flight.hover(mission.landing_time + mission.takeoff_time).effort)


def pads_needed(reaches: Sequence[RoundTrips]) -> float:
    """Return the fewest pads that the UAVs keep busy on average, if none ever rests."""
    needed = 0.0
    for reach in reaches:
        mission, uav = reach.mission, reach.uav
        flights = min(reach.endurance, uav.longest_sortie or np.inf) * _FILLS
        charges = uav.reserve + flights / reach.whole_battery
        charging = mission.charger(uav).seconds(uav.reserve, charges)
        stays = mission.landing_time + charging + mission.takeoff_time
        needed += float((stays / (stays + flights)).min())
    return needed


def shares(rounds: Sequence[Round], pads: int) -> Shares:
    """Return the shares at the best fill, when the UAVs that must wait get equal time on task."""
    options = (_shares_at(rounds, fill, pads) for fill in range(len(_FILLS)))
    return max(options, key=lambda option: option.on_task)


def _shares_at(rounds: Sequence[Round], fill: int, pads: int) -> Shares:
    task, flight, charging, stay, joules = np.array(
        [[p[fill] for p in (r.task, r.flight, r.charging, r.stay, r.joules)] for r in rounds]
    ).T

    def rounds_a_second(most_on_task: float) -> Array:
        return np.asarray(np.minimum(1 / (flight + charging), most_on_task / task))

    def spare_pads(most_on_task: float) -> float:
        return pads - float(rounds_a_second(most_on_task) @ stay)

    rate = rounds_a_second(1.0 if spare_pads(1.0) >= 0 else brentq(spare_pads, 0.0, 1.0))
    return Shares(
        flying=float(np.mean(rate * flight)),
        on_task=float(np.mean(rate * task)),
        pads_busy=float(rate @ (stay - _HANDOVER)) / pads,
        charging_power=float(rate @ joules),
    )


def battery_life(ugv: Ugv, fleet: Shares, pads: int) -> float | None:
    """Return a UGV's seconds from full to its reserve, if every pad does an equal part."""
    if ugv.battery_wh is None:
        return None
    driving = _DRIVING_ON_CALL * ugv.on_call
    if ugv.tour.cycle and not ugv.on_call:
        driving = 1 - float(ugv.tour.cycle_holds().sum()) / ugv_cycle_time(ugv)
    if ugv.stops_to_charge:
        driving *= (1 - fleet.pads_busy) ** ugv.pads
    watts = ugv.power * driving + fleet.charging_power * ugv.pads / pads / CHARGING_EFFICIENCY
    return ugv.battery_wh * 3600 * (1 - ugv.reserve) / watts


def ugv_cycle_time(ugv: Ugv) -> float:
    """Return the seconds that a UGV takes for its route, holds included, if no UAV stops it."""
    return float(Routes([ugv.tour], [ugv.speed], [False]).cycles[0]) if ugv.tour.cycle else 0.0
