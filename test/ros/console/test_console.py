"""The ``console`` executable in a real browser, with the real planner and fleet_sim."""

import json
import re
import runpy
import socket
import urllib.request
from pathlib import Path

import pytest

pytest.importorskip("aiohttp", reason="the console needs aiohttp")
CHROMIUM = runpy.run_path(str(Path(__file__).parents[2] / "console" / "chromium.py"))


@pytest.fixture
def page():
    with CHROMIUM["running"]() as browser, CHROMIUM["tab"](browser) as page:
        yield page


def open_console(rig, page, **parameters):
    console = rig.start("console", port=0, **parameters)
    page.goto(rig.run(lambda: re.search(r"http://\S+", console.output), step=None)[0])
    return console


def test_an_operator_watches_commands_and_outlives_the_planner(rig, page):
    from playwright.sync_api import expect

    def press(button, asks=True):
        page.get_by_role("button", name=button).click()
        if asks:
            page.click("#confirm")

    def recharge_now():
        press("Recharge now", asks=False)
        if page.is_visible("#confirm"):  # which it is while an aircraft is down
            page.click("#confirm")

    rig.node.destroy_publisher(rig.clock)  # fleet_sim keeps the time
    console = open_console(rig, page)
    headline, log, row = page.locator("#headline"), page.locator("#log"), page.locator("#fleet tr")
    expect(headline).to_have_text("The planner has not been heard yet")
    planner = rig.start("planner")
    fleet = rig.start("fleet_sim", speedup=20.0, wait_for_planner=True)
    expect(headline).to_have_text("Both aircraft are safe")

    expect(page.locator(".booking", has_text="uav1").first).to_be_visible()
    recharge_now()
    expect(log).to_contain_text("uav1 Operator: recharge now")
    expect(log).to_contain_text("uav1 Docked on")

    press("Risk limit", asks=False)
    page.fill("#risk", "5")
    page.click("#confirm")
    expect(page.locator("#odds")).to_contain_text("the limit is 5%")

    planner.stop()
    expect(headline).to_have_text("The planner is not answering")
    expect(page.locator("#recall")).to_be_disabled()
    planner = rig.start("planner")
    expect(page.locator("#link")).to_have_text("Live")
    expect(log).to_contain_text("The planner is back")

    press("Recall all")
    expect(page.locator("#alerts")).to_contain_text("recalled")
    press("Resume patrol")
    expect(page.locator("#recall")).to_contain_text("Recall all")

    row.filter(has=page.get_by_role("button", name="uav2")).click()
    press("Take out of service")
    expect(page.locator("#alerts")).to_contain_text("uav2 Out of service")
    recharge_now()
    expect(page.locator("#answer")).to_contain_text(re.compile("Refused: .*service"))
    press("Return to service")
    expect(page.locator("#alerts")).not_to_contain_text("Out of service")

    assert console.stop() == 0
    expect(headline).to_have_text("The connection to the console is lost")
    fleet.stop()
    planner.stop()
    open_console(rig, page)
    expect(log).to_contain_text("uav2 Operator: in service")
    expect(page.locator("#alerts")).to_contain_text("The planner is not answering")


def test_a_planner_with_another_mission_is_not_shown_as_this_one(rig, page):
    from playwright.sync_api import expect

    other = rig.folder / "other.yaml"
    other.write_text(rig.mission_file.read_text().replace("uav2", "hawk"))
    rig.start("planner")
    open_console(rig, page, mission=str(other))
    expect(page.locator("#headline")).to_contain_text("another mission file: only one has hawk")


def test_alarms_drives_and_the_winds_source_reach_the_page(rig):
    from rrrp_planner.model.wind import CALM
    from rrrp_planner.planning import Alarm, Drive, Plan, Planner, PlanStatus
    from rrrp_planner.ros import fleet_status, messages

    keys = json.loads(rig.mission_file.read_text())
    keys["ugvs"][0]["patrol"] = "on_call"
    rig.mission_file.write_text(json.dumps(keys))
    ugv = keys["ugvs"][0]["name"]
    plan = Plan(
        time=5.0, assignments={}, success_probability=1.0, risk_tolerance=0.01,
        status=PlanStatus.OPTIMAL, reason="", solve_time=0.1,
    )  # fmt: skip
    status = fleet_status.FleetStatus(
        time=6.0, started=1.0, vehicles=Planner(rig.mission).status(6.0), wind=CALM,
        recalled=False, risk_tolerance=0.01, plans_made=1, plan=plan,
    )  # fmt: skip
    alarm = Alarm(vehicle="uav2", text="it hangs over its pad", danger=True)
    drive = Drive(ugv=ugv, issued_at=5.0, path=((0, 0, 0), (9, 0, 0)), times=(5, 8), reason="why")
    for topic, message in {
        "rrrp_planner/fleet_plan": fleet_status.fleet_plan_to_message(plan),
        "rrrp_planner/alarms": fleet_status.alarms_to_message([alarm], 5.0, "sensor"),
        messages.drive_topic(ugv): messages.drive_to_message(drive),
    }.items():
        rig.node.create_publisher(type(message), topic, messages.ORDERS_QOS).publish(message)
    console = rig.start("console", port=0)
    url = rig.run(lambda: re.search(r"http://[^#]+", console.output), step=None)[0]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def news():
        rig.publish("rrrp_planner/status", fleet_status.status_to_message(status))
        with opener.open(url + "api/update") as answer:
            news = json.load(answer)
        return news if news["unacknowledged"] and news["plan"]["drives"] else None

    shown = rig.run(news, step=None, pause=0.2)
    assert shown["frame"]["verdict"]["headline"] == "uav2 is in danger"
    assert shown["frame"]["wind"]["source"] == "sensor"
    assert shown["plan"]["drives"][ugv]["legs"] == [[[0, 0], [9, 0]]]
    assert (ugv, "why") in [(entry["vehicle"], entry["text"]) for entry in shown["log"]]


def test_the_systemd_units_parameters_start_it(rig):
    unit = (Path(__file__).parents[3] / "config" / "rrrp_console.service").read_text()
    parameters = {
        name: str(rig.folder / Path(path).name)
        for name, path in re.findall(r"-p (\w+):=(.+?)[ ']", unit)
    }
    console = rig.start("console", port=0, **parameters)
    token = rig.run(lambda: re.search(r"#token=(\S+)\n", console.output), step=None)[1]
    assert (rig.folder / "console_token").read_text().strip() == token
    assert "The console started" in (rig.folder / "events.jsonl").read_text()
    assert "StandardOutput=null" in unit  # which keeps that token out of the journal


def test_a_port_in_use_is_explained(rig):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        console = rig.start("console", port=taken.getsockname()[1])
        rig.run(lambda: console.popen.poll() is not None, step=None)
    assert console.popen.returncode == 2
    assert "parameters address and port" in console.output and "Traceback" not in console.output
