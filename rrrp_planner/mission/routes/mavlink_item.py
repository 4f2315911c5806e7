"""One MAVLink mission item, whichever file it comes from."""

from __future__ import annotations

from dataclasses import dataclass

from rrrp_planner.mission.routes.route import Place

WAYPOINT, LOITER_FOREVER, LOITER_TURNS, LOITER_TIME, RETURN, LAND = 16, 17, 18, 19, 20, 21
TAKE_OFF, LOITER_TO_HEIGHT, ARC, SPLINE = 22, 31, 36, 82
DELAY, CONDITION_DELAY, CHANGE_SPEED, PHOTO_DISTANCE = 93, 112, 178, 206
JUMP, TAG, JUMP_TO_TAG = 177, 600, 601
# Only these are task nodes. Take-off, landing, home, camera and fence items carry positions too.
DESTINATIONS = {WAYPOINT, LOITER_FOREVER, LOITER_TURNS, LOITER_TIME, LOITER_TO_HEIGHT, ARC, SPLINE}
HOLDS = {WAYPOINT, SPLINE, LOITER_TIME, DELAY}  # param1 is the seconds
USUAL_TURN = 18.0  # seconds for a circle of no stated radius, at ArduCopter's 20 degrees a second
SEA_FRAMES, HOME_FRAMES, TERRAIN_FRAMES = (0, 5), (3, 6), (10, 11)
GLOBAL_FRAMES = (*SEA_FRAMES, *HOME_FRAMES, *TERRAIN_FRAMES)


@dataclass(frozen=True)
class Item:
    """One mission item. A value that the file leaves open is 0, and an open altitude is None."""

    place: str  # for messages
    id: float | None  # what a jump calls it
    command: float
    frame: float = 0.0
    param1: float = 0.0
    param2: float = 0.0
    param3: float = 0.0
    lat: float = 0.0
    lon: float = 0.0
    alt: float | None = None
    continues: bool = True
    in_pattern: bool = False  # the ground station made it, as part of a survey or a scan

    @property
    def is_node(self) -> bool:
        """Whether it is a task node. Zero latitude and longitude mean where the vehicle is."""
        return self.command in DESTINATIONS and bool(self.lat or self.lon)

    @property
    def surveys(self) -> bool:
        """Whether it marks a survey. A waypoint file shows one only by photos at set distances."""
        return self.in_pattern or (self.command == PHOTO_DISTANCE and self.param1 > 0)


def home_at(lat: float, lon: float, alt: float) -> Place | None:
    """Return a mission's home; ground stations write zeros for what they do not know."""
    return Place(lon, lat, alt, degrees=True, above_sea=alt != 0) if lat or lon else None
