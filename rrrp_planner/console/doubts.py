"""Alerts that outlive their cause, until something has been seen to work again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rrrp_planner.console.alerts import BLIND, Alert, Level, faulty_pad
from rrrp_planner.console.snapshot import Snapshot
from rrrp_planner.mission import Mission
from rrrp_planner.planning.plan import StepKind
from rrrp_planner.tracking.state import Health, Phase, VehicleStatus

_GAIN = 0.1  # of a battery: more than a gauge recovers by itself once the motors stop
_STAYS_TO_TRUST = 2  # on pads, since a whole sortie lies between them


@dataclass
class _Stay:
    """A UAV's time on a pad. ``pad`` is a UGV's name and a number, if its orders tell them."""

    pad: tuple[str, int] | None
    first_charge: float


class Doubts:
    """A pad is in doubt until it gives charge, and a UAV until it flies a sound sortie."""

    def __init__(self, mission: Mission) -> None:
        self._uavs = [uav.name for uav in mission.uavs]
        self._stays: dict[str, _Stay] = {}
        self._pads: dict[tuple[str, int], Alert] = {}
        self._working: set[tuple[str, int] | None] = set()  # pads, by their last stay
        self._troubles: dict[str, Alert] = {}
        self._stays_since_trouble: dict[str, int] = {}

    def remaining(self, snapshot: Snapshot, alerts: Sequence[Alert]) -> list[Alert]:
        """Take in a snapshot with its alerts, and return what else is still in doubt."""
        for name in self._uavs:
            self._follow_stay(name, snapshot)
        return [*self._of_pads(alerts), *self._of_uavs(snapshot, alerts)]

    def _follow_stay(self, name: str, snapshot: Snapshot) -> None:
        status, orders, stay = snapshot.statuses[name], snapshot.orders(name), self._stays.get(name)
        if status.charge is None or status.phase is None:
            return
        if stay and status.charge > stay.first_charge + _GAIN:
            self._working.add(stay.pad)
            stay.first_charge = status.charge
        if status.phase is not Phase.CHARGING:
            self._stays.pop(name, None)
        elif not stay:
            steps = orders.steps if orders else ()
            pads = ((step.ugv, step.pad) for step in steps if step.kind is StepKind.DOCK)
            self._stays[name] = _Stay(next(pads, None), status.charge)
            self._working.discard(self._stays[name].pad)
            self._stays_since_trouble[name] = self._stays_since_trouble.get(name, 0) + 1

    def _of_pads(self, alerts: Sequence[Alert]) -> list[Alert]:
        of_ugvs = (alert for alert in alerts if alert.vehicle not in self._uavs)
        standing = {(a.vehicle, pad): a for a in of_ugvs if (pad := faulty_pad(a)) is not None}
        self._working -= standing.keys() - self._pads.keys()  # the fault is the later news
        self._pads = {
            key: a for key, a in self._pads.items() if key not in self._working
        } | standing
        text = "pad {} is still in doubt: it has not been seen to give charge"
        return [
            replace(alert, level=Level.WARNING, text=text.format(pad))
            for (ugv, pad), alert in self._pads.items()
            if (ugv, pad) not in standing
        ]

    def _of_uavs(self, snapshot: Snapshot, alerts: Sequence[Alert]) -> list[Alert]:
        doubts = []
        for name in self._uavs:
            status = snapshot.statuses[name]
            own = (alert for alert in alerts if alert.vehicle == name)
            if trouble := next((alert for alert in own if _may_return(alert, status)), None):
                self._troubles[name] = trouble
                self._stays_since_trouble[name] = int(name in self._stays)
            elif name in self._troubles and self._stays_since_trouble[name] < _STAYS_TO_TRUST:
                past = self._troubles[name]
                active = snapshot.is_flying(name) or snapshot.goes_on(name) or name in self._stays
                level = Level.WARNING if active and not snapshot.recalled else Level.NOTICE
                text = f"In doubt until it has flown a whole sortie. Earlier: {past.text}"
                doubts.append(replace(past, level=level, text=text))
        return doubts


def _may_return(alert: Alert, status: VehicleStatus) -> bool:
    """Return whether a UAV's alert may only hide when it ends. A silence ends with a report."""
    if alert.level is Level.CRITICAL:
        return status.health not in BLIND
    return status.health is Health.GAUGE_FAULT and alert.text in status.faults
