"""The ``console`` executable: listens to the planner, and serves the operator's page."""

from __future__ import annotations

import importlib.util
import os
import socket
import sys
from pathlib import Path

from rclpy.node import Node

from rrrp_planner.console.event_file import EventFile
from rrrp_planner.console.feed import Feed
from rrrp_planner.console.recording import Recording
from rrrp_planner.ros.console.commander import Commander
from rrrp_planner.ros.console.listener import Listener
from rrrp_planner.ros.process import UsageError, declare, declare_mission, run_node

__all__ = ["main"]


class ConsoleNode(Node):
    """ROS's callbacks run on the executor, and the web server on a thread of its own."""

    def __init__(self) -> None:
        super().__init__("rrrp_console")
        # Here, so that `main` can first say that aiohttp is missing.
        from rrrp_planner.console.base_map import open_base_map
        from rrrp_planner.console.guards import Guards, load_token
        from rrrp_planner.console.server import Server
        from rrrp_planner.console.server_thread import ServerThread

        mission = declare_mission(self)
        port = declare(self, "port", 8642, "The port to listen on; 0 is any free one.")
        address = declare(self, "address", "127.0.0.1", "The address to listen on.")
        hosts = declare(self, "hosts", "", "Further host names to answer to, separated by commas.")
        token_file = declare(self, "token_file", "", "Holds the token; by default under ROS_HOME.")
        planner = declare(self, "planner", "rrrp_planner", "The name of the planner's node.")
        events_file = declare(
            self, "events_file", "auto", "Keeps the events: a path, auto or none."
        )
        tiles = declare(
            self, "base_map", "", "An MBTiles file, or an address with {z}, {x} and {y}."
        )
        credit = declare(self, "base_map_credit", "", "Whom the base map is by.")
        if not 0 <= port <= 65535:
            raise UsageError(f"the parameter port must be from 0 to 65535, not {port}")
        if not address:
            raise UsageError("the parameter address is empty: give 127.0.0.1, or 0.0.0.0 for all")
        try:
            token = load_token(Path(os.path.expanduser(token_file or _home() / "console_token")))
            base_map = open_base_map(tiles, mission, credit) if tiles else None
        except ValueError as error:
            raise UsageError(str(error)) from None

        mission_file = Path(self.get_parameter("mission").value)
        feed = Feed(Recording(mission, mission_file.name, _events(events_file, mission_file)))
        guards = Guards(token, address, hosts.replace(",", " ").split())
        try:
            server = Server(feed, guards, Commander(self, planner).obey, base_map)
            self._server = ServerThread(server, address, port)
        except OSError as error:
            raise UsageError(
                f"cannot listen on {address}, port {port} ({error.strerror}). "
                "Choose another with the parameters address and port."
            ) from None
        self._listener = Listener(self, planner, feed, self._server.call)
        # Not logged, because /rosout would hand the token to every node.
        print(f"The console is at http://{_host(address)}:{self._server.port}/#token={token}")
        sys.stdout.flush()

    def destroy_node(self) -> None:
        """Close the port before going."""
        self._server.stop()
        super().destroy_node()


def _home() -> Path:
    return Path(os.environ.get("ROS_HOME") or "~/.ros", "rrrp_planner")


def _events(setting: str, mission_file: Path) -> EventFile | None:
    if setting in ("", "none"):
        return None
    name = f"domain{os.environ.get('ROS_DOMAIN_ID') or 0}.{mission_file.stem}.events.jsonl"
    path = (_home() / name if setting == "auto" else Path(setting)).expanduser()
    try:
        return EventFile(path)
    except OSError as error:
        raise UsageError(
            f"cannot keep the events in {path} ({error.strerror}). "
            "Give another path, or none, as the parameter events_file."
        ) from None


def _host(address: str) -> str:
    if address in ("0.0.0.0", "::"):
        return socket.gethostname()
    return f"[{address}]" if ":" in address else address


def main() -> int:
    """Run the console until it is interrupted."""
    if importlib.util.find_spec("aiohttp") is None:
        print("error: the console needs aiohttp: install python3-aiohttp", file=sys.stderr)
        return 2
    return run_node(ConsoleNode)
