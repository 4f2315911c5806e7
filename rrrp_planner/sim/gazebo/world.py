"""The world's SDF. Its models go at the velocity that they are told; nothing collides or falls."""

from __future__ import annotations

import cmath
from collections.abc import Iterable
from itertools import cycle, pairwise
from xml.etree.ElementTree import Element, indent, tostring

from rrrp_planner.mission import Mission, Uav, Ugv, Vehicle
from rrrp_planner.model.risk import risk_model
from rrrp_planner.sim.gazebo.conventions import (
    BATTERY_NAME,
    CHARGER_STOPS_AT,
    DECK_HEIGHT,
    WRITTEN_BY,
    battery_topic,
    usable_share,
)
from rrrp_planner.sim.rover import Rover

Colour = tuple[float, float, float, float]  # red, green, blue and opacity
Numbers = tuple[float, ...]

_STEPS_A_SECOND = 100  # of real time; with no forces to integrate, a long step loses little
_LONGEST_STEP = 0.2  # simulated seconds
_VOLTS = 14.8  # a mission knows only watt-hours
_PAD_WIDTH = 1.8  # metres, as are the next two
_SITE_RADIUS = 4.0
_HALO_RADIUS = 8.0  # of a see-through ball, by which a vehicle is found on a large site
_SCENERY: dict[str, Colour] = {
    "ground": (0.4, 0.5, 0.3, 1),
    "roads": (0.3, 0.3, 0.3, 1),
    "tours": (1, 1, 1, 0.5),
    "keep_out": (0.85, 0.15, 0.1, 0.4),
    "fences": (0.1, 0.4, 0.85, 0.2),
}
_UAV_COLOURS = ((0.34, 0.71, 0.91, 1), (0.9, 0.62, 0, 1), (0.8, 0.47, 0.65, 1), (0, 0.62, 0.45, 1))
_GREY, _YELLOW, _BLACK = (0.75, 0.75, 0.75, 1), (0.95, 0.9, 0.25, 1), (0.1, 0.1, 0.1, 1)


def world_text(mission: Mission, meshes: Iterable[str], speedup: float) -> str:
    """Return the world, which expects NAME.stl beside it for each of ``meshes``."""
    step = min(speedup / _STEPS_A_SECOND, _LONGEST_STEP)
    world = _tag(
        "world",
        _tag("physics", name="fast", type="ignored", max_step_size=step, real_time_factor=speedup),
        _plugin("physics", "Physics"),
        _plugin("scene-broadcaster", "SceneBroadcaster"),
        _plugin("user-commands", "UserCommands"),
        # No vehicle can have a name with a hyphen.
        _tag("light", name="the-sun", type="directional", direction=(0.3, 0.2, -1)),
        _scenery(mission, meshes),
        *(_uav(mission, uav, colour) for uav, colour in zip(mission.uavs, cycle(_UAV_COLOURS))),
        *map(_ugv, mission.ugvs),
        name="mission",
        gravity=(0, 0, 0),
    )
    root = _tag("sdf", world, version="1.8")
    indent(root)
    return f'<?xml version="1.0"?>\n<!-- {WRITTEN_BY} -->\n{tostring(root, "unicode")}\n'


def _scenery(mission: Mission, meshes: Iterable[str]) -> Element:
    visuals = [_visual(name, _tag("mesh", uri=f"{name}.stl"), _SCENERY[name]) for name in meshes]
    disc = _tag("cylinder", radius=_SITE_RADIUS, length=0.2)
    for index, (x, y, z) in enumerate(mission.landing_sites):
        visuals.append(_visual(f"site{index}", disc, _YELLOW, (x, y, z - 0.08)))
    return _tag("model", _tag("link", *visuals, name="scenery"), name="the-site", static="true")


def _uav(mission: Mission, uav: Uav, colour: Colour) -> Element:
    """Return a quadcopter whose position is that of its feet."""
    rotor = _tag("cylinder", radius=0.3, length=0.03)
    hubs = [(x, y, 0.3) for x in (-0.4, 0.4) for y in (-0.4, 0.4)]
    visuals = [
        _visual("body", _tag("box", size=(0.6, 0.6, 0.3)), colour, (0, 0, 0.15)),
        *(_visual(f"rotor{index}", rotor, _BLACK, hub) for index, hub in enumerate(hubs)),
    ]
    start = uav.start_at or uav.tour.position(uav.start_distance)
    model = _model(uav, (*start, 0, 0, 0), visuals, colour)
    model.append(_battery(mission, uav))
    return model


def _ugv(ugv: Ugv) -> Element:
    """Return a deck that is as large as its pads need, with a dark nose."""
    pads = [ugv.pad_offset(index) for index in range(ugv.pads)]
    length = 2 * max(abs(pad.real) for pad in pads) + _PAD_WIDTH + 1.0
    width = 2 * max(abs(pad.imag) for pad in pads) + _PAD_WIDTH + 0.2
    deck, nose = (_tag("box", size=(x, width, DECK_HEIGHT - 0.02)) for x in (length, 0.4))
    disc, middle = _tag("cylinder", radius=_PAD_WIDTH / 2, length=0.02), DECK_HEIGHT / 2 - 0.01
    visuals = [
        _visual("deck", deck, _GREY, (0, 0, middle)),
        _visual("nose", nose, _BLACK, (length / 2 + 0.2, 0, middle)),
    ]
    for index, pad in enumerate(pads):
        place = (pad.real, pad.imag, DECK_HEIGHT - 0.01)
        visuals.append(_visual(f"pad{index}", disc, _YELLOW, place))
    rover = Rover(ugv)
    return _model(ugv, (*rover.position, 0, 0, cmath.phase(rover.heading)), visuals, _GREY)


def _model(vehicle: Vehicle, pose: Numbers, visuals: list[Element], colour: Colour) -> Element:
    halo = _visual("halo", _tag("sphere", radius=_HALO_RADIUS), (*colour[:3], 0.25))
    return _tag(
        "model",
        _tag("link", *visuals, halo, name="body"),
        _plugin("velocity-control", "VelocityControl"),
        _plugin(
            "odometry-publisher",
            "OdometryPublisher",
            dimensions=3,
            odom_publish_frequency=10,
            odom_frame="map",
            robot_base_frame=f"{vehicle.name}/base_link",
        ),
        name=vehicle.name,
        pose=pose,
    )


def _battery(mission: Mission, uav: Uav) -> Element:
    share = usable_share(uav)
    capacity = uav.battery_wh / share / _VOLTS  # amp-hours
    return _plugin(
        "linearbatteryplugin",
        "LinearBatteryPlugin",
        battery_name=BATTERY_NAME,
        voltage=_VOLTS,  # without it there is no battery
        open_circuit_voltage_constant_coef=_VOLTS,  # without it the charge never falls
        capacity=capacity,
        initial_charge=capacity * share * uav.start_charge,
        power_load=risk_model(uav.energy, uav.speed).cruise_power,
        start_draining="false" if uav.start_at else "true",
        smooth_current_tau=1.5 * _LONGEST_STEP,  # or it goes on charging after take-off
        fix_issue_225="true",  # or it misjudges its own charge, by which it stops charging
        enable_recharge="true",
        charging_time=_seconds_to_fill(mission, uav) / share / 3600,
        recharge_by_topic="true",
        # In the other order the plugin takes the start topic for a stop topic too.
        power_draining_topic=battery_topic(uav.name, "load/start"),
        stop_power_draining_topic=battery_topic(uav.name, "load/stop"),
    )


def _seconds_to_fill(mission: Mission, uav: Uav) -> float:
    """Return the seconds from empty to full at the one rate that Gazebo's charger has."""
    if uav.source == "gazebo":
        top = min(CHARGER_STOPS_AT, mission.charger(uav).full)
        return float(mission.charger(uav).seconds(0.0, top)) / top
    # This is the fastest rate. The driver switches the charger off and on to follow the curve.
    curve = uav.charge_curve or ((0.0, 0.0), (1.0, mission.recharge_time))
    return min((late - early) / (high - low) for (low, early), (high, late) in pairwise(curve))


def _plugin(library: str, system: str, **settings: str | float) -> Element:
    names = {"filename": f"gz-sim-{library}-system", "name": f"gz::sim::systems::{system}"}
    return _tag("plugin", **names, **settings)


def _visual(name: str, shape: Element, colour: Colour, place: Numbers = (0, 0, 0)) -> Element:
    solid = (*colour[:3], 1)
    return _tag(
        "visual",
        _tag("geometry", shape),
        _tag("material", ambient=solid, diffuse=solid),
        name=name,
        pose=(*place, 0, 0, 0),
        transparency=1 - colour[3],
        cast_shadows="true" if colour == solid else "false",
    )


def _tag(tag: str, *children: Element, **values: str | float | Numbers) -> Element:
    """Return an element. Each value is an attribute or a child with text, as SDF has it."""
    element = Element(tag)
    for key, value in values.items():
        parts = value if isinstance(value, tuple) else (value,)
        text = " ".join(part if isinstance(part, str) else f"{part:.10g}" for part in parts)
        if key in ("name", "type", "filename", "version"):
            element.set(key, text)
        else:
            element.append(Element(key))
            element[-1].text = text
    element.extend(children)
    return element
