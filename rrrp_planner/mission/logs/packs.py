"""One power from all the batteries of an aircraft."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from rrrp_planner.mission.errors import MissionError, show, show_some
from rrrp_planner.mission.logs.recording import NoFlightError, Selection, Signal
from rrrp_planner.model.tour import Array

NO_CURRENT = (
    "it has no battery current: simulators and aircraft with no current sensor log none. "
    "Use logs from an aircraft with a power module."
)
MOST_PACKS = 16  # as many as ArduPilot can monitor
_SAME_POWER = 0.02  # a monitor that follows the sum of the others this closely is their total
_FEW_READINGS = 0.05  # of all; packs that report in turn lose some at each end of the log


def pack_power(voltage: Signal | None, current: Signal | None) -> Signal | None:
    """Return the watts of one battery, or None if they were not measured."""
    if not voltage or not current:
        return None
    watts = current.values * voltage.at(current.time)
    return Signal(current.time, watts) if watts.any() else None


def total_power(
    packs: Mapping[str, Signal | None], selection: Selection
) -> tuple[Signal, list[str]]:
    """Return the power that the packs give together, and notes on how it was found."""
    if len(packs) > MOST_PACKS:
        raise MissionError(f"it has {len(packs)} batteries, and the limit is {MOST_PACKS}.")
    measured = {name: _discharge(power) for name, power in packs.items() if power}
    if not measured:
        raise NoFlightError(NO_CURRENT)
    if selection.batteries:
        if not measured.keys() >= set(selection.batteries):
            raise MissionError(f"its batteries are {show_some(measured)}. Correct --battery.")
        return _added({name: measured[name] for name in selection.batteries})
    power, notes = _added(measured)
    unmeasured = [name for name in packs if name not in measured]
    return power, notes + [
        f"Battery {show(n)} has no current, and is left out." for n in unmeasured
    ]


def _discharge(power: Signal) -> Signal:
    """Sources differ on the sign. Flight takes more power than charging gives, so it decides."""
    size = np.abs(power.values)
    weights = np.minimum(size, np.percentile(size[size > 0], 99) if size.any() else 0.0)
    flown = np.sum(np.sign(power.values) * weights**2)
    return Signal(power.time, -power.values) if flown < 0 else power


def _added(packs: Mapping[str, Signal]) -> tuple[Signal, list[str]]:
    if len(packs) == 1:
        return next(iter(packs.values())), []
    time = np.unique(np.concatenate([pack.time for pack in packs.values()]))
    heard = np.array([pack.covers(time) for pack in packs.values()])
    # Part of the power would pass for an aircraft that flies on very little.
    whole = heard.sum(axis=0) == heard.sum(axis=0).max()
    watts = (np.array([pack.at(time) for pack in packs.values()]) * heard)[:, whole]
    if watts.shape[1] < 2 or not watts.any():
        raise NoFlightError("its batteries never report together. Choose with --battery.")
    if (total := total_among(watts)) is not None:
        name = list(packs)[total]
        return packs[name], [f"Battery {show(name)} is the sum of the others, and alone is used."]
    shares = np.abs(watts).sum(axis=1) / np.abs(watts).sum()
    named = ", ".join(f"{show(n)} ({100 * s:.0f} %)" for n, s in zip(packs, shares, strict=True))
    notes = [
        f"The power of the batteries {named} is added up. If two measure the same current, or one "
        "does not drive the rotors, choose with --battery."
    ]
    if (lost := 1 - whole.mean()) > _FEW_READINGS:
        notes.append(f"A battery is silent for {100 * lost:.0f} % of the log, which is left out.")
    return Signal(time[whole], watts.sum(axis=0)), notes


def total_among(watts: Array, tolerance: float = _SAME_POWER) -> int | None:
    """Return the row that only adds up the other rows, as ArduPilot's "Sum" monitor does."""
    sizes = np.abs(watts).sum(axis=1)
    *small, _, largest = np.argsort(sizes).tolist()
    error = np.abs(watts.sum(axis=0) - 2 * watts[largest]).sum()
    # Of two equal packs, each is nearly the sum of the others. A total follows the small ones too.
    is_total = error < min(tolerance * sizes[largest], sizes[small].sum() / 2)
    return int(largest) if is_total else None
