"""Tells a restart in mid-mission, which resumes, from a new flight, which must not."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from typing import Any

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.planning import Planner, StateError
from rrrp_planner.ros.intake import Report
from rrrp_planner.ros.planner.state_file import StateFile
from rrrp_planner.tracking.state import Health, Phase, VehicleStatus

_LISTEN_FOR = 3.0  # seconds after the first report, for the rest of the fleet
_LEAST_LIFETIME = 600.0
_CLOCK_SLACK = 1.0
# The margins are wide: a tail wind, a fast pad or a sagging gauge must not cost the bookings.
_DISTANCE_SLACK = 50.0
_CHARGE_SLACK = 0.3
_SHORTEST_FLIGHT = 100.0  # seconds in which a battery could go from full to empty


class Resumption:
    """Chooses the saved planner if the clock and the fleet carry on from where it stopped."""

    def __init__(self, mission: Mission, file: StateFile, feeds: int, logger: Any) -> None:
        # Counting from the microsecond means that ids do not repeat after a start with no state.
        first_id = time.time_ns() // 1000
        self._mission, self._file, self._feeds, self._logger = mission, file, feeds, logger
        self._fresh = Planner(mission, first_id)
        self._saved: Planner | None = None
        self._first: dict[tuple[str, str], Report] = {}
        self.warning = ""
        if file.path is not None:
            saved = Planner(mission, first_id)
            try:
                saved.restore(file.path)
                self._saved = saved
            except FileNotFoundError:
                pass
            except (StateError, OSError) as error:
                self.warning = f"starting without the saved state: {error}"
                self._logger.warning(self.warning)

    def choose(self, now: float, reports: Iterable[Report]) -> Planner | None:
        """Return the planner to use, or None while too little of the fleet has been heard."""
        if self._saved is None and not self.warning:
            return self._fresh
        for report in reports:
            self._first.setdefault((report.feed.vehicle, report.feed.kind), report)
        waited = max((abs(now - report.time) for report in self._first.values()), default=0.0)
        if len(self._first) < self._feeds and waited < _LISTEN_FOR:
            return None
        saved, path = self._saved, self._file.path
        objection = self._file.objection()
        if objection:
            self.warning = ""  # that state was never this fleet's, so nothing has been lost
        if saved is None:
            return self._fresh
        if reason := objection or self._objection(saved):
            self._logger.info(f"a new mission, not the one saved in {path}: {reason}")
            self._file.retire()
            if saved.recalled and not objection:  # only an operator may launch this fleet again
                self._logger.warning("the fleet was recalled, and stays so until resume is called")
                self._fresh.recall()
            return self._fresh
        self._logger.info(f"resuming from {path}, saved {now - saved.time:.0f} s ago")
        return saved

    def _objection(self, saved: Planner) -> str:
        mission, then = self._mission, saved.time
        statuses = saved.status(then)
        vehicles = {vehicle.name: vehicle for vehicle in mission.vehicles}
        longest_stay = max(float(mission.charger(uav).seconds(0.0, 1.0)) for uav in mission.uavs)
        lifetime = max(mission.planner.horizon, _LEAST_LIFETIME) + longest_stay
        for (name, kind), report in self._first.items():
            elapsed, status, vehicle = report.time - then, statuses[name], vehicles[name]
            if elapsed < -_CLOCK_SLACK:
                return "the clock is earlier"
            if elapsed > lifetime:
                return f"that is {elapsed:.0f} s old"
            if status.health in (Health.SILENT, Health.OUT_OF_SERVICE, Health.NO_BATTERY):
                continue  # what was saved of it may be much older
            elapsed = max(0.0, elapsed)
            if kind == "position" and status.position is not None:
                moved = math.dist(report.value[:2], status.position[:2])
                reach = vehicle.speed * (2.0 * elapsed + mission.planner.silence_timeout)
                if moved > reach + _DISTANCE_SLACK:
                    return f"{name} is {moved:.0f} m from where it was"
            elif kind == "battery" and isinstance(vehicle, Uav):
                least, most = self._possible_charges(vehicle, status, elapsed)
                # A gauge that drops out reads 0, which says nothing of which flight this is.
                if report.value and not least <= report.value <= most:
                    return f"{name} has {report.value:.0%} charge, and had {status.charge:.0%}"
        return ""

    def _possible_charges(
        self, uav: Uav, status: VehicleStatus, elapsed: float
    ) -> tuple[float, float]:
        """Return the lowest and the highest reading that can have followed from a saved status."""
        if status.charge is None or status.faults:  # then the readings were not what it believed
            return (0.0, 1.0)
        charger = self._mission.charger(uav)
        most = float(charger.charge_after(status.charge, 2.0 * elapsed))
        if status.phase is Phase.CHARGING and not charger.partial:
            most = 1.0  # a swapped battery is full from one moment to the next
        return (status.charge - elapsed / _SHORTEST_FLIGHT - _CHARGE_SLACK, most + _CHARGE_SLACK)
