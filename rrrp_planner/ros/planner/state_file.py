"""Where the planner's state is kept, and which run of which fleet it belongs to."""

from __future__ import annotations

import os
import time
from contextlib import suppress
from pathlib import Path

from rclpy.node import Node

from rrrp_planner.ros.process import declare

_CHECK_PERIOD = 10.0  # real seconds; asking the ROS graph is slow


class StateFile:
    """The parameter ``state_file``.

    Two runs of one simulation look alike, so the file that nobody asked for, ``auto``, is tied to
    the publishers of the ``witnesses`` topics. Their DDS identities end with their processes.
    """

    def __init__(self, node: Node, witnesses: list[str]) -> None:
        setting = declare(
            node,
            "state_file",
            "auto",
            "Where the state is kept for a restart: a path, none, or auto, which is under "
            "ROS_HOME and is used only while the same fleet or simulator keeps running.",
        )
        self._node = node
        self._witnesses = [node.resolve_topic_name(topic) for topic in witnesses]
        self.path = None if setting in ("", "none") else Path(os.path.expanduser(setting))
        self._record: Path | None = None
        self._recorded: set[str] = set()
        self._check_at = 0.0
        if setting == "auto":
            self.path = _default_path(node)
            self._record = self.path.with_suffix(".publishers")
            with suppress(OSError, ValueError):
                self._recorded = set(self._record.read_text().split())

    def objection(self) -> str:
        """Return why the state is not that of the fleet now heard, or nothing if it may be."""
        if self._record and self._recorded.isdisjoint(self._publishers()):
            return "it was saved for other publishers (a state_file given by path is not so tied)"
        return ""

    def retire(self) -> None:
        """Move an earlier mission's state aside, in place of the one before that."""
        if self.path:
            with suppress(OSError):
                self.path.replace(self.path.with_name(self.path.name + ".previous"))

    def note_publishers(self, at_once: bool) -> None:
        """Record for whom the state is being saved, if that has changed."""
        if self._record is None or not (at_once or time.monotonic() >= self._check_at):
            return
        self._check_at = time.monotonic() + _CHECK_PERIOD
        publishers = self._publishers()
        if publishers <= self._recorded:
            return  # one that is out of range may come back
        with suppress(OSError):  # saving the state fails too, and that is reported
            self._record.parent.mkdir(parents=True, exist_ok=True)
            draft = self._record.with_suffix(".draft")
            draft.write_text("\n".join(sorted(publishers)))
            draft.replace(self._record)
            self._recorded = publishers

    def _publishers(self) -> set[str]:
        return {
            bytes(publisher.endpoint_gid).hex()
            for topic in self._witnesses
            for publisher in self._node.get_publishers_info_by_topic(topic)
        }


def _default_path(node: Node) -> Path:
    """Return a path that no other planner on this machine uses."""
    home = Path(os.path.expanduser(os.environ.get("ROS_HOME") or "~/.ros"))
    name = node.get_fully_qualified_name().replace("/", ".")
    return home / "rrrp_planner" / f"domain{os.environ.get('ROS_DOMAIN_ID') or 0}{name}.json"
