"""One state of charge, and one power, from the packs that share a topic."""

from __future__ import annotations

import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Mapping
from statistics import median

import numpy as np

from rrrp_planner.mission.logs.packs import total_among
from rrrp_planner.ros.sources.feed import Unknown

_FORGET_AFTER = 30.0  # seconds without a message, after which a pack has been taken out
_READINGS = 15  # of each pack, whose median is compared; packs report in turn, and current is noisy
_SAME_POWER = 0.05


class Packs:
    """The emptiest pack counts, because it is the one that triggers the autopilot's failsafe."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._heard: dict[Hashable, tuple[float, float | None]] = {}

    def __contains__(self, pack: Hashable) -> bool:
        return pack in self._heard

    def lose(self, pack: Hashable) -> None:
        """Note that a pack gave no usable charge."""
        if pack in self._heard:
            self._heard[pack] = (self._clock(), None)

    def lowest(self, pack: Hashable, charge: float | None) -> float:
        """Take one pack's charge, or None for unknown, and return the vehicle's.

        A pack that never had a gauge is ignored. One whose gauge fails may be the emptiest, so the
        others cannot stand in for it.
        """
        now = self._clock()
        if charge is None:
            self.lose(pack)
        else:
            self._heard[pack] = (now, charge)
        self._heard = {k: v for k, v in self._heard.items() if now - v[0] <= _FORGET_AFTER}
        known = [value for _, value in self._heard.values() if value is not None]
        if charge is None or len(known) < len(self._heard):
            raise Unknown("a battery reports its charge as unknown")
        return min(known)


class Wattmeter:
    """Adds up the packs' power, unless one monitor already is the sum of the others."""

    def __init__(self) -> None:
        self._recent: defaultdict[Hashable, deque[float]] = defaultdict(
            lambda: deque(maxlen=_READINGS)
        )
        self._totals: deque[Hashable] = deque(maxlen=4 * _READINGS)

    def total(self, watts: Mapping[Hashable, float], latest: Hashable) -> float:
        """Return the vehicle's power from that of each pack. `latest` has just reported."""
        if len(watts) < 3:
            return sum(watts.values())
        for pack, power in watts.items():
            if pack == latest or not self._recent[pack]:
                self._recent[pack].append(power)
        usual = np.array([median(self._recent[pack]) for pack in watts])
        # Within the noise, two equal packs and a payload look like a pack, a payload and their sum.
        is_clear = np.sort(usual)[:-2].sum() > 3 * _SAME_POWER * usual.max()
        row = total_among(usual[:, None], _SAME_POWER) if is_clear else None
        # The medians part for a moment at each step in power, so the usual answer counts.
        self._totals.append(None if row is None else list(watts)[row])
        ((total, _),) = Counter(self._totals).most_common(1)
        return watts[total] if total in watts else sum(watts.values())
