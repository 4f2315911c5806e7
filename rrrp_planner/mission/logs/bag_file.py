"""The messages in a ROS bag, read with rosbags."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.logs.libraries import reading_with

_ROS_1 = b"#ROSBAG V2"
_SUFFIXES = {b"\x89MCAP": ".mcap", b"SQLite format 3": ".db3", _ROS_1: ".bag"}
MAGICS = tuple(_SUFFIXES)


class BagFile:
    """An open bag. Only the definitions of the topics that are read need to be sound."""

    def __init__(self, reader: Any, is_ros_1: bool) -> None:
        self._reader, self._is_ros_1 = reader, is_ros_1
        self.types: dict[str, str] = {c.topic: c.msgtype for c in reader.connections if c.msgcount}
        self.notes: list[str] = []

    def messages(self, topic: str, spacing: float = 0.0) -> Iterator[tuple[float, Any]]:
        """Yield a topic's messages, at least `spacing` apart, with the times of their recording."""
        kind = self.types[topic]
        connections = [c for c in self._reader.connections if (c.topic, c.msgtype) == (topic, kind)]
        decode, due = self._decoder(connections[0]), 0.0
        for _, nanoseconds, data in self._reader.messages(connections):
            if (time := nanoseconds / 1e9) >= due or not spacing:
                due = time + spacing
                yield time, decode(data)

    def _decoder(self, connection: Any) -> Callable[[bytes], Any]:
        from rosbags.typesys import Stores, get_types_from_msg, get_typestore

        kind, recorded = connection.msgtype, connection.msgdef.format.name == "MSG"
        # Before ROS 2 Iron, an SQLite bag does not hold the definitions of its messages.
        store = get_typestore(Stores.EMPTY if recorded else Stores.ROS2_HUMBLE)
        if kind not in store.types:
            definition = connection.msgdef.data if recorded else self._installed(kind)
            store.register(get_types_from_msg(definition, kind))
        deserialize = store.deserialize_ros1 if self._is_ros_1 else store.deserialize_cdr

        def decode(data: bytes) -> Any:
            try:
                return deserialize(data, kind)
            except Exception:
                raise MissionError(
                    f"a message on {show(connection.topic)} does not fit the definition of {kind}. "
                    "Source the workspace that it was recorded with, or copy the bag again."
                ) from None

        return decode

    def _installed(self, kind: str) -> str:
        for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
            if (path := Path(prefix, "share", f"{kind}.msg")).is_file():
                self.notes.append(f"It was read by {path}, which must be the version recorded.")
                return path.read_text(encoding="utf-8")
        raise MissionError(
            f"the bag does not hold the definition of {kind}. Source the workspace that it was "
            "recorded with, or record with 'ros2 bag record -s mcap'."
        )


@contextmanager
def open_bag(path: Path, head: bytes) -> Iterator[BagFile]:
    """Open a bag's folder, or one file of a bag, which begins with `head`."""
    if path.is_dir() and not (path / "metadata.yaml").is_file():
        raise MissionError(
            "this is a folder, and has no metadata.yaml as a ROS 2 bag has. Name the logs in it, "
            "or restore that file with 'ros2 bag reindex'."
        )
    suffix = next((suffix for magic, suffix in _SUFFIXES.items() if head.startswith(magic)), None)
    if suffix and path.suffix != suffix:
        raise MissionError(f"this seems to be a ROS bag. Give it a name that ends in {suffix}.")
    if suffix == ".mcap" and not _is_closed(path):
        raise MissionError("its recording was cut off. Repair it with 'mcap recover'.")
    with reading_with("rosbags", "ROS bag"):
        from rosbags import rosbag1, rosbag2

        is_ros_1 = head.startswith(_ROS_1)
        with rosbag1.Reader(path) if is_ros_1 else rosbag2.Reader(path) as reader:
            yield BagFile(reader, is_ros_1)


def _is_closed(mcap: Path) -> bool:
    with mcap.open("rb") as file:
        file.seek(max(0, mcap.stat().st_size - 8))
        return file.read().startswith(b"\x89MCAP")
