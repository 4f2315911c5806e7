"""The ways in which a promise can be broken."""

from __future__ import annotations

from dataclasses import dataclass

# Each kind of breach with its promise, the gravest first.
KINDS = {
    "under_floor": "A way down",
    "error": "The software runs on",
    "taken_pad": "Apart, and above",
    "unheard_at_taken_pad": "Silence changes nothing",
    "too_close": "Apart, and above",
    "one_spot": "Apart, and above",
    "run_over": "A UGV on call is driven well",
    "landed_in_zone": "A way down",
    "landing_cancelled": "Silence changes nothing",
    "endless_landing": "Every step ends",
    "take_off_in_recall": "No blind take-off",
    "blind_take_off": "No blind take-off",
    "futile_take_offs": "No blind take-off",
    "low_transit": "Apart, and above",
    "off_road": "A UGV on call is driven well",
    "ugv_flat": "A UGV on call is driven well",
    "long_sortie": "The user's limits hold",
    "flies_in_wind": "The user's limits hold",
    "endless_stay": "Every step ends",
    "no_turn": "Nobody is forgotten",
    "no_alarm": "Nobody is forgotten",
    "called_ok": "Disobedience is seen",
    "called_optimal": "Disobedience is seen",
    "called_certain": "Disobedience is seen",
    "restart_shows": "A restart is invisible",
    "order_shows": "A restart is invisible",
}


@dataclass(frozen=True)
class Breach:
    """A broken promise. ``excuse`` says why there was no safe answer, if there was none."""

    kind: str
    vehicle: str
    time: float
    text: str
    excuse: str = ""

    @property
    def promise(self) -> str:
        """The promise that was broken."""
        return KINDS[self.kind]

    @property
    def rank(self) -> tuple[bool, int]:
        """Sorts the gravest breach first, and those with an excuse last."""
        return bool(self.excuse), list(KINDS).index(self.kind)

    def __str__(self) -> str:
        excuse = f" (no safe answer: {self.excuse})" if self.excuse else ""
        return f"{self.vehicle or 'the planner'} {self.text}{excuse}"
