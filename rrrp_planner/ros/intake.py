"""The fleet's topics, thinned to timed reports."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Any, NamedTuple

from rclpy.node import Node

from rrrp_planner.ros.messages import from_stamp
from rrrp_planner.ros.mission_clock import MissionClock
from rrrp_planner.ros.polling import Arrival, Mailbox
from rrrp_planner.ros.sources import BadMessage, Feed, Supply

_LARGE_FLEET = 24  # topics, not counting the optional ones
_READ_BUDGET = 96  # messages in one collection, beyond which a fast topic is only sampled
_WARNING_SPACING = 10.0
_STEPS_OFF = 1.5  # one step of the clock, which need not be regular


class Report(NamedTuple):
    """What a feed gave, with the node's time when it arrived."""

    received: int  # gives the order, even across a jump of the clock
    time: float
    feed: Feed
    value: Any
    supply: Supply = Supply()


@dataclass
class Input:
    """One feed, and what has gone wrong with it."""

    feed: Feed
    mailbox: Mailbox
    early: Report | None = None  # it came ahead of its own tick of /clock, and waits for it
    dropped: int = 0
    last_drop: float = -math.inf  # these two are in monotonic seconds
    last_warning: float = -math.inf


class Intake:
    """Subscribes to feeds, and keeps reports that are ``spacing`` seconds apart."""

    def __init__(self, node: Node, feeds: list[Feed], clock: MissionClock) -> None:
        self._clock, self._logger = clock, node.get_logger()
        self.needed = [feed for feed in feeds if not feed.optional]
        # A queue lets a fast simulation ride out a pause of this process, but emptying it costs.
        # Each spacing is a little short, so that a beat of a half or a whole second never misses.
        depth, self.spacing = (8, 0.95) if len(self.needed) > _LARGE_FLEET else (32, 0.45)
        self.inputs = [
            Input(feed, Mailbox(node, feed.message_type, feed.topic, depth)) for feed in feeds
        ]

    def collect(self) -> tuple[float | None, list[Report]]:
        """Return the time, and the new reports up to then. With no time there are none."""
        taken = [(source, source.mailbox.take()) for source in self.inputs]
        now = self._clock.now()
        if now is None:
            return None, []
        reports: list[Report] = []
        for source, arrivals in taken:
            read = ([source.early] if source.early else []) + self._read(source, arrivals)
            reports += _spaced([report for report in read if report.time <= now], self.spacing)
            # Any later report is from before the clock was set back.
            early = read and now < read[-1].time <= now + _STEPS_OFF * self._clock.step
            source.early = read[-1] if early else None
        return now, sorted(reports, key=lambda report: report.received)

    def _read(self, source: Input, arrivals: list[Arrival]) -> list[Report]:
        newest = max(source.feed.depth, _READ_BUDGET // len(self.needed))
        reports: list[Report] = []
        for index, arrival in enumerate(arrivals):
            when = self._clock.at(arrival.received)
            crowded = bool(reports) and abs(when - reports[-1].time) < self.spacing
            if crowded and index < len(arrivals) - newest:
                continue
            try:
                message = source.mailbox.open(arrival)
                value = source.feed.read(message)
            except (BadMessage, RuntimeError) as error:  # the latter: it does not deserialise
                self._drop(source, str(error))
                continue
            if value is not None:
                feed, when = source.feed, self._refine(when, message)
                supply = feed.supply(message) if feed.supply else Supply()
                reports.append(Report(arrival.received, when, feed, value, supply))
        return reports

    def _refine(self, when: float, message: Any) -> float:
        """Return the stamp if it is the next or the last tick, and otherwise the arrival time.

        A simulator may send each tick before or after its reports, and a fast one's are far apart.
        """
        stamp = from_stamp(message.header.stamp) if hasattr(message, "header") else 0.0
        return stamp if stamp and abs(stamp - when) <= _STEPS_OFF * self._clock.step else when

    def _drop(self, source: Input, reason: str) -> None:
        source.dropped += 1
        source.last_drop = time.monotonic()
        if source.last_drop - source.last_warning >= _WARNING_SPACING:
            source.last_warning = source.last_drop
            self._logger.warning(
                f"dropped a message on {source.feed.topic} ({source.dropped} so far): {reason}"
            )


def _spaced(reports: list[Report], spacing: float) -> list[Report]:
    """Keep the newest report, and earlier ones that are far enough apart."""
    kept = reports[-1:]
    for report in reversed(reports[:-1]):
        if abs(kept[-1].time - report.time) >= spacing:
            kept.append(report)
    return kept
