"""How a simulated UAV comes down on a pad or the ground, stays there, and takes off again."""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import Enum, auto

from rrrp_planner.following import Command
from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.sim.body import Body
from rrrp_planner.sim.events import EventKind
from rrrp_planner.sim.ground import LandingPlaces
from rrrp_planner.sim.rover import Berth, Pad

INSTANT = 1e-6  # seconds: enough to be past a deadline in spite of rounding
_CLOSING_STEP = 2.0  # seconds between calls to the Follower while closing on a berth
_CAPTURE = 0.3  # metres from a berth at which a landing can begin
_ABOVE_TAKEN = 5.0  # metres at which it hovers over a berth that another UAV holds
_HANGS_AT = 7.0  # metres over a berth at which a landing that cannot end hangs
_NEAR = 30.0  # metres from a pad at which an aircraft finds it by itself, or goes astray
_BESIDE = 100.0  # metres from the pad just left within which a landing is only to free it


class Stage(Enum):
    """Where it is between the air and the ground."""

    FLYING = auto()
    LANDING = auto()
    DOWN = auto()
    TAKING_OFF = auto()


class Gear:
    """Holds a ``berth`` unless it is flying. Its methods return the seconds that they used."""

    def __init__(
        self,
        mission: Mission,
        ground: LandingPlaces,
        body: Body,
        berth: Berth | None,
        record: Callable[[float, EventKind], None],
    ) -> None:
        self.berth = berth
        self.stage = Stage.DOWN if berth else Stage.FLYING
        self.charging = False
        self.waited = 0.0  # seconds spent over a pad or a site that was taken
        self.freed: Point | None = None  # the pad that it has left, until it reaches a node
        self.hanging = False  # over a berth on which its landing does not end
        self.over_taken: Berth | None = None  # it has come down to one that another UAV holds
        self.down_at = self.lifted_at = -math.inf  # when the last landing and take-off ended
        self._spoilt: Berth | None = None  # the first at which a landing hung
        self._astray: Berth | None = None  # where it comes down instead of its pad
        self._mission, self._ground, self._body, self._record = mission, ground, body, record
        self._timer = 0.0  # seconds left of a landing or a take-off

    @property
    def landed(self) -> bool:
        """True from the end of a landing to the end of a take-off."""
        return self.stage is Stage.DOWN or self.stage is Stage.TAKING_OFF

    def close_in(self, command: Command, speed: float, time: float, available: float) -> float:
        """Fly to where a command's berth will be, and begin to land on reaching it."""
        body, berth, available = self._body, self._berth_for(command), min(available, _CLOSING_STEP)
        if berth.free_at > time:
            available = min(available, berth.free_at - time + INSTANT)
            if self._hover_over(berth, _ABOVE_TAKEN, speed, time, available):
                self.over_taken = berth
            self.waited += available
            return available
        if self._hangs_at(berth):
            self.hanging = self._hover_over(berth, _HANGS_AT, speed, time, available)
            return available
        if math.dist(body.position, berth.position_at(time)) <= _CAPTURE:
            berth.take(time)
            self.berth, self.stage, self._timer = berth, Stage.LANDING, self._mission.landing_time
            return 0.0
        chase = 0.0
        for _ in range(6):
            target = berth.position_at(time + chase)
            chase = min(available, body.seconds_to(target, speed))
        return body.fly(target, speed, time, available) or body.hover(time, available)

    def use(self, berth: Berth, command: Command, time: float, available: float) -> float:
        """Go on landing, stay or take off, as a command asks. Either move may be broken off."""
        self.charging = False
        if self.landed or command.kind == "fly":
            stays = command.kind != "fly"
        elif command.kind == "dock":
            stays = self._berth_for(command) is berth and not self._hangs_at(berth)
        else:
            stays = not isinstance(berth, Pad)
        if self.stage is Stage.LANDING and not stays:
            self._let_go(berth, time)
            return 0.0
        if self.landed and (stays or self._body.conditions.pinned):
            self.stage = Stage.DOWN
            if isinstance(berth, Pad):
                return self._ride(berth, time, available)
            if share := self._body.conditions.idle_drain:
                body = self._body
                body.pack.drain(share * body.rotors.watts(0.0), available, body.conditions)
            return available
        if self.stage is Stage.DOWN:
            self.stage, self._timer = Stage.TAKING_OFF, self._mission.takeoff_time
            self._body.rotors.redraw()
        seconds = min(available, self._timer)
        spent = self._body.move(berth.position_at(time + seconds), time, seconds)
        self._timer -= spent
        if self._timer <= INSTANT and not self._body.ran_out:
            finish = self._touch_down if self.stage is Stage.LANDING else self._lift_off
            finish(berth, time + spent)
        return spent

    def _berth_for(self, command: Command) -> Berth:
        if command.kind != "dock":
            return self._ground.berth_under(command.position)
        pad = self._ground.rovers[command.ugv].pads[command.pad]
        miss, (x, y, z) = self._body.conditions.misses_pad, pad.rover.position
        if self._body.conditions.blind and math.dist(command.position, (x, y, z)) > _NEAR:
            return self.berth or self._ground.berth_under(command.position)
        if not miss or math.dist(self._body.position, (x, y, z)) > _NEAR + abs(miss):
            self._astray = None
        elif self._astray is None:
            self._astray = Berth((x + miss.real, y + miss.imag, z))
        return self._astray or pad

    def _hangs_at(self, berth: Berth) -> bool:
        """Tell whether a landing there cannot end. One on bare ground always can."""
        where, is_pad = self._body.conditions.hangs, isinstance(berth, Pad)
        if where == "first" and self._spoilt is None and (is_pad or berth in self._ground.sites):
            self._spoilt = berth
        if isinstance(berth, Pad) and (where == "pads" or berth.rover.conditions.hangs):
            return True
        return where == "first" and berth is self._spoilt

    def _hover_over(
        self, berth: Berth, height: float, speed: float, time: float, seconds: float
    ) -> bool:
        """Make for a point over a berth and wait there. Tell whether it has got there."""
        x, y, z = berth.position_at(time + seconds)
        spent = self._body.fly((x, y, z + height), speed, time, seconds)
        self._body.hover(time + spent, seconds - spent)
        return spent < seconds

    def _ride(self, pad: Pad, time: float, seconds: float) -> float:
        pack, conditions = self._body.pack, self._body.conditions
        ready = time >= self.down_at + conditions.charge_delay
        rate = ready * pad.rate / conditions.recharge_slowdown
        if rate and (left := pack.seconds_to_fill(conditions)):
            self.charging, seconds = True, min(seconds, left / rate + INSTANT)
            pad.rover.spend(pack.recharge(min(left, seconds * rate), conditions))
        self._body.position = pad.position_at(time + seconds)
        return seconds

    def _touch_down(self, berth: Berth, time: float) -> None:
        self.stage, self.down_at = Stage.DOWN, time
        if isinstance(berth, Pad):
            self._body.pack.plug_in()
            self._record(time, "docked")
        elif berth in self._ground.sites:
            self._record(time, "rested")
        elif self.freed and abs(flat(self.freed) - flat(self._body.position)) <= _BESIDE:
            self._record(time, "set_down")
        else:
            self._record(time, "landed")

    def _lift_off(self, berth: Berth, time: float) -> None:
        on_pad, self.lifted_at = isinstance(berth, Pad), time
        self._record(time, "recharged" if on_pad else "took_off")
        self.freed = self._body.position if on_pad else None
        self._let_go(berth, time)

    def _let_go(self, berth: Berth, time: float) -> None:
        berth.release(time)
        self.berth, self.stage = None, Stage.FLYING
