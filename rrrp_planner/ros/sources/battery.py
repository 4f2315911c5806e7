"""Readers of sensor_msgs/BatteryState, which each source fills in differently."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Hashable
from typing import Any

from rrrp_planner.ros.sources.feed import BadMessage, Supply, Unknown
from rrrp_planner.ros.sources.packs import Packs, Wattmeter
from rrrp_planner.ros.sources.stamps import StampOrder

_OVERSHOOT = 0.05  # how far counting amp-hours may carry a gauge past full or empty
_MAVROS_UNKNOWN_VOLTS = 65.535  # MAVLink's largest number of millivolts


class BatteryReader:
    """Reads BatteryState as it is specified: ``percentage`` of 0..1, else charge over capacity."""

    def __init__(self, chosen: Collection[str] = ()) -> None:
        self._chosen = {name.removeprefix("id") for name in chosen}
        self._packs, self._wattmeter = Packs(), Wattmeter()
        self._order: defaultdict[Hashable, StampOrder] = defaultdict(StampOrder)
        self._once_present: set[Hashable] = set()
        self._once_charging: set[Hashable] = set()
        self._supplies: dict[Hashable, Supply] = {}

    def __call__(self, message: Any) -> float:
        pack, names = self._pack(message), self._names(message)
        if self._chosen and self._chosen.isdisjoint(names):
            raise Unknown(f"the pack {names[0]!r} is not among the mission's packs")
        self._order[pack].check(message.header)
        self._supplies[pack] = Supply(self._power(message), self._charging(message, pack))
        try:
            charge = self._charge(message, pack)
        except BadMessage:
            self._packs.lose(pack)
            raise
        # ArduPilot's auxiliary monitors may read 0 from the start. Its first is always believed.
        is_extra = any(name.isdigit() and name != "0" for name in names)
        if charge == 0.0 and is_extra and pack not in self._packs and not self._chosen:
            charge = None
        return self._packs.lowest(pack, charge)

    def supply(self, message: Any) -> Supply:
        """Return what all the packs that count draw together, as of the latest message read."""
        self._supplies = {k: v for k, v in self._supplies.items() if k in self._packs}
        watts = {pack: power for pack, (power, _) in self._supplies.items() if power is not None}
        flags = [charging for _, charging in self._supplies.values() if charging is not None]
        # A part of the power would pass for an aircraft that flies on very little.
        whole = watts and len(watts) == len(self._supplies)
        total = self._wattmeter.total(watts, self._pack(message)) if whole else None
        return Supply(total, any(flags) if flags else None)

    def _power(self, message: Any) -> float | None:
        # The current should be negative in a discharge, but Gazebo's and Clearpath's are positive.
        # So the status gives the sign, and without one a positive current may be either.
        watts, status = (
            measured_power(message.voltage, message.current),
            message.power_supply_status,
        )
        if watts is None:
            return None
        if status == message.POWER_SUPPLY_STATUS_CHARGING:
            return -abs(watts)
        if watts < 0.0 or status == message.POWER_SUPPLY_STATUS_DISCHARGING:
            return abs(watts)
        return None

    def _charging(self, message: Any, pack: Hashable) -> bool | None:
        # Some publishers, such as MAVROS, always say that they are discharging.
        status = message.power_supply_status
        if status == message.POWER_SUPPLY_STATUS_CHARGING:
            self._once_charging.add(pack)
            return True
        known = pack in self._once_charging and status != message.POWER_SUPPLY_STATUS_UNKNOWN
        return False if known else None

    def _pack(self, message: Any) -> Hashable:
        # ArduPilot numbers its packs in the frame id.
        return (message.location, message.header.frame_id)

    def _names(self, message: Any) -> list[str]:
        """Return what a mission may call a pack. MAVROS's ``id1`` is the same as ``1``."""
        names = (message.location, message.header.frame_id)
        return [name.removeprefix("id") for name in names if name] or [""]

    def _charge(self, message: Any, pack: Hashable) -> float | None:
        # A field that the publisher never sets reads false or 0.0, so those values mean something
        # only from a pack that has shown others.
        if message.present:
            self._once_present.add(pack)
        elif pack in self._once_present:
            return None
        percentage = message.percentage
        blank = percentage == 0.0 or math.isnan(percentage)
        if blank and message.capacity > 0.0 and message.charge > 0.0:
            return _counted(message)
        if percentage == 0.0 and not message.present and pack not in self._packs:
            return None
        return fraction(percentage, "percentage")


class MavrosBatteryReader(BatteryReader):
    """MAVROS scales MAVLink's values for "unknown" like any others."""

    def _power(self, message: Any) -> float | None:
        no_voltage = math.isclose(message.voltage, _MAVROS_UNKNOWN_VOLTS, abs_tol=1e-4)
        if no_voltage or _is_mavros_unknown(-message.current):
            return None
        return measured_power(message.voltage, -message.current)

    def _pack(self, message: Any) -> Hashable:
        # The summary, which has no location, is sent in pack 0's place until that reports.
        return message.location or "id0"

    def _names(self, message: Any) -> list[str]:
        return [message.location.removeprefix("id") or "0"]

    def _charge(self, message: Any, pack: Hashable) -> float | None:
        if _is_mavros_unknown(message.percentage):
            return None
        return fraction(message.percentage, "percentage")


class GazeboBatteryReader(BatteryReader):
    """Gazebo's percentage runs to 1 or to 100 and may fall too fast; its amp-hours are right."""

    def _charge(self, message: Any, pack: Hashable) -> float | None:
        if not message.capacity > 0.0:
            raise BadMessage(f"capacity is {message.capacity}; set <capacity> in the plugin")
        return _counted(message)


def fraction(value: float, field: str) -> float:
    """Return a state of charge, or raise BadMessage."""
    if not 0.0 <= value <= 1.0 + 1e-3:
        advice = "; divide it by 100" if 1.0 < value <= 100.0 else ""
        if _is_mavros_unknown(value):
            advice = "; if this is MAVROS, set source: mavros"
        raise BadMessage(f"{field} is {value:g}, and must be within 0..1{advice}")
    return min(1.0, float(value))


def measured_power(volts: float, amps: float) -> float | None:
    """Return the watts, or None if either number is NaN, or the zero of a field left unset."""
    watts = float(volts * amps)
    return watts if volts > 0.0 and watts and math.isfinite(watts) else None


def _is_mavros_unknown(value: float) -> bool:
    return math.isclose(value, -0.01, abs_tol=1e-6)


def _counted(message: Any) -> float:
    share = message.charge / message.capacity
    if not -_OVERSHOOT <= share <= 1.0 + _OVERSHOOT:
        raise BadMessage(f"charge is {message.charge:g} Ah of {message.capacity:g} Ah")
    return min(1.0, max(0.0, float(share)))
