"""An operator's first day, and a bad day, in a real browser."""

import math
import re
from dataclasses import replace

import pytest

from rrrp_planner.console import Recording, write_report
from rrrp_planner.console.commands import OperatorCommand, Verb
from rrrp_planner.mission import GeoOrigin
from rrrp_planner.mission.spec import Depot
from rrrp_planner.model.road_graph import RoadGraph
from rrrp_planner.model.wind import Wind
from rrrp_planner.planning.plan import Alarm, Drive, Step, StepKind, Stop, StopKind
from rrrp_planner.tracking.state import Health, Phase

expect = pytest.importorskip("playwright.sync_api", reason="needs pip install playwright").expect


@pytest.fixture
def watch(serve, fleet, page):
    def open_page(*snapshots, token=None):
        console = serve(fleet)
        for snapshot in snapshots:
            console.hear(snapshot)
        page.goto(f"{console.url}#token={token or console.token}")
        page.wait_for_selector("#fleet tr")
        return console

    return open_page


def row(page, name):
    return page.locator(f"#fleet tr[data-name={name}]")


def test_whatever_can_start_a_motor_asks_first_and_names_who_may_take_off(watch, fleet, page):
    console = watch(fleet.parked(rover={"health": Health.OUT_OF_SERVICE}))
    expect(row(page, "rover")).not_to_contain_text("Free")
    for button, names in (("#recharge", "alpha and bravo"), ("#service", "bravo")):
        page.click(button)
        expect(page.locator("#motors")).to_contain_text(f"▲ {names} may take off at once")
        page.keyboard.press("Enter")  # on Cancel
    page.click("#set-risk")
    expect(page.locator("#motors")).to_contain_text("alpha and bravo may take off")
    page.keyboard.press("Escape")
    row(page, "rover").click()
    page.get_by_role("button", name="Return to service").click()
    expect(page.locator("#motors")).to_contain_text("alpha and bravo may take off")
    assert console.obeyed == []
    console.hear(fleet.parked(alpha={}, rover={"health": Health.OUT_OF_SERVICE}, recalled=True))
    expect(page.locator("#motors")).to_be_hidden()  # the open question keeps up with the fleet
    page.click("#confirm")
    expect(page.locator("#answer")).to_contain_text("back in service")
    assert console.obeyed == [OperatorCommand(Verb.IN_SERVICE, "rover")]
    page.click("#recall")
    expect(page.locator("#motors")).to_contain_text("▲ bravo may take off")


def test_a_fleet_that_the_wind_keeps_down_can_be_resumed(watch, fleet, page):
    uavs = tuple(replace(uav, max_wind=8.0) for uav in fleet.mission.uavs)
    fleet.mission = replace(fleet.mission, uavs=uavs)
    console = watch(fleet.parked(wind=Wind.blowing(9.0, 0.0, sd=1.0)))
    page.click("#resume")
    expect(page.locator("#question")).to_contain_text("only if the wind has dropped")
    page.click("#confirm")
    expect(page.locator("#answer")).to_contain_text("resumes")
    assert console.obeyed == [OperatorCommand(Verb.RESUME)]


def test_a_critical_alert_stays_and_sounds_until_it_is_acknowledged(watch, fleet, page):
    watch(fleet.at(alpha={"health": Health.SILENT, "age": 45.0}), fleet.at())
    expect(page.locator("#headline")).to_contain_text("alpha had a critical alert")
    expect(page.locator("#alerts .critical")).to_contain_text("Earlier: Silent for 45 s")
    page.get_by_role("button", name="Sound off").click()
    expect(page.locator("#sound")).to_have_text("Sound on")
    page.evaluate("window.ear = sound.volume.connect(new AnalyserNode(sound.context))")
    page.wait_for_function(
        """() => { const wave = new Float32Array(2048); ear.getFloatTimeDomainData(wave);
                   return Math.max(...wave) > 0.1; }"""
    )
    page.click("#acknowledge")
    expect(page.locator("#headline")).to_have_text("Both aircraft are safe")
    expect(page.locator("#alerts .critical")).to_have_count(0)
    page.wait_for_function("() => sound.volume.gain.value === 0")


def test_it_shows_where_a_uav_is_what_has_waited_and_how_little_is_known_of_the_wind(
    watch, fleet, page
):
    fleet.mission = replace(fleet.mission, origin=GeoOrigin(0.0, 10.0))
    before = {"progress": 900.0}
    after = {"progress": 1100.0, "position": (1113.195, 110.574, 50), "age": 3.0}
    wind = {"wind": Wind.blowing(5.3, 270, sd=1.5), "wind_source": "flights"}
    console = watch(fleet.at(130.0, alpha=before), fleet.at(190.0, alpha=after, **wind))
    # At the equator, a degree is 111,319.5 m to the east and 110,574 m to the north.
    expect(page.locator("#whereabouts")).to_have_text(
        "At 0.001000, 10.010000 · height 50 m · heard 3 s ago"
    )
    expect(page.locator("#points text", has_text="1 ·")).to_have_text("1 · 60 s")
    expect(page.locator("#points text", has_text="2 ·")).to_have_text("2 · over 90 s")
    expect(page.locator("#waits")).to_contain_text("point 3, over 90 s; point 1, 60 s.")
    expect(page.locator("#fallback")).to_contain_text("lands on rover pad 1, and stays on the pad")
    expect(page.locator("#wind-text")).to_have_text("Wind about 5 m/s from W, likely 2 to 9")
    expect(page.locator("#wind-source")).to_contain_text("Estimated from the flights")
    console.hear(fleet.at(191.0, wind_source="assumed"))
    expect(page.locator("#wind")).to_contain_text(re.compile("taken to be light.*nothing has"))
    console.now += 20.0
    expect(page.locator("#alerts")).to_contain_text("alpha With no planner, it flies its tour")


def test_next_names_a_landing_at_a_site(watch, fleet, page):
    fleet.mission = replace(fleet.mission, landing_sites=((800.0, 0.0, 0.0),))
    _, fly, dock = fleet.orders.steps
    to_site = Step(kind=StepKind.FLY, id=1, path=((800, 0, 15),))
    rest = Step(kind=StepKind.LAND, id=1, path=((800, 0, 0),), until=280.0)
    plan = fleet.replan(steps=(to_site, rest, replace(fly, take_off_after=280.0), dock))
    watch(fleet.at(plan=plan, alpha={"phase": Phase.OUTBOUND}))
    expect(page.locator("#next")).to_have_text("Next, in 70 s: alpha lands at a landing site.")


def test_a_wrong_token_is_named(watch, page):
    watch(token="from-before.the-change")
    expect(page.locator("#link")).to_have_text("Live, wrong token")
    expect(page.locator("#alerts")).to_contain_text("The token is wrong")


def test_what_matters_is_on_the_screen_even_with_seven_alerts(watch, fleet, page):
    def expect_in_view(selector, count):
        expect(page.locator(selector)).to_have_count(count)
        for element in page.locator(selector).all():
            expect(element).to_be_in_viewport(ratio=0.99)

    page.set_viewport_size({"width": 1366, "height": 768})
    faults = tuple(f"the {part} is in doubt" for part in "abcdef")
    watch(fleet.at(errors=("a long story " * 100,), rover={"faults": faults}))
    for size in ({"width": 1366, "height": 768}, {"width": 1366, "height": 640}):
        page.set_viewport_size(size)
        expect_in_view("#alerts li", 7)
        expect_in_view(".booking", 1)
    page.set_viewport_size({"width": 390, "height": 844})
    expect_in_view("#odds", 1)
    expect_in_view("#alerts li", 7)
    expect_in_view("#fleet .risk:not(:empty)", 2)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.locator("#alerts .critical").click()
    assert page.locator("#alerts .critical").bounding_box()["height"] > 100


def test_a_report_shows_alarms_and_where_a_ugv_on_call_goes_and_why(fleet, page, tmp_path):
    points = [(0, -400, 0), (300, -400, 0), (700, -400, 0), (700, -800, 0), (300, 0, 0)]
    roads = RoadGraph(points, [(0, 1), (1, 0), (1, 2), (2, 1), (2, 3), (3, 2), (1, 4)])
    rover = replace(fleet.mission.ugvs[0], on_call=True, depot=Depot(points[3], 600.0))
    stops = (
        Stop(kind=StopKind.LANDING, id=1, index=1, uav="alpha"),
        Stop(kind=StopKind.DEPOT, id=2, index=2, duration=600.0),
    )
    drive = Drive(
        ugv="rover", issued_at=100.0, path=tuple(points[1:4]), times=(100.0, 290.0, 700.0),
        stops=stops, reason="to meet alpha",
    )  # fmt: skip
    alarm = Alarm(vehicle="bravo", text="only its reserve would get it to a pad", danger=False)
    uncleared = replace(fleet.orders.steps[1], until=math.inf)
    plan = fleet.replan(steps=(uncleared, fleet.orders.steps[2]))
    plan = replace(plan, drives={"rover": drive}, alarms=(alarm,))
    recording = Recording(replace(fleet.mission, ugvs=(rover,), roads=roads))
    overdue = {"health": Health.OVERDUE, "phase": Phase.WAITING}
    recording.add(fleet.at(plan=plan, alpha=overdue))
    write_report(tmp_path / "report.html", recording)
    page.goto((tmp_path / "report.html").as_uri())
    expect(row(page, "alpha")).to_contain_text("Waiting by roverHas not done as it was told")
    expect(page.locator("#alerts .stopped")).to_contain_text("bravo Only its reserve")
    expect(row(page, "rover")).to_contain_text("To meet alpha")
    row(page, "rover").click()
    expect(page.locator("#agenda li")).to_contain_text(
        ["gets to where alpha lands", "charges alpha", "stops at its depot for 10 min"]
    )
    expect(page.locator("#detours .drive .stop")).to_have_count(2)
    expect(page.locator("#sites .depot")).to_have_count(1)
    assert page.locator(".network").evaluate("path => path.getTotalLength()") == 1500
