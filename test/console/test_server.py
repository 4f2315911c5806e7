"""The server and its guards, over real connections on loopback."""

import asyncio
import contextlib
import http.client
import json
import socket
import stat
import tracemalloc

import pytest

from rrrp_planner.console.alerts import Level
from rrrp_planner.console.commands import OperatorCommand, Verb

RECALL = {"command": "recall"}
READS = ("/api/start", "/api/update", "/api/report")


def ask(console, path="/api/command", body=None, token=True, **headers):
    if token:
        headers["Authorization"] = f"Bearer {console.token if token is True else token}"
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    data = json.dumps(body) if isinstance(body, dict | list) else body
    connection = http.client.HTTPConnection("127.0.0.1", console.port, timeout=60)
    try:
        connection.request("GET" if body is None else "POST", path, data, headers)
        response = connection.getresponse()
        response.text = response.read().decode()
        return response
    finally:
        connection.close()


@pytest.fixture
def console(serve, fleet):
    return serve(fleet)


def test_a_wrong_token_is_named(console):
    assert "the token is wrong" in ask(console, body=RECALL, token="old").text
    assert "needs the token" in ask(console, body=RECALL, token=None).text


def test_only_an_operator_acknowledges_and_only_what_was_shown(console, fleet):
    def unacknowledged():
        return json.loads(ask(console, "/api/update").text)["unacknowledged"]

    console.hear(fleet.at(alpha={"charge": 0.1}))
    [shown] = unacknowledged()
    console.hear(fleet.at(bravo={"charge": 0.1}))
    path = f"/api/acknowledge?seen={shown['number']}"
    assert ask(console, path, "", token=None).status == 401
    assert ask(console, "/api/acknowledge", "").status == 400
    assert [entry["vehicle"] for entry in unacknowledged()] == ["alpha", "bravo"]
    assert ask(console, path, "").status == 200
    assert [entry["vehicle"] for entry in unacknowledged()] == ["bravo"]


def test_events_commands_and_unacknowledged_alerts_outlive_a_restart(serve, fleet, tmp_path):
    path = tmp_path / "new" / "events.jsonl"
    first = serve(fleet, events=path)
    first.hear(fleet.at(alpha={"charge": 0.1}))
    ask(first, "/api/acknowledge?seen=1000", "")
    first.hear(fleet.at(bravo={"charge": 0.1}))
    ask(first, body=RECALL)
    first.refusal = "it is recalled"
    ask(first, body={"command": "recharge_now", "vehicle": "alpha"})
    first.stop()
    saved = [json.loads(line) for line in path.read_text().splitlines()]
    assert [(entry["text"], entry["by"]) for entry in saved if "by" in entry] == [
        ("Acknowledged: Flying on its reserve", "127.0.0.1"),
        ("Operator: recall", "127.0.0.1"),
        ("Refused: recharge now", "127.0.0.1"),
    ]
    with path.open("ab") as file:  # other people's lines, and one that a power cut tore
        file.write(b'[1]\n{"text": 1}\n\xff\n{"time": 10')
    news = json.loads(ask(serve(fleet, events=path), "/api/update").text)
    texts = [entry["text"] for entry in news["log"]]
    assert texts[: len(saved) + 1] == [*(entry["text"] for entry in saved), "The console started"]
    assert [entry["vehicle"] for entry in news["unacknowledged"]] == ["bravo"]
    assert json.loads(path.read_bytes().splitlines()[len(saved) + 4])["text"] == texts[len(saved)]


def test_events_that_cannot_be_saved_are_shown_and_saved_later(serve, fleet, tmp_path):
    folder = tmp_path / "card"
    console = serve(fleet, events=folder / "events.jsonl")
    folder.rename(tmp_path / "elsewhere")
    assert ask(console, body=RECALL).status == 200
    assert "cannot be saved" in json.loads(ask(console, "/api/update").text)["unsaved"]
    folder.mkdir()
    ask(console, body={"command": "resume"})
    assert json.loads(ask(console, "/api/update").text)["unsaved"] == ""
    assert (folder / "events.jsonl").read_text().count("Operator: ") == 2


def test_a_command_needs_the_token(console):
    for token in (None, "wrong", console.token[:-1], console.token + "x", "é"):
        assert ask(console, body=RECALL, token=token).status == 401
    assert ask(console, f"/api/command?token={console.token}", RECALL, token=None).status == 401
    assert console.obeyed == []
    assert ask(console, body=RECALL).status == 200
    assert console.obeyed == [OperatorCommand(Verb.RECALL)]


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Host": "127.0.0.1.other.example"},
    ],
)
def test_another_page_can_neither_read_nor_command(console, headers):
    for path in READS:
        response = ask(console, path, **headers)
        assert response.status == 403 and "alpha" not in response.text
    assert ask(console, body=RECALL, **headers).status == 403
    assert console.obeyed == []


def test_the_page_holds_no_secret_and_cannot_be_framed(console):
    response = ask(console, "/", token=None, Host=f"localhost:{console.port}")
    assert response.status == 200
    assert "alpha" not in response.text and console.token not in response.text
    assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]
    assert "Access-Control-Allow-Origin" not in ask(console, "/api/start").headers


@pytest.mark.parametrize("options", [{"address": "0.0.0.0"}, {"hosts": ["base.example"]}])
def test_reading_needs_the_token_once_others_can_connect(serve, fleet, console, options):
    shared = serve(fleet, **options)  # the guards are told so, but it still listens on loopback
    for path in READS:
        assert ask(console, path, token=None).status == 200
        assert ask(shared, path, token=None).status == 401
        assert ask(shared, path).status == 200
    assert ask(shared, "/", Host="base.example").status == (200 if "hosts" in options else 403)


@pytest.mark.parametrize(
    "body",
    [
        "{",
        "[" * 1000,
        b"\xff\xfe\xfd",
        [],
        {"command": "land"},
        {"command": ["recall"]},
        {"command": "recharge_now", "vehicle": "rover"},
        {"command": "out_of_service", "vehicle": {"name": "alpha"}},
        {"command": "risk_tolerance", "value": 1.0},
        {"command": "risk_tolerance", "value": "0.1"},
        {"command": "risk_tolerance", "value": float("nan")},
    ],
)
def test_a_bad_command_does_not_reach_the_planner(console, body):
    assert ask(console, body=body).status == 400
    assert console.obeyed == []


def test_an_oversized_command_is_refused(console):
    body = json.dumps({**RECALL, "padding": "x" * 5000})
    assert ask(console, body=body).status == 413
    assert ask(console, body=iter([body.encode()])).status == 413  # in chunks, with no length
    assert console.obeyed == []


def test_too_frequent_requests_are_refused_without_locking_the_operator_out(serve, fleet):
    now = [0.0]
    console = serve(fleet, clock=lambda: now[0])
    reads = [ask(console, "/api/update", token=None).status for _ in range(100)]
    assert (reads[0], reads[-1]) == (200, 429)
    assert {ask(console, body=RECALL, token="wrong").status for _ in range(20)} == {401}
    assert ask(console, "/api/update").status == 200
    assert [ask(console, body=RECALL).status for _ in range(12)] == [200] * 10 + [429] * 2
    now[0] += 1.0
    assert ask(console, body=RECALL).status == 200


def test_a_refusal_gives_its_reason_and_is_logged(console):
    console.refusal = "alpha is on a pad already"
    response = ask(console, body={"command": "recharge_now", "vehicle": "alpha"})
    assert (response.status, response.text) == (409, console.refusal)
    assert json.loads(ask(console, "/api/update").text)["log"][-1]["why"] == console.refusal
    console.refusal = asyncio.TimeoutError()
    assert ask(console, body=RECALL).status == 504


def test_no_command_is_kept_for_a_planner_that_is_lost(console, fleet):
    console.now += 4.0
    assert "not answering" in json.loads(ask(console, "/api/update").text)["trouble"]
    assert ask(console, body=RECALL).status == 409
    console.hear(fleet.at())
    assert json.loads(ask(console, "/api/update").text)["trouble"] == ""
    assert console.obeyed == []


def test_only_what_is_new_is_sent(console, fleet):
    first = json.loads(ask(console, "/api/update").text)
    has = "/api/update?frame={number}&plan={plan}&logged={logged}".format(**first["frame"])
    assert first["plan"] and first["log"]
    assert {"frame", "plan"}.isdisjoint(json.loads(ask(console, has).text))
    console.hear(fleet.at(101.0))
    news = json.loads(ask(console, has).text)
    assert (news["frame"]["time"], "plan" in news, news["log"]) == (101.0, False, [])
    assert ask(console, "/api/update?frame=x").status == 400


def test_stalled_browsers_cost_bounded_memory_and_hold_up_no_one(serve, fleet):
    ticks = iter(range(10**6))
    console = serve(fleet, clock=lambda: next(ticks))  # so that no limit on the rate is met
    size = 8_000_000  # of a report: more than the system's own buffers take
    console.thread.call(lambda: console.feed.log(Level.NOTICE, "x" * size))
    for _ in range(1000):  # which takes the long entry out of the live updates
        console.thread.call(lambda: console.feed.log(Level.NOTICE, "short"))
    stalled, answers = [], []
    tracemalloc.start()
    try:
        for _ in range(30):
            stalled.append(socket.create_connection(("127.0.0.1", console.port), timeout=60))
            stalled[-1].sendall(b"GET /api/report HTTP/1.1\r\nHost: localhost\r\n\r\n")
            answers.append(stalled[-1].recv(12)[-3:])
        for second in range(100):
            console.hear(fleet.at(100.0 + second))
        held = tracemalloc.get_traced_memory()[0]
        assert answers.count(b"200") == 4 and answers.count(b"503") == 26
        assert held < 4 * 3 * size + 5_000_000
        assert json.loads(ask(console, "/api/update", token=None).text)["frame"]["time"] == 199.0
        assert ask(console, body=RECALL).status == 200
        console.stop()  # which must not wait for them
    finally:
        tracemalloc.stop()
        for connection in stalled:
            connection.close()


def test_idle_connections_do_not_pile_up(console):
    idle = [socket.create_connection(("127.0.0.1", console.port), timeout=20) for _ in range(110)]
    try:
        with contextlib.suppress(ConnectionResetError):
            assert idle[0].recv(1) == b""
        assert ask(console, "/api/update").status == 200
    finally:
        for connection in idle:
            connection.close()


def test_the_token_is_private_and_outlives_a_restart(tmp_path):
    pytest.importorskip("aiohttp", reason="the server needs aiohttp")
    from rrrp_planner.console import guards

    path = tmp_path / "new" / "token"
    token = guards.load_token(path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert guards.load_token(path) == token != guards.load_token(tmp_path / "other")
    path.write_text("1234\n")
    with pytest.raises(ValueError, match="at least 16"):
        guards.load_token(path)
