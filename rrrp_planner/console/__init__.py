"""The operator's page, live and as a report. Only `server` and `guards` need aiohttp."""

from rrrp_planner.console.recording import Recording
from rrrp_planner.console.report import write_report

__all__ = ["Recording", "write_report"]
