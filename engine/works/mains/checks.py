"""Tests a sized network against every limit, whoever chose its sizes."""

import numpy as np

from ...core.log import Check
from ...model.context import Zone
from .locks import has_fixed_size
from .mains import SAMPLE_ERROR_M
from .network import SizedNetwork
from .taper import SAME_BORE

TOO_FAST = Check(
    "pipe-too-fast",
    "failure",
    "Water runs at {value:.2f} m/s in pipe {feature}, above the limit of {limit:g} m/s.",
    "No wider pipe of its class is on offer: add one to the catalogue, allow another material, or divide the zone.",
)
LOCK_TOO_FAST = Check(
    "locked-pipe-too-fast",
    "failure",
    "Water runs at {value:.2f} m/s in pipe {feature}, whose size is fixed, above the limit of {limit:g} m/s.",
    "Unlock it, or fix a wider size.",
)
TOO_SLOW = Check(
    "pipe-too-slow",
    "warning",
    "Water runs at only {value:.2f} m/s in pipe {feature}; under {limit:g} m/s silt may settle.",
    "Flush it regularly through its washout.",
)
OVER_CLASS = Check(
    "pipe-class-exceeded",
    "failure",
    "Pipe {feature} must bear {value:.1f} m of pressure, but its class bears {limit:.1f} m.",
    "No stronger pipe is on offer: add one to the catalogue, allow reducing valves, or divide the zone by height.",
)
LOCK_OVER_CLASS = Check(
    "locked-pipe-class-exceeded",
    "failure",
    "Pipe {feature}, whose size is fixed, must bear {value:.1f} m of pressure, but its class bears {limit:.1f} m.",
    "Unlock it, fix a higher class, or widen the fixed pipes that raise the pump head.",
)
CLASS_UNKNOWN = Check(
    "pipe-class-unknown",
    "warning",
    "The class of the existing pipe {feature} is not given. It must bear {value:.1f} m of pressure.",
    "Find its class, and fill in pn_bar.",
)
SHORT_OF_PRESSURE = Check(
    "hydrant-short-of-pressure",
    "failure",
    "Hydrant {feature} gets {value:.1f} m of pressure through the fixed sizes, but needs {limit:.1f} m.",
    "Unlock or widen the fixed pipes above it, or add a pump.",
)
GRADE_TOO_LOW = Check(
    "grade-line-too-low",
    "failure",
    "The grade line of pipe {feature} passes {value:.1f} m above the ground, and should pass {limit:.1f} m above it.",
    "Unlock or widen the fixed pipes above it, or draw the main over lower ground.",
)
DEEP_TRENCH = Check(
    "deep-trench",
    "warning",
    "Pipe {feature} must lie {value:.1f} m deep to stay below its grade line.",
    "Check the water level against the ground, or move the source to where the ground is lower.",
)
WIDER_THAN_FEEDER = Check(
    "pipe-wider-than-feeder",
    "warning",
    "Pipe {feature} has a bore of {value:.0f} mm, and is fed by one of {limit:.0f} mm.",
    "Lock a narrower size for it, or a wider one for its feeder.",
)
ROTATION_WASTEFUL = Check(
    "rotation-far-above-need",
    "warning",
    "In rotation the mains carry {value:.0f} L/s, where the plots need {limit:.0f} L/s on average.",
    "Outlets come in whole laterals, blocks and standard flows, and stand idle for part of their shift. Try another "
    "number of shifts, more outlet_flows_l_s, or operation on demand.",
)
TOLERANCE_M = 0.01
_MOST_OVER_MEAN = 1.5


def check_rotation(zone: Zone, flow_ls: float, mean_ls: float) -> None:
    if flow_ls > _MOST_OVER_MEAN * mean_ls:
        zone.log.add(ROTATION_WASTEFUL, value=flow_ls, limit=mean_ls)


def check_pipes(zone: Zone, sized: SizedNetwork) -> None:
    rules, log, pipes = zone.rules, zone.log, sized.pipes
    for pipe, (name, line, known) in enumerate(zip(sized.pipe_ids, pipes.lines, pipes.attributes, strict=True)):
        velocity, fixed, rating = sized.velocity[pipe], has_fixed_size(known), pipes.rating[pipe]
        if velocity > rules.max_pipe_speed_m_s + 1e-9:
            check = LOCK_TOO_FAST if fixed else TOO_FAST
            log.add(check, line, feature=name, value=velocity, limit=rules.max_pipe_speed_m_s)
        elif velocity < rules.min_pipe_speed_m_s - 0.005:
            log.add(TOO_SLOW, line, feature=name, value=velocity, limit=rules.min_pipe_speed_m_s)
        along, ground, _ = pipes.profiles[pipe]
        static, lowest = pipes.rest[pipe] - ground.min() + rules.pipe_depth_m, along[ground.argmin()]
        if known.get("existing") and "pn_bar" not in known:
            log.add(CLASS_UNKNOWN, line.interpolate(lowest), feature=name, value=static)
        if (borne := static + rules.surge_allowance_m) > rating + TOLERANCE_M:
            check = LOCK_OVER_CLASS if fixed else OVER_CLASS
            log.add(check, line.interpolate(lowest), feature=name, value=borne, limit=rating)


def check_taper(zone: Zone, sized: SizedNetwork) -> None:
    """Fixed sizes and loops can leave a new pipe wider than its feeder. Where two feed it, their bores add up."""
    bore, (start, end) = sized.network.links.bore[: sized.pipe_count], sized.ends.T
    feeder = np.sqrt(np.bincount(end, bore**2, len(sized.kinds)))[start]
    is_plain = np.isin(np.array(sized.kinds)[start], ("junction", "hydrant")) & ~sized.pipes.existing
    for pipe in np.flatnonzero(is_plain & (feeder > 0) & (bore > SAME_BORE * feeder + 1e-9)):
        line, name = sized.pipes.lines[pipe], sized.pipe_ids[pipe]
        zone.log.add(WIDER_THAN_FEEDER, line, feature=name, value=1000 * bore[pipe], limit=1000 * feeder[pipe])


def check_heads(zone: Zone, sized: SizedNetwork) -> None:
    log, nodes, depth_m = zone.log, sized.network.nodes, zone.rules.pipe_depth_m
    for node in np.flatnonzero(sized.head[: len(sized.need)] < sized.need - TOLERANCE_M):
        value, limit = sized.head[node] - nodes.elevation[node], sized.need[node] - nodes.elevation[node]
        log.add(SHORT_OF_PRESSURE, nodes.xy[node], feature=str(nodes.id[node]), value=value, limit=limit)
    for pipe, (name, line) in enumerate(zip(sized.pipe_ids, sized.pipes.lines, strict=True)):
        (along, ground, floor), grade = sized.pipes.profiles[pipe], sized.grade_line(pipe)
        worst = int((floor - grade).argmax())
        if grade[worst] < floor[worst] - SAMPLE_ERROR_M:
            value, limit = grade[worst] - ground[worst], floor[worst] - ground[worst]
            log.add(GRADE_TOO_LOW, line.interpolate(along[worst]), feature=name, value=value, limit=limit)
        elif (depth := ground - grade).max() > depth_m + TOLERANCE_M:
            log.add(
                DEEP_TRENCH, line.interpolate(along[depth.argmax()]), feature=name, value=depth.max(), limit=depth_m
            )
