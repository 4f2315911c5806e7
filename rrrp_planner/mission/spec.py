"""A validated mission: the fleet, its tours and the planner's settings."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from rrrp_planner.model.airframe import Airframe
from rrrp_planner.model.airspace import Airspace, airspace_of
from rrrp_planner.model.charger import ChargeCurve, Charger, CurveCharger, SwapCharger
from rrrp_planner.model.energy import Energy, PolynomialEnergy
from rrrp_planner.model.flight import FlightModel, flight_model
from rrrp_planner.model.geodesy import LocalFrame
from rrrp_planner.model.road_graph import RoadGraph, line_of, with_stops
from rrrp_planner.model.terrain import Terrain, terrain_of
from rrrp_planner.model.tour import Point, Tour, flat
from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.model.zones import Zone

Source = Literal["ros", "gazebo", "mavros", "px4"]
PositionType = Literal["odometry", "pose", "navsat"]
Formulation = Literal["lookahead", "paper"]
Approach = Literal["vertical", "glide"]
Cover = Literal["nodes", "legs"]

_TRANSIT_HEIGHT = 15.0  # metres: above people, cars and most trees
_PAD_SPACING = 2.0  # metres between the pads of one UGV, unless the mission places them


@dataclass(frozen=True)
class GeoOrigin:
    """Where the mission frame's zero lies: WGS84 degrees, and metres above sea level."""

    lat: float
    lon: float
    alt: float = 0.0


@dataclass(frozen=True)
class OdomOrigin:
    """The pose of a vehicle's odometry frame in the mission frame; yaw is in radians."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    yaw: float = 0.0


@dataclass(frozen=True)
class Topics:
    """Topic names that replace a source's defaults."""

    odometry: str | None = None
    battery: str | None = None


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """What UAVs and UGVs have in common."""

    name: str
    speed: float
    tour: Tour
    start_distance: float = 0.0  # metres along the tour at which a simulated vehicle starts
    source: Source = "ros"
    position_type: PositionType = "odometry"
    topics: Topics = Topics()
    packs: tuple[str, ...] = ()  # the battery packs that count; none means all
    odom_origin: OdomOrigin = OdomOrigin()
    px4_instance: int = 0  # PX4's -i: gives the namespace and the system id


@dataclass(frozen=True, kw_only=True)
class Uav(Vehicle):
    """An aircraft."""

    battery_wh: float
    battery_wh_known: bool = True  # if not, it is a stand-in, and measured watts say nothing
    reserve: float = 0.15
    energy: Energy = field(default_factory=PolynomialEnergy)
    start_charge: float = 1.0
    climb_speed: float = 3.0
    descent_speed: float = 1.5
    max_airspeed: float | None = None
    charge_curve: ChargeCurve | None = None  # its own, or else the mission's
    start_at: Point | None = None  # on the ground; None starts a simulated UAV in the air
    cover: Cover = "nodes"  # with "legs", every metre of the tour must be flown
    longest_sortie: float | None = None  # seconds from one pad to the next
    max_wind: float | None = None  # m/s, above which it is brought down and kept down


@dataclass(frozen=True)
class Depot:
    """Where a UGV's own battery is refilled, and the seconds that takes."""

    at: Point
    swap_time: float


@dataclass(frozen=True, kw_only=True)
class Ugv(Vehicle):
    """A rover with charging pads, or a fixed charger if its tour is one point."""

    pads: int = 1
    stops_to_charge: bool = False
    battery_wh: float | None = None  # None is endless
    reserve: float = 0.15
    power: float = 0.0  # watts while it drives
    pad_offsets: tuple[tuple[float, float], ...] = ()  # metres forward and left, for each pad
    on_call: bool = False  # the planner drives it, from the first point of its tour
    depot: Depot | None = None

    @property
    def is_fixed(self) -> bool:
        """Whether it is a charger that never moves."""
        return self.tour.cycle == 0.0 and not self.on_call

    def pad_offset(self, pad: int) -> complex:
        """Return where a pad is, as forward + i left. By default the pads stand in a row."""
        if self.pad_offsets:
            return complex(*self.pad_offsets[pad])
        return complex(_PAD_SPACING * ((self.pads - 1) / 2 - pad))


@dataclass(frozen=True)
class WindForecast:
    """The wind that is expected: m/s, the degrees from north that it comes from, and its error."""

    speed: float
    from_degrees: float
    sd: float = 1.5

    @property
    def wind(self) -> Wind:
        """The same as a vector."""
        return Wind.blowing(self.speed, self.from_degrees, self.sd)


@dataclass(frozen=True)
class PlannerSettings:
    """The ``planner`` block of a mission file; times are in seconds."""

    risk_tolerance: float = 0.01
    horizon: float = 2500.0
    replan_period: float = 120.0
    formulation: Formulation = "lookahead"
    algorithm: str = "exact"
    time_limit: float = 2.0  # for one call to the solver
    silence_timeout: float = 30.0  # a vehicle unheard for this long is silent
    booking_hold: float = 300.0  # how long past its release a silent UAV keeps the pad it is on


@dataclass(frozen=True, kw_only=True)
class Mission:
    """Everything that a mission file says."""

    uavs: tuple[Uav, ...]
    ugvs: tuple[Ugv, ...]
    recharge_time: float = 100.0
    landing_time: float = 0.0
    takeoff_time: float = 0.0
    planner: PlannerSettings = PlannerSettings()
    origin: GeoOrigin | None = None
    wind: WindForecast | None = None
    zones: tuple[Zone, ...] = ()
    zone_margin: float = 10.0  # metres that a way round a zone keeps from it
    landing_sites: tuple[Point, ...] = ()
    separation: float = 10.0
    approach: Approach | None = None  # None leaves it to `glides`
    notices: tuple[str, ...] = ()  # what the files hold that is not used, or cannot be meant
    transit_height: float | None = None  # None leaves it to `transit_height_of`
    roads: RoadGraph | None = None  # as they are drawn; a UGV drives on `roads_of`

    @property
    def vehicles(self) -> tuple[Vehicle, ...]:
        """UAVs, then UGVs."""
        return (*self.uavs, *self.ugvs)

    @property
    def pad_time(self) -> float:
        """How long a recharge of ``recharge_time`` holds a pad, landing and take-off included."""
        return self.landing_time + self.recharge_time + self.takeoff_time

    @cached_property
    def needs_steps(self) -> bool:
        """Whether a RendezvousAssignment alone is too little to fly this mission by."""
        uavs = any(uav.charge_curve or uav.start_at for uav in self.uavs)
        return bool(uavs or self.zones or self.landing_sites)

    @property
    def glides(self) -> bool:
        """Whether UAVs climb from a pad and descend to it on a slope, and not straight up.

        A follower that gets no path may take the slower way, so by default that is allowed for.
        """
        return self.approach == "glide" if self.approach else self.needs_steps

    @property
    def frame(self) -> LocalFrame | None:
        """What converts between the mission frame and WGS84, if the mission has an origin."""
        origin = self.origin
        return LocalFrame(origin.lat, origin.lon, origin.alt) if origin else None

    @property
    def airspace(self) -> Airspace:
        """Where UAVs may fly."""
        return airspace_of(self.zones, self.zone_margin)

    @cached_property
    def terrain(self) -> Terrain:
        """The ground, as the roads, the UGVs' tours, the landing sites and the starts show it."""
        starts = (uav.start_at for uav in self.uavs if uav.start_at)
        lines = [self.all_roads_of(ugv) if ugv.on_call else ugv.tour for ugv in self.ugvs]
        lines += [self._shared_roads] if self._shared_roads else []
        return terrain_of(tuple(dict.fromkeys(lines)), (*self.landing_sites, *starts))

    def roads_of(self, ugv: Ugv) -> RoadGraph:
        """Return the roads that a UGV on call can reach from its start, and come back from."""
        roads = self.all_roads_of(ugv)
        return roads.part_with(int(roads.nearest(flat(ugv.tour.points[0]))[0]))

    def all_roads_of(self, ugv: Ugv) -> RoadGraph:
        """Return the mission's roads, or else the line of a UGV's tour, usable or not."""
        return self._shared_roads or with_stops(line_of(ugv.tour), _stops_of([ugv]))

    @cached_property
    def _shared_roads(self) -> RoadGraph | None:
        on_call = [ugv for ugv in self.ugvs if ugv.on_call]
        return with_stops(self.roads, _stops_of(on_call)) if self.roads else None

    def transit_height_of(self, uav: Uav) -> float:
        """Return the least metres above the ground at which a UAV flies to or from a pad."""
        if self.transit_height is not None:
            return self.transit_height
        if uav.tour not in self._clearances:
            self._clearances[uav.tour] = self.terrain.clearance(uav.tour)
        return min(_TRANSIT_HEIGHT, self._clearances[uav.tour])

    @cached_property
    def _clearances(self) -> dict[Tour, float]:
        return {}

    def flight(self, uav: Uav, wind: Wind = CALM, pace: float = 1.0) -> FlightModel:
        """Return a UAV's flight model. ``pace`` is its real speed over its stated speed."""
        speeds = (uav.speed, uav.climb_speed, uav.descent_speed, uav.max_airspeed)
        airframe = Airframe(uav.energy, *speeds, self.glides, self.transit_height_of(uav))
        return flight_model(airframe, self.airspace, wind, pace)

    def charger(self, uav: Uav) -> Charger:
        """Return how a UAV recharges."""
        curve = uav.charge_curve
        return CurveCharger(curve) if curve else SwapCharger(self.recharge_time)


def _stops_of(ugvs: list[Ugv]) -> frozenset[Point]:
    """Return the starts and the depots of some UGVs."""
    depots = (ugv.depot.at for ugv in ugvs if ugv.depot)
    return frozenset([*(ugv.tour.points[0] for ugv in ugvs), *depots])
