"""Joins the UAVs to the wind: their flights are its evidence, and it sets their modelled power."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rrrp_planner.mission import Mission
from rrrp_planner.model.energy import Redraw
from rrrp_planner.tracking.energy.meter import Piece
from rrrp_planner.tracking.energy.shape import PLATEAU
from rrrp_planner.tracking.energy.uav import UavEnergy
from rrrp_planner.tracking.energy.weather import WindEstimator

# Of a leg's power, for each m/s of wind: no model has drag quite right. A wind that is learned
# from the power makes up for most of that, and one that a sensor gives does not.
_LAW_ERROR, _LAW_ERROR_WITH_SENSOR = 0.003, 0.008


class FleetWind:
    """Keeps a gauge's artefacts out of the wind."""

    def __init__(self, mission: Mission, uavs: Sequence[UavEnergy]) -> None:
        self.weather = WindEstimator(mission)
        self._numbers = {uav: number for number, uav in enumerate(uavs)}
        self._witnesses: set[UavEnergy] = set()  # those whose readings have been taken as evidence
        self.spread()

    def fly(self, uav: UavEnergy, time: float, piece: Piece) -> None:
        """Take in a piece of a UAV's flight."""
        gauge, meter = uav.air.gauge, uav.air.meter
        if gauge.bent and uav in self._witnesses:
            self._witnesses.clear()
            self.weather.forget()
        if stretch := uav.air.stretches.add(piece, uav.readings.noise):
            if stretch.watts and not gauge.count.has_watts:
                if stretch.watts < PLATEAU * gauge.record.confirmed * meter.least_power:
                    stretch = replace(stretch, watts=None)
                else:
                    self._witnesses.add(uav)
            self.weather.see(self._numbers[uav], meter.airframe, stretch, _stated(uav, "leg"))
        self.review(time)

    def begin_sortie(self, uav: UavEnergy) -> None:
        """Note a take-off after a recharge."""
        self.weather.grid.redraw(self._numbers[uav], _stated(uav, "sortie"))

    def review(self, time: float) -> None:
        """Bring the wind up to date, if that is due."""
        if self.weather.review(time):
            self.spread()

    def spread(self) -> None:
        """Have every UAV's power modelled in the present wind."""
        wind = self.weather.wind
        error = _LAW_ERROR_WITH_SENSOR if self.weather.has_sensor else _LAW_ERROR
        for uav in self._numbers:
            uav.air.change_wind(wind.velocity, (error * wind.speed) ** 2)


def _stated(uav: UavEnergy, each: Redraw) -> float:
    """Return the relative variance of power that the energy model draws for each leg or sortie."""
    model = uav.full.model
    drawn = model.redraws_each_leg == (each == "leg")
    return model.cruise_variance / model.cruise_power**2 if drawn else 0.0
