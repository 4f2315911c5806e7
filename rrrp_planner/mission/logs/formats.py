"""Which reader a log goes to, going by how it begins."""

from __future__ import annotations

from pathlib import Path

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.logs import bag, bag_file, dataflash, tlog, ulog
from rrrp_planner.mission.logs.csv_log import read_csv_log
from rrrp_planner.mission.logs.recording import Recording, Selection
from rrrp_planner.mission.text import check_file, decode, read_bytes

_BAG_BYTES = 2**50  # a bag may hold hours of video, which is never loaded


def read_log(path: Path, selection: Selection) -> list[Recording]:
    """Return the recordings in a file, or in the folder of a ROS 2 bag."""
    head = b"" if path.is_dir() else read_bytes(path, _BAG_BYTES, 16)
    if path.is_dir() or head.startswith(bag_file.MAGICS):
        return bag.read_bag(path, selection, head)
    check_file(path, limits.ULOG_BYTES)
    suffix = path.suffix.lower()
    if head.startswith(ulog.MAGIC):
        return ulog.read_ulog(path, selection)
    if head.startswith((dataflash.BINARY_MAGIC, dataflash.TEXT_MAGIC)):
        return dataflash.read_dataflash(path, selection, head.startswith(dataflash.BINARY_MAGIC))
    if suffix == ".tlog" or tlog.MAGIC.match(head):
        return tlog.read_tlog(path, selection)
    if suffix == ".zstd":
        raise MissionError("it is compressed. If it is part of a ROS 2 bag, name the bag's folder.")
    if suffix in (".ulg", ".bin", ".mcap", ".db3", ".bag"):
        raise MissionError(
            f"it does not begin as a {suffix} log does. Copy it from its source again."
        )
    return read_csv_log(
        decode(read_bytes(path, limits.CSV_LOG_BYTES), skip_damaged=True), selection
    )
