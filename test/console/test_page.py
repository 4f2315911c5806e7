"""The page in a real browser, live and as a report."""

import functools
import http.server
import threading
from dataclasses import replace

import pytest

from rrrp_planner.console import Recording, write_report
from rrrp_planner.console.commands import OperatorCommand, Verb
from rrrp_planner.planning.plan import PlanStatus
from rrrp_planner.tracking.state import Health

expect = pytest.importorskip("playwright.sync_api", reason="needs pip install playwright").expect

MARKUP = "</script><!--<script><img src=x onerror=window.ran=1>$data {0} &amp;"


@pytest.fixture
def console(serve, fleet, page):
    console = serve(fleet)
    page.goto(f"{console.url}#token={console.token}")
    expect(page.locator("#link")).to_have_text("Live")
    return console


def row(page, name):
    return page.locator(f"#fleet tr[data-name={name}]")


def test_it_shows_safety_and_what_happens_next(console, page):
    expect(page.locator("#headline")).to_have_text("Both aircraft are safe")
    expect(page.locator("#odds")).to_contain_text("is 0.2%; the limit is 1%")
    expect(page.locator("#next")).to_contain_text("in 2 min: alpha leaves its tour")
    for words in ("On its tour", "60%", "needs 20% + 20% reserve", "In 3 min", "0.2%"):
        expect(row(page, "alpha")).to_contain_text(words)
    expect(page.locator(".lane", has_text="rover pad 1").locator(".booking")).to_have_text("alpha")
    expect(page.locator("#detours .detour")).to_have_count(1)
    expect(page.locator("#plot .expected")).to_have_count(1)
    assert console.token not in page.url


def test_it_says_safe_only_while_nothing_casts_doubt(console, page, fleet):
    headline = page.locator("#headline")
    console.hear(fleet.at(alpha={"health": Health.SILENT, "age": 45.0}))
    expect(headline).to_have_text("alpha is in danger")
    expect(page.locator("#labels")).to_contain_text("✖ alpha, silent 45 s")
    expect(row(page, "alpha")).to_contain_text("not counted")
    expect(page.locator("#odds")).to_contain_text("It does not fully count alpha.")
    console.hear(fleet.at(plan=replace(fleet.plan, status=PlanStatus.OVER_BUDGET)))
    expect(headline).to_have_text("The risk is over the limit")
    console.hear(fleet.at(errors=("a solve has overrun",)))
    expect(headline).to_have_text("The planner is in trouble")
    console.hear(fleet.at(plan=None))
    expect(headline).to_have_text("Waiting for the first plan")
    expect(page.locator(".booking")).to_have_count(0)


def test_the_map_and_the_rows_are_linked_and_work_by_keyboard(console, page):
    def centre(selector):
        box = page.evaluate(f"document.querySelector('{selector}').getBoundingClientRect()")
        return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    row(page, "alpha").get_by_role("button").press("ArrowDown")
    expect(page.locator("#detail-name")).to_contain_text("bravo")
    expect(page.locator("#labels .selected")).to_contain_text("bravo")
    rover = centre("#markers .ugv")
    gap = abs(centre("#markers .selected") - rover)
    page.mouse.click(rover.real, rover.imag)
    expect(row(page, "rover").get_by_role("button")).to_have_attribute("aria-pressed", "true")
    page.mouse.wheel(0, -100)
    page.wait_for_function("() => !camera.fitted")
    assert abs(centre("#markers .ugv") - rover) < 2  # it zooms about the pointer
    assert abs(centre("#markers .hue1") - rover) == pytest.approx(1.5 * gap, rel=0.02)
    page.locator("#map").press("ArrowLeft")
    assert centre("#markers .ugv").real > rover.real + 20
    page.locator("#map").press("0")
    assert abs(centre("#markers .ugv") - rover) < 1


def test_fleet_wide_controls_ask_first_and_a_refusal_shows_its_reason(console, page):
    page.click("#recall")
    page.keyboard.press("Enter")  # on Cancel
    page.click("#set-risk")
    page.fill("#risk", "0.5")
    page.keyboard.press("Enter")
    expect(page.locator("#answer")).to_contain_text("0.5%")
    assert console.obeyed == [OperatorCommand(Verb.RISK_TOLERANCE, value=0.005)]
    page.click("#recall")
    page.click("#confirm")
    expect(page.locator("#answer")).to_contain_text("recalled")
    assert console.obeyed[1:] == [OperatorCommand(Verb.RECALL)]
    console.refusal = "no pad can be reached"
    page.click("#recharge")  # which need not ask, since nothing is down that it could start
    expect(page.locator("#answer")).to_contain_text("Refused: no pad can be reached")


def test_without_the_token_it_only_shows(serve, fleet, page):
    page.goto(serve(fleet).url)
    expect(page.locator("#link")).to_have_text("Live, view only")
    expect(page.locator("#recall")).to_be_disabled()


def test_it_never_shows_old_data_as_live_and_comes_back_by_itself(console, page, serve, make_fleet):
    def expect_stale(words):
        expect(page.locator("#headline")).to_contain_text(words)
        expect(page.locator("#link")).to_have_text("Not live")
        expect(page.locator("#recall")).to_be_disabled()
        expect(row(page, "alpha")).not_to_contain_text("✔")

    console.now += 20.0
    expect_stale("planner is not answering")
    console.hear(make_fleet().at())
    expect(page.locator("#link")).to_have_text("Live")
    page.route("**/api/update*", lambda route: None)  # a link that stays open and carries nothing
    expect_stale("connection to the console is lost")
    page.unroute("**/api/update*")
    console.stop()
    serve(make_fleet("another"), port=console.port)
    expect(row(page, "another")).to_contain_text("✔")
    expect(row(page, "alpha")).to_have_count(0)
    expect(page.locator("#recall")).to_be_enabled()


def test_another_page_in_the_same_browser_gets_nothing(console, page, tmp_path):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{other.server_port}/")
        outcomes = page.evaluate(
            """async ([url, token]) => {
              const post = { method: "POST", body: '{"command": "recall"}' };
              const headers = { Authorization: `Bearer ${token}` };
              const tries = [
                fetch(url + "api/update"),
                fetch(url + "api/command", { ...post, mode: "no-cors" }),
                fetch(url + "api/command", { ...post, headers }),
              ];
              return Promise.all(tries.map((each) => each.then((r) => r.text(), () => "")));
            }""",
            [console.url, console.token],
        )
        other.shutdown()
    assert outcomes == ["", "", ""] and console.obeyed == []


def test_text_stays_text_live_and_in_a_saved_report(serve, make_fleet, page, tmp_path):
    def expect_text():
        for place in ("#title", "#fleet", "#reason", "#alerts", "#log", "#labels"):
            expect(page.locator(place)).to_contain_text(MARKUP)
        assert MARKUP in page.locator(".booking").get_attribute("title")
        assert page.locator("img").count() == 0 and page.evaluate("window.ran") is None

    fleet = make_fleet(MARKUP, reason=MARKUP)
    console = serve(fleet, title=MARKUP)
    console.hear(fleet.at(alpha={"faults": (MARKUP,)}))
    page.goto(f"{console.url}#token={console.token}")
    expect_text()
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(tmp_path / "saved.html")
    assert console.token not in (tmp_path / "saved.html").read_text(encoding="utf-8")
    page.goto((tmp_path / "saved.html").as_uri())
    expect(page.locator("#link")).to_have_text("Recording")
    expect_text()


def test_a_report_needs_nothing_else_and_opens_on_the_failure(fleet, page, tmp_path):
    recording = Recording(fleet.mission)
    for time in range(100, 200, 10):
        recording.add(fleet.at(float(time), alpha={"charge": 0.7 - time / 1000}))
    recording.fail(195.0, "bravo", "ran out of charge")
    path, asked = tmp_path / "report.html", []
    write_report(path, recording, MARKUP, {"failed runs": "1 of 20"})
    page.on("request", lambda request: asked.append(request.url))
    page.goto(path.as_uri())
    expect(page.locator("#results")).to_contain_text("1 of 20")
    expect(page.locator("#caption")).to_have_text(MARKUP)
    expect(page.locator("#headline")).to_have_text("bravo was lost")
    expect(page.locator("#log")).to_contain_text("Ran out of charge")
    expect(page.locator("#recall")).to_be_hidden()
    page.locator("#slider").press("Home")
    page.locator("#slider").press("ArrowRight")
    expect(page.locator("#clock")).to_have_text("0:01:50")
    expect(row(page, "alpha")).to_contain_text("59%")
    expect(page.locator("#headline")).to_have_text("Both aircraft are safe")
    expect(page.locator("#log")).not_to_contain_text("Ran out of charge")
    page.click("#play")
    expect(page.locator("#clock")).to_have_text("0:03:15")
    assert asked == [path.as_uri()]
