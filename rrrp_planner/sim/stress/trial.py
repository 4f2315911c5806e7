"""One run of the search: a site, its mishaps, and the promises that they break."""

from __future__ import annotations

import random
import time as clock
import traceback
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from rrrp_planner.mission import Mission, MissionError, mission_from_dict
from rrrp_planner.planning import Plan, Planner
from rrrp_planner.sim.conditions import PLANNER
from rrrp_planner.sim.power import endurance
from rrrp_planner.sim.promises import Breach
from rrrp_planner.sim.promises.restart import Restart
from rrrp_planner.sim.run import Run, report_period
from rrrp_planner.sim.station import Station
from rrrp_planner.sim.stress.mishaps import KINDS, Mishap, Victim, draw_mishaps
from rrrp_planner.sim.stress.sites import random_site
from rrrp_planner.sim.weather import Weather
from rrrp_planner.sim.world import World

Onlooker = Callable[[Run, Plan | None], None]

_SITE_STEP, _SITE_DURATION = 4.0, 2000.0  # seconds, on a generated site
_ROUNDS = 2.5  # of a sortie and a recharge, in a run of a user's mission
_STRIKES_WITHIN = 0.35  # of a run, which leaves time to see the fleet recover
_ANSWERS_AFTER = 200.0  # seconds for which an alarm stands before the operator acts on it


@dataclass(frozen=True)
class Trial:
    """A run to fly. The seed draws what is None: the site, and the mishaps."""

    seed: int
    mission: Mission | None = None
    mishaps: tuple[Mishap, ...] | None = None
    duration: float | None = None
    weather: Weather | None = None
    sensors: tuple[str, ...] = ()


@dataclass(frozen=True)
class Result:
    """What came of a trial. ``trial`` names its mishaps, and ``struck`` those whose cue came."""

    trial: Trial
    breaches: tuple[Breach, ...]
    struck: tuple[Mishap, ...]
    time: float
    recharges: int
    field_landings: int
    lowest_charge: float  # of a UAV in the air
    time_on_task: float
    processor_time: float

    @property
    def worst(self) -> Breach | None:
        """The gravest breach."""
        return min(self.breaches, key=lambda breach: breach.rank, default=None)

    @property
    def broken(self) -> set[str]:
        """The kinds of breach for which there was a safe answer."""
        return {breach.kind for breach in self.breaches if not breach.excuse}


class Stage:
    """A trial with all drawn that its seed draws."""

    def __init__(self, trial: Trial) -> None:
        self.weather, self.sensors = trial.weather, trial.sensors
        if trial.mission:
            self.mission, self.step = trial.mission, report_period(trial.mission)
            self.duration = trial.duration or round(_ROUNDS * _longest_round(trial.mission))
        else:
            site = random_site(trial.seed)
            self.mission, self.step = mission_from_dict(site.keys), _SITE_STEP
            self.weather, self.sensors = (
                trial.weather or site.weather,
                trial.sensors or site.sensors,
            )
            self.duration = trial.duration or _SITE_DURATION
        self.mishaps = self._mishaps(trial)
        self.trial = replace(trial, mishaps=self.mishaps)

    def _mishaps(self, trial: Trial) -> tuple[Mishap, ...]:
        victims: dict[Victim, list[str]] = {
            "uav": [uav.name for uav in self.mission.uavs],
            "ugv": [ugv.name for ugv in self.mission.ugvs],
            "ugv on call": [ugv.name for ugv in self.mission.ugvs if ugv.on_call],
            "planner": [PLANNER],
        }
        if trial.mishaps is None:
            latest, has_sites = _STRIKES_WITHIN * self.duration, bool(self.mission.landing_sites)
            return draw_mishaps(trial.seed, victims, latest, has_sites)
        mishaps = []
        for mishap in trial.mishaps:
            names = victims[KINDS[mishap.kind].victim]
            if not names:
                raise MissionError(f"{mishap.kind} needs a UGV with 'patrol: on_call'")
            if mishap.vehicle and mishap.vehicle not in names:
                remedy = f"use one of {', '.join(names)}" if any(names) else "leave out on="
                raise MissionError(f"{mishap.kind} cannot strike {mishap.vehicle!r}; {remedy}")
            mishaps.append(replace(mishap, vehicle=mishap.vehicle or names[0]))
        return tuple(mishaps)

    def fly(self, onlooker: Onlooker | None = None) -> Result:
        """Fly to the end, or until an aircraft is empty in the air or the software fails."""
        began, mission, seed = clock.process_time(), self.mission, self.trial.seed
        faults = [mishap.fault(self.step) for mishap in self.mishaps]
        world = World(mission, seed, faults, weather=self.weather)
        for aircraft in world.aircraft.values():
            aircraft.pack.cutoff = 0.0
        run = Run(mission, world, Station(mission, mission.planner.formulation, self.sensors))
        rng = random.Random(f"restart {seed}")
        restart = Restart(run.station, rng.uniform(0, 0.7 * self.duration), rng.random() < 0.4)
        operator, tally = _Operator(run), _Tally(run, onlooker)
        try:
            while world.time < self.duration and not tally.events["ran_out"]:
                run.step(self.step, tally.watch)
                run.referee.note(restart.look(world.time))
                operator.answer_alarms()
        except Exception as error:  # whatever it is, it is a finding
            run.referee.note([Breach("error", "", world.time, _describe(error))])
        outcome = run.outcome()
        return Result(
            trial=self.trial,
            breaches=tuple(run.referee.breaches),
            struck=tuple(m for m in self.mishaps if (m.kind, m.vehicle) in world.struck),
            time=world.time,
            recharges=outcome.rendezvous,
            field_landings=tally.events["landed"],
            lowest_charge=tally.lowest,
            time_on_task=outcome.task_time / (outcome.uav_time or 1.0),
            processor_time=clock.process_time() - began,
        )


class _Operator:
    """Asks for a recharge of a UAV that is down and idle, once an alarm for it has stood."""

    def __init__(self, run: Run) -> None:
        self._run, self._quiet_at = run, dict.fromkeys(run.world.aircraft, 0.0)

    def answer_alarms(self) -> None:
        world, station = self._run.world, self._run.station
        for name, uav in world.aircraft.items():
            if not (uav.landed and not uav.charging and station.alive and station.has_alarm(name)):
                self._quiet_at[name] = world.time
            elif world.time >= self._quiet_at[name] + _ANSWERS_AFTER:
                self._quiet_at[name] = world.time
                station.recharge_now(name, world.time)


class _Tally:
    def __init__(self, run: Run, onlooker: Onlooker | None) -> None:
        self.events: Counter[str] = Counter()
        self.lowest = 1.0
        self._run, self._onlooker = run, onlooker

    def watch(self, world: World, planner: Planner, plan: Plan | None) -> None:
        for event in world.events:
            self.events[event.kind] += 1
        for uav in world.aircraft.values():
            if uav.body.stretches and uav.charge < self.lowest:
                self.lowest = uav.charge
        if self._onlooker:
            self._onlooker(self._run, plan)


def _longest_round(mission: Mission) -> float:
    stays = ((uav, mission.charger(uav).seconds(uav.reserve, 1.0)) for uav in mission.uavs)
    return max(endurance(uav) + float(stay) for uav, stay in stays)


def _describe(error: Exception) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = "/".join(Path(frame.filename).parts[-2:])
    return f"or a Follower raises {type(error).__name__} at {place}:{frame.lineno}: {error}"
