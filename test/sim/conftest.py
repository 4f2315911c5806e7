import math
from dataclasses import replace
from types import SimpleNamespace

import pytest

from rrrp_planner.following import Command
from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.energy import MeasuredEnergy
from rrrp_planner.model.tour import Tour
from rrrp_planner.planning.plan import Action, Assignment, Step, StepKind
from rrrp_planner.sim.score import Score
from rrrp_planner.sim.sites import generate_site
from rrrp_planner.sim.world import World


@pytest.fixture(scope="session")
def site():
    """Two UAVs whose batteries last about 1,400 s, and two UGVs that both can reach."""
    return generate_site(7, uavs=2, ugvs=2, battery_wh=60, size=0.5)


class Bench:
    """A world flown by orders that a test writes, with numbers that are easy to follow by hand.

    The UAV cruises at 10 m/s on 100 W, hovers on 200 W, and holds 360,000 J.
    """

    def __init__(self, uav=(), ugv=(), other=None, faults=(), weather=None, seed=0, **keys):
        tour, energy = Tour([(0, 0), (1000, 0), (1000, 1000)]), MeasuredEnergy(100.0, 200.0, 0.0)
        first = Uav(name="uav", speed=10.0, tour=tour, battery_wh=100.0, energy=energy)
        uavs = [replace(first, **dict(uav))]
        uavs += [replace(uavs[0], name="other", **other)] if other is not None else []
        rover = replace(Ugv(name="ugv", speed=2.0, tour=Tour([(0, -500)])), **dict(ugv))
        self.mission = Mission(uavs=tuple(uavs), ugvs=(rover,), **keys)
        self.world = World(self.mission, seed, faults, weather=weather)
        self.uav, self.rover = self.world.aircraft["uav"], self.world.rovers["ugv"]
        self.score, self.events = Score(self.mission), []

    def order(self, *steps, uav="uav", **fields):
        """Give steps, each as (kind, keys). A "tour" with no keys goes on for ever."""
        steps = [
            (s, {"until": math.inf} if s == "tour" else {}) if isinstance(s, str) else s
            for s in steps
        ]
        facts = {"id": 1, "action": Action.RENDEZVOUS, "success_probability": 1.0, "reason": ""}
        facts |= {"ugv": "ugv", "pad": 0, "resume_node": 0}
        made = tuple(Step(kind=StepKind(kind), **{"id": 1} | keys) for kind, keys in steps)
        orders = Assignment(uav=uav, steps=made, **facts | {"valid_until": 1e9} | fields)
        self.world.deliver(orders)
        return orders

    def command(self, kind, place=(0.0, -500.0, 0.0), uav="uav", step=StepKind.FLY):
        """Replace a UAV's Follower, which has a mind of its own, with one fixed command."""
        aircraft = self.world.aircraft[uav]
        command = Command(kind, place, 10.0, *("ugv", 0) * (kind == "dock"))
        aircraft.follower = SimpleNamespace(
            visit=aircraft.task.visit,
            step=Step(kind=step, id=1),
            receive=lambda orders: None,
            command=lambda *seen: command,
        )

    def run(self, until, step=5.0):
        """Fly on, and return the first UAV's events by kind."""
        while self.world.time < until - 1e-9 and not self.world.failed:
            self.world.advance(min(step, until - self.world.time))
            self.events += self.world.events
            self.score.note_step(self.world, planner_dead=False)
        return {event.kind: event for event in self.events if event.uav == "uav"}

    @property
    def joules(self):
        return (self.uav.spec.start_charge - self.uav.charge) * 360_000

    @property
    def outcome(self):
        return self.score.finish(self.world)


@pytest.fixture(scope="session")
def bench():
    return Bench
