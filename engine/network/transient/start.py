"""An event's steady state on a grid, with coefficients that hold it exactly until something moves."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...hydraulics.friction import GRAVITY
from ..pumps import PowerPump, Pump, head_at_speed
from ..solution import REGULATING, SHUT
from .events import Event
from .grid import Grid

_SLOWEST_M_S = 0.2  # a slower pipe has the friction factor of this velocity
_FIXED = 1e9  # m²/s: a conductance to the water level, which no pipe can pull against
_SHUT_RESISTANCE = 1e14
_STILL = 1e-6  # m³/s


class Spans(NamedTuple):
    """`resistance` is that of one reach. `offset` is a constant fall at the start, for losses in rigid pipes."""

    flow: Floats
    impedance: Floats
    resistance: Floats
    offset: Floats


class Joints(NamedTuple):
    """Apart from its pipes a joint takes in `supply` - `conductance` x head, and gives `orifice` x √(head - `level`).

    `closing` is the part of the orifice that closes.
    """

    head: Floats
    supply: Floats
    conductance: Floats
    orifice: Floats
    closing: Floats
    level: Floats


class Device(NamedTuple):
    """It gains `lift` s² - `slope` s Q - `resistance` Q², at a share s of its steady speed, but never exceeds `held`.

    At an opening τ, `closing` (1 / τ² - 1) is added to the resistance.
    """

    lift: float = 0.0
    slope: float = 0.0
    resistance: float = 0.0
    closing: float = 0.0
    least_flow: float = 0.0
    held: float = np.inf
    run_down_s: float = np.inf


class Start(NamedTuple):
    spans: Spans
    joints: Joints
    devices: list[Device]
    closing_s: float


def start_of(grid: Grid, event: Event) -> Start:
    joints = _joints(grid, event)
    drops = (-np.diff(joints.head[grid.device_ends], axis=1)).ravel()
    devices = [_device(event, link, drop) for link, drop in zip(grid.device_link.tolist(), drops.tolist(), strict=True)]
    plain = [Device(*map(float, device)) for device in devices]  # numpy's scalars are slow to reckon with
    return Start(_spans(grid, event, joints.head), joints, plain, float(event.closing_s))


def _joints(grid: Grid, event: Event) -> Joints:
    steady, count = event.steady, len(grid.joint_node)
    nodes, links = steady.network.nodes, steady.network.links
    head, pressure = np.nan_to_num(steady.head)[grid.joint_node], np.nan_to_num(steady.pressure)
    for link, ends in zip(grid.device_link.tolist(), grid.device_ends.tolist(), strict=True):
        if links.kind[link] == "pipe" and steady.state[link] != SHUT:
            head[ends[1]] = head[ends[0]]
    drawn = np.where(nodes.fixed, 0.0, steady.outflow)
    by_pressure = np.where((drawn > _STILL) & (pressure > 0), drawn, 0.0)

    def at_joints(values: Floats) -> Floats:
        return np.bincount(grid.joint_of, values, count).astype(float)

    outflow = at_joints(by_pressure)
    mean_pressure = np.maximum(at_joints(by_pressure * pressure) / np.maximum(outflow, _STILL), 1e-9)
    closing = at_joints(by_pressure * np.isin(np.arange(len(drawn)), event.outlets))
    unconnected = np.bincount(grid.span_ends.ravel(), minlength=count) == 0
    conductance = _FIXED * ((at_joints(nodes.fixed * 1.0) > 0) | unconnected)
    supply = conductance * head - at_joints(drawn - by_pressure)
    root = np.sqrt(mean_pressure)
    return Joints(head, supply, conductance, outflow / root, closing / root, head - mean_pressure)


def _spans(grid: Grid, event: Event, head: Floats) -> Spans:
    """Friction keeps the factor of the steady flow. A pipe takes on the loss of the rigid pipes that lead to it."""
    network, link = event.steady.network, grid.span_link
    links, flow = network.links, event.steady.flow[link]
    size = np.maximum(np.abs(flow), _SLOWEST_M_S * grid.area)
    own = network.friction.loss(
        size, links.friction_length[link], links.bore[link], links.roughness[link], links.local_k[link]
    )
    drop = head[grid.span_ends[:, 0]] - head[grid.span_ends[:, 1]]
    loss = np.where(size > np.abs(flow), own, np.maximum(drop * np.sign(flow), own / 2))
    resistance = np.where(grid.is_stub, 0.0, loss / size**2)
    # In a reach that loses more than half its Joukowsky head, friction would make the steps unstable.
    impedance = np.maximum(grid.wave / (GRAVITY * grid.area), 2 * resistance / grid.reaches * np.abs(flow))
    return Spans(flow, impedance, resistance / grid.reaches, drop - resistance * flow * np.abs(flow))


def _device(event: Event, link: int, drop: float) -> Device:
    """A reducing valve regulates at once. Any other keeps its opening, unless the event closes it."""
    steady = event.steady
    network, flow, state = steady.network, float(steady.flow[link]), steady.state[link]
    links, kind = network.links, network.links.kind[link]
    if kind == "pump":
        lift, slope, resistance = _parabola(network.pumps[link], flow, links.setting[link])
        lift = -drop + slope * flow + resistance * flow**2 if flow > _STILL else min(lift, -drop)
        held = max(event.held_heads.get(link, np.inf), steady.head[links.end[link]])
        return Device(lift, slope, resistance, held=held, run_down_s=event.tripped.get(link, np.inf))
    if kind == "pipe":
        return Device()
    per_k = 8 / (GRAVITY * np.pi**2 * links.bore[link] ** 4)
    one_way = kind in ("prv", "psv") and np.isfinite(links.setting[link])
    if abs(flow) > _STILL:
        resistance = max(drop / (flow * abs(flow)), 0.0)
    else:
        resistance = _SHUT_RESISTANCE if abs(drop) > 0.01 else per_k * links.local_k[link]
    closing = max(resistance, per_k) * (link in event.valves)
    if kind == "prv" and one_way and not closing:
        held = network.nodes.elevation[links.end[link]] + links.setting[link]
        if state == REGULATING or abs(flow) <= _STILL:
            return Device(resistance=min(per_k * links.local_k[link], resistance), held=held)
        return Device(resistance=resistance, held=held)
    lift = resistance * flow * abs(flow) - drop if abs(flow) > _STILL else 0.0
    return Device(lift, 0.0, resistance, closing, 0.0 if one_way else -np.inf)


def _parabola(pump: Pump, flow: float, speed: float) -> tuple[float, float, float]:
    """Through the shut-off head and the working point, and with the curve's slope there if it then has no hump."""
    flow = flow if flow > _STILL else pump.usual_flow * speed
    head, gradient = head_at_speed(pump, flow, speed)
    shut_off = 4 / 3 * head if isinstance(pump, PowerPump) else head_at_speed(pump, 0.0, speed)[0]
    mean_slope = (shut_off - head) / flow
    slope = 2 * mean_slope + gradient
    slope = slope if 0 < slope < mean_slope else 0.0
    return shut_off, slope, (mean_slope - slope) / flow
