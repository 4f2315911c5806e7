"""A small fleet with a plan written out by hand, and a server for it on loopback."""

import math
import runpy
from dataclasses import replace
from pathlib import Path

import pytest

from rrrp_planner.console import Recording
from rrrp_planner.console.commands import Refusal
from rrrp_planner.console.event_file import EventFile
from rrrp_planner.console.feed import Feed
from rrrp_planner.console.snapshot import Snapshot
from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.tour import Tour
from rrrp_planner.planning.plan import (
    Action,
    Assignment,
    Plan,
    PlanStatus,
    Reservation,
    Step,
    StepKind,
)
from rrrp_planner.tracking.state import Cause, Event, Health, Phase, VehicleStatus

CHROMIUM = runpy.run_path(str(Path(__file__).with_name("chromium.py")))


class Fleet:
    """At time 100, alpha is to leave point 1 at 200 and to have the rover's pad from 300 to 500."""

    def __init__(self, alpha="alpha", reason="cheapest safe detour"):
        self.alpha = alpha
        square = [(0, 0, 50), (1000, 0, 50), (1000, 800, 50), (0, 800, 50)]
        self.mission = Mission(
            uavs=(
                Uav(name=alpha, speed=10, battery_wh=100, reserve=0.2, tour=Tour(square)),
                Uav(name="bravo", speed=10, battery_wh=100, tour=Tour([(0, -900), (900, -900)])),
            ),
            ugvs=(Ugv(name="rover", speed=2, pads=2, tour=Tour([(0, -400), (900, -400)], True)),),
        )
        self.orders = Assignment(
            id=1, uav=alpha, action=Action.RENDEZVOUS, ugv="rover", pad=1, rendezvous_time=300.0,
            release_time=500.0, success_probability=0.998, valid_until=900.0, reason=reason,
            issued_at=100.0, charge_needed=0.2,
            expected_charge=((100.0, 0.6), (300.0, 0.4), (500.0, 0.9)),
            steps=(
                Step(kind=StepKind.TOUR, id=1, last_node=1, until=200.0),
                Step(kind=StepKind.FLY, id=1, path=((900, -200, 50), (700, -400, 5))),
                Step(kind=StepKind.DOCK, id=1, ugv="rover", pad=1, charge=0.9),
            ),
        )  # fmt: skip
        idle = Assignment(
            id=2, uav="bravo", action=Action.CONTINUE, success_probability=1.0, valid_until=900.0,
            reason="needs no recharge",
        )  # fmt: skip
        stay = Reservation(uav=alpha, ugv="rover", pad=1, start=300.0, end=500.0, committed=False)
        self.plan = Plan(
            time=100.0, assignments={alpha: self.orders, "bravo": idle}, success_probability=0.998,
            risk_tolerance=0.01, status=PlanStatus.OPTIMAL, reason="", solve_time=0.1,
            causes=(Event(Cause.START),), reservations=(stay,),
        )  # fmt: skip

    def replan(self, causes=(), **changes):
        """Return a new plan, with changes to alpha's orders."""
        assignments = {**self.plan.assignments, self.alpha: replace(self.orders, **changes)}
        return replace(self.plan, assignments=assignments, causes=causes)

    def at(self, time=100.0, alpha=(), bravo=(), rover=(), **changes):
        """Return a snapshot. ``alpha``, ``bravo`` and ``rover`` are changes to their statuses."""
        ugv = VehicleStatus(
            health=Health.OK, position=(300, -400, 0), progress=0, next_node=1, speed=2, dropped=0,
            age=0.0,
        )  # fmt: skip
        uav = replace(ugv, position=(200, 0, 50), phase=Phase.TOURING, charge=0.6)
        statuses = {
            self.alpha: replace(uav, **dict(alpha)),
            "bravo": replace(uav, **{"position": (500, -900, 0), "charge": 0.9, **dict(bravo)}),
            "rover": replace(ugv, **dict(rover)),
        }
        return Snapshot(time=time, statuses=statuses, **{"plan": self.plan, **changes})

    def parked(self, **changes):
        """Return a snapshot in which both UAVs are held on the ground, so the plan must fail."""
        stay = Step(kind=StepKind.LAND, id=0, until=math.inf)
        held = replace(self.plan.assignments["bravo"], steps=(stay,), reason="no pad is on offer")
        plan = replace(
            self.plan, assignments={n: replace(held, uav=n) for n in self.plan.assignments},
            success_probability=0.0, status=PlanStatus.OVER_BUDGET, reservations=(),
        )  # fmt: skip
        down = {"phase": Phase.RESTING}
        return self.at(**{"alpha": down, "bravo": down, "plan": plan, **changes})


class Console:
    """The real server. Its clock moves only when a test moves it."""

    token = "a-token-for-the-tests"

    def __init__(self, fleet, title="", port=0, events=None, base_map=None, **guard_options):
        pytest.importorskip("aiohttp", reason="the server needs aiohttp")
        from rrrp_planner.console.guards import Guards
        from rrrp_planner.console.server import Server
        from rrrp_planner.console.server_thread import ServerThread

        self.now, self.obeyed, self.refusal = 0.0, [], ""
        self.feed = Feed(
            Recording(fleet.mission, title, events and EventFile(events)), lambda: self.now
        )
        self.feed.hear(fleet.at())
        guards = Guards(self.token, **guard_options)
        server = Server(self.feed, guards, self.obey, base_map)
        self.thread = ServerThread(server, "127.0.0.1", port)
        self.port, self.running = self.thread.port, True
        self.url = f"http://127.0.0.1:{self.port}/"

    async def obey(self, command):
        if isinstance(self.refusal, Exception):
            raise self.refusal
        if self.refusal:
            raise Refusal(self.refusal)
        self.obeyed.append(command)

    def hear(self, snapshot):
        self.thread.call(lambda: self.feed.hear(snapshot))

    def stop(self):
        if self.running:
            self.running = False
            self.thread.stop()


@pytest.fixture
def make_fleet():
    return Fleet


@pytest.fixture
def fleet():
    return Fleet()


@pytest.fixture
def serve():
    consoles = []

    def start(*arguments, **options):
        consoles.append(Console(*arguments, **options))
        return consoles[-1]

    yield start
    for console in consoles:
        console.stop()


@pytest.fixture(scope="module")
def browser():
    with CHROMIUM["running"]() as browser:
        yield browser


@pytest.fixture
def page(browser):
    with CHROMIUM["tab"](browser) as page:
        yield page
