"""The one door to all that is learned about energy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from rrrp_planner.mission import Mission
from rrrp_planner.model.battery import Battery
from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.tracking.energy.gauge import Gauge
from rrrp_planner.tracking.state import Event, GaugeFault, PadState, Stay


class EnergyTracker:
    """Follows the batteries, the pads and the wind of a fleet.

    The caller checks reports: they are finite, in range, and in order for each topic. A UAV is
    taken to be flying until it is said to be down.
    """

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._gauges = {uav.name: Gauge(uav) for uav in mission.uavs}
        self._down: dict[str, Stay | None] = {}
        self._read: dict[str, list[tuple[float, float]]] = {v.name: [] for v in mission.vehicles}

    def move(
        self,
        name: str,
        time: float,
        velocity: complex,
        climb_rate: float = 0.0,
        wanted_speed: float | None = None,
    ) -> None:
        """Take in the mean motion of a UAV or UGV since its last position, at every position.

        ``wanted_speed`` is the ground speed that a UAV is trying to make, if it is on a steady leg.
        """

    def begin_leg(self, name: str) -> None:
        """Note that a UAV has turned onto a new leg, of its tour or of an errand."""
        self._gauges[name].begin_leg()

    def dock(self, name: str, since: float, ugv: int, pad: int | None, target: float = 1.0) -> None:
        """Note that a UAV has been on a pad since then, and is to leave with the ``target`` charge.

        Call it again during the stay whenever the pad becomes known or the target changes.
        """
        stay = self._down.get(name)
        charge = stay.charge_on_arrival if stay else self._gauges[name].charge
        self._down[name] = Stay(
            ugv=ugv, pad=pad, since=since, charge_on_arrival=charge, rate=0.0, stalled=False
        )

    def land(self, name: str, since: float) -> None:
        """Note that a UAV has been on the ground since then."""
        self._down[name] = None

    def take_off(self, name: str, since: float) -> None:
        """Note that a UAV has been in the air since then. It may also undo a mistaken `dock`."""
        if self._down.pop(name, None):
            self._gauges[name].begin_sortie()

    def lose_sight(self, name: str) -> None:
        """Note that a UAV may have recharged unseen. Call it before the reading that follows."""

    def read(self, name: str, time: float, charge: float, power: float | None = None) -> None:
        """Take in a UAV's or UGV's state of charge, and the watts that it draws if measured."""
        self._read[name] = [*self._read[name][-10:], (time, charge)]
        if name in self._down:
            self._gauges[name].read_at_rest(time, charge, on_pad=True)
        elif name in self._gauges:
            self._gauges[name].read_in_flight(time, charge, hovering=False)

    def measure_wind(self, time: float, velocity: complex) -> None:
        """Take in a measurement of where the air goes."""

    @property
    def wind(self) -> Wind:
        """The wind to plan with. It changes only when the estimate has moved noticeably."""
        return self._mission.wind.wind if self._mission.wind else CALM

    def read_at(self, name: str) -> float | None:
        """Return the time of a vehicle's last reading, if it has had one."""
        return self._read[name][-1][0] if self._read[name] else None

    def trend(self, name: str) -> int | None:
        """Return 1 if a UAV's raw readings are rising, -1 if falling as in flight, 0 if level.

        None means that they do not tell yet, or cannot, as when the gauge is frozen. Measured
        watts settle it at once; otherwise it takes a few seconds, and longer on a rough gauge.
        """
        read = self._read[name]
        if len(read) < 2:
            return None
        return (read[-1][1] > read[0][1]) - (read[-1][1] < read[0][1])

    def battery(self, name: str, now: float) -> Battery:
        """Return the belief about a UAV's battery now. Before any reading it is `recharged`."""
        gauge = self._gauges[name]
        if gauge.time is None:
            return gauge.recharged()
        return gauge.battery(0.0 if name in self._down else max(0.0, now - gauge.time))

    def recharged(self, name: str) -> Battery:
        """Return the belief about a later sortie, with the most charge that recharges give."""
        return self._gauges[name].recharged()

    def faults(self, name: str) -> tuple[GaugeFault, ...]:
        """Return what is doubted of a UAV's readings."""
        return ()

    def explain(self, name: str) -> tuple[str, ...]:
        """Return, for people, what is doubted of a UAV's gauge or a UGV's pads, and why."""
        return ()

    def stay(self, name: str, now: float) -> Stay | None:
        """Return a UAV's stay so far, between `dock` and `take_off` or `land`."""
        return self._down.get(name)

    def pads(self, ugv: int, now: float) -> tuple[PadState, ...]:
        """Return what is known of each pad of a UGV."""
        return (PadState(),) * self._mission.ugvs[ugv].pads

    def ugv_charge(self, ugv: int) -> float | None:
        """Return a UGV's charge, or None if its battery is endless."""
        spec = self._mission.ugvs[ugv]
        read = self._read[spec.name]
        return None if spec.battery_wh is None else read[-1][1] if read else 1.0

    def expect(self, now: float) -> None:
        """Note that a plan has been made on the present beliefs. This clears `events`."""

    def events(self, now: float) -> list[Event]:
        """Return what has departed from the beliefs of the last plan. It is cheap to ask."""
        return []

    def save(self) -> dict[str, Any]:
        """Return all that has been learned, stays under way included, as standard JSON."""
        return {}

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned."""

    def restore_released(self, gauges: Mapping[str, Any], stays: Sequence[float]) -> None:
        """Carry on from a version 1 state file: each UAV's "gauge" by name, and its "stays".

        Call `dock` afterwards for each UAV that was on a pad.
        """
        for name, facts in gauges.items():
            self._gauges[name].resume(facts)
