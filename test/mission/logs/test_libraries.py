import sys

import numpy as np
import pytest

from rrrp_planner.mission.logs.flights import read_flights


@pytest.mark.parametrize("in_environment", [True, False])
@pytest.mark.parametrize(
    ("library", "name", "head"),
    [
        ("pyulog", "a.ulg", b"ULog\x01\x12\x35"),
        ("pymavlink", "a.BIN", b"\xa3\x95\x80"),
        ("pymavlink", "a.tlog", b"\0"),
        ("rosbags", "a.db3", b"SQLite format 3\0"),
    ],
)
def test_a_missing_library_gets_advice_that_leaves_the_systems_python_alone(
    tmp_path, refusal, monkeypatch, library, name, head, in_environment
):
    for module in [library, *(m for m in sys.modules if m.startswith(f"{library}."))]:
        monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setattr(sys, "base_prefix", "/elsewhere" if in_environment else sys.prefix)
    (tmp_path / name).write_bytes(head)
    message = refusal(read_flights, [tmp_path / name])
    python = sys.executable if in_environment else "~/rrrp-logs/bin/python"
    assert f"\n  {python} -m pip install --upgrade {library} numpy=={np.__version__}" in message
    assert ("-m venv --system-site-packages" in message) != in_environment
