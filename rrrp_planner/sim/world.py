"""The simulated fleet: the truth, of which a planner is shown only what the vehicles report."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point
from rrrp_planner.planning.plan import Assignment, Drive, Plan
from rrrp_planner.sim.aircraft import Aircraft
from rrrp_planner.sim.called_rover import CalledRover
from rrrp_planner.sim.conditions import PLANNER, Conditions, Cue, Fault, conditions_of
from rrrp_planner.sim.events import Event
from rrrp_planner.sim.ground import LandingPlaces
from rrrp_planner.sim.rover import Rover
from rrrp_planner.sim.weather import Air, Weather

_WIND_NOISE = 1.0  # m/s on each axis, of the wind that a UAV measures


class Report(NamedTuple):
    """What one vehicle says of itself, in the mission frame. None is what it cannot tell."""

    name: str
    position: Point
    charge: float | None
    time: float
    power: float | None = None  # the mean watts since the last report
    landed: bool | None = None
    charging: bool | None = None
    wind: tuple[float, float] | None = None  # east and north; only measured in the air


class World:
    """Vehicles that move only as their tours and the delivered messages say.

    With ``with_uavs`` false, only the UGVs are simulated. ``events`` grows as things happen;
    whoever reads it may clear it. ``active`` holds the faults that now apply to each victim.
    """

    def __init__(
        self,
        mission: Mission,
        seed: int | Sequence[int] = 0,
        faults: Iterable[Fault] = (),
        start_time: float = 0.0,
        with_uavs: bool = True,
        weather: Weather | None = None,
    ) -> None:
        # A stream for each purpose, so that a noisy sensor does not change anyone's wind.
        sensors, *streams, sky, vanes = np.random.SeedSequence(seed).spawn(len(mission.uavs) + 3)
        self._sensor_rng, self._vane_rng = map(np.random.default_rng, (sensors, vanes))
        self._air = Air(weather or Weather(), mission, np.random.default_rng(sky))
        self.time = self._start_time = start_time
        self.wind = self._air.wind(0.0)  # east + i north, through the last step
        self.events: list[Event] = []
        self.ground = LandingPlaces(mission)
        self.rovers = self.ground.rovers
        self.on_call = {name: r for name, r in self.rovers.items() if isinstance(r, CalledRover)}
        self.aircraft = {
            uav.name: Aircraft(uav, mission, self.ground, stream, self.events, start_time)
            for uav, stream in zip(mission.uavs, streams, strict=True)
            if with_uavs
        }
        self.vehicles: dict[str, Aircraft | Rover] = {**self.aircraft, **self.rovers}
        self.planner_conditions = Conditions()
        self.active: dict[str, list[Fault]] = {}
        self.struck: set[tuple[str, str]] = set()  # the name and victim of each so far
        self._faults: dict[str, list[Fault]] = {}
        for fault in faults:
            self._faults.setdefault(fault.vehicle, []).append(fault)
        self._apply_faults()

    @property
    def failed(self) -> bool:
        """Whether a UAV has run out or has landed in a field."""
        return any(aircraft.failed for aircraft in self.aircraft.values())

    def deliver(self, assignment: Assignment) -> None:
        """Give a UAV its assignment."""
        self.aircraft[assignment.uav].receive(assignment)

    def deliver_schedule(self, ugv: str, schedule: Sequence[Assignment]) -> None:
        """Give a UGV its charging schedule."""
        if not self.rovers[ugv].conditions.cut_off:
            self.rovers[ugv].schedule = schedule

    def deliver_drive(self, drive: Drive) -> None:
        """Give a UGV on call its orders."""
        self.on_call[drive.ugv].receive(drive)

    def deliver_plan(self, plan: Plan) -> None:
        """Give every vehicle its part of a plan."""
        for name in self.aircraft:
            self.deliver(plan.assignments[name])
        for name in self.rovers:
            self.deliver_schedule(name, plan.schedule(name))
        for drive in plan.drives.values():
            self.deliver_drive(drive)

    def advance(self, duration: float) -> None:
        """Move on by one step, which should be short beside a recharge."""
        start, end = self.time, self.time + duration
        self.wind = self._air.wind(start + duration / 2 - self._start_time)
        ugvs = {name: rover.position for name, rover in self.rovers.items()}
        heard = {name: a.position for name, a in self.aircraft.items() if not a.conditions.silent}
        for rover in self.rovers.values():
            rover.advance(start, end, heard)
        # UAVs that hold a pad or a site go first, so that the others know when it comes free.
        for aircraft in sorted(self.aircraft.values(), key=lambda a: a.gear.berth is None):
            aircraft.advance(start, end, self.wind, ugvs)
        self.time = end
        self._apply_faults()

    def reports(self, with_wind: bool = True) -> list[Report]:
        """Return what the vehicles that can be heard report now."""
        reports = []
        for name, vehicle in self.vehicles.items():
            conditions, position = vehicle.conditions, vehicle.position
            if conditions.silent:
                continue
            if conditions.position_noise:
                x, y, z = self._sensor_rng.normal(position, conditions.position_noise).tolist()
                position = (x, y, z)
            time = self.time + conditions.clock_error
            if isinstance(vehicle, Rover):
                reports.append(Report(name, position, vehicle.charge, time))
                continue
            wind = self._measure_wind() if with_wind and not vehicle.gear.berth else None
            extras = (vehicle.power, vehicle.landed, vehicle.charging, wind)
            reports.append(Report(name, position, vehicle.pack.read(conditions), time, *extras))
        return reports

    def _measure_wind(self) -> tuple[float, float]:
        noise = self._vane_rng.normal
        return (noise(self.wind.real, _WIND_NOISE), noise(self.wind.imag, _WIND_NOISE))

    def _apply_faults(self) -> None:
        for name, faults in self._faults.items():
            faults[:] = [f.after_seeing(self.time, partial(self._is, name)) for f in faults]
            active = [fault for fault in faults if fault.is_active(self.time)]
            if active != self.active.get(name, []):
                self.active[name] = active
                self.struck.update((fault.name, name) for fault in active)
                self._change(name, conditions_of(active))

    def _change(self, name: str, conditions: Conditions) -> None:
        if name == PLANNER:
            self.planner_conditions = conditions
            return
        vehicle = self.vehicles[name]
        restarts = vehicle.conditions.restarting and not conditions.restarting
        vehicle.conditions = conditions
        if restarts and isinstance(vehicle, Aircraft | CalledRover):
            # A planner that lives repeats its last orders to a new subscriber.
            vehicle.restart(not conditions.cut_off and not self.planner_conditions.silent)

    def _is(self, victim: str, cue: Cue) -> bool:
        return cue == "any" or any(
            victim in (PLANNER, name, a.pad[0] if a.pad else a.orders and a.orders.ugv)
            and a.is_at(cue, self.time)
            for name, a in self.aircraft.items()
        )
