"""Uniform reaches: their sections, flow, earthworks and cost."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import count, pairwise

import numpy as np
import shapely

from ...core.arrays import Floats
from ...hydraulics.friction import mean_velocity
from ...hydraulics.open_channel import critical_depth, froude, normal_depth
from ...model.context import Zone
from ...model.rules import Rules
from .conduits import bore_for, pipe_loss, pipe_price
from .crossings import Crossing
from .earthworks import ground_along, works_at
from .profile import Stretch
from .records import ReachFigures
from .reshape import part_of
from .sections import CanalSection, bank_crest, smoother_lining, suited
from .seepage import seepage_ls
from .survey import SAMPLE_M
from .turnouts import Supply

# A pipe is a siphon if the ground dips this far below that at its outlet, and a chute if the ground falls this fast.
_DIP_M, _CHUTE_SLOPE = 0.3, 0.01
_ROAD_SIPHON_M, _STEP_NEAR_M = 65.0, 2.5
NO_STEP_M = 0.03


@dataclass(eq=False)
class Reach:
    """`channel` is None in a pipe. `step_m` is the fall between the water that arrives at its head and its own.

    `lost_m` is the part of that which a crossing takes. Its `crossings` are measured from its own head.
    """

    zone: Zone
    name: str
    link: int
    line: shapely.LineString
    from_node: str
    to_node: str
    rank: str
    canal: str
    chainage: float
    q_ls: float
    level_up: float
    slope: float
    step_m: float
    channel: CanalSection | None
    bore_m: float
    existing: bool
    feeder: "Reach | None"
    crossings: list[Crossing]
    lost_m: float
    moritz_c: float
    onward: "Reach | None" = None
    surveyed_m: Floats = field(init=False)  # the ground at even steps, with its gaps
    cross_slope: Floats = field(init=False)

    def level_at(self, along: float) -> float:
        return self.level_up - self.slope * along

    @property
    def has_step(self) -> bool:
        """One that takes a gate or a drop."""
        return self.step_m - self.lost_m > NO_STEP_M

    def step_at(self, crossing: Crossing) -> tuple[float, float]:
        """The fall that is left for a crossing's loss: at this reach's head, or else at its end."""
        last = crossing is self.crossings[-1] and self.length - crossing.along_m <= crossing.half_m + _STEP_NEAR_M
        if last and self.onward and self.onward.lost_m:
            return 0.0, self.onward.lost_m
        first = crossing is self.crossings[0] and crossing.along_m <= _STEP_NEAR_M
        return (self.lost_m if first and not (self.feeder and self.feeder.crossings) else 0.0), 0.0

    @property
    def is_siphon(self) -> bool:
        return self.kind in ("siphon", "road siphon")

    @property
    def lowest_m(self) -> float:
        """Of the ground along it, and the beds that it passes under."""
        return min([float(self.ground.min()), *(crossing.bed_m for crossing in self.crossings)])

    @property
    def level_down(self) -> float:
        return self.level_up - self.slope * self.length

    @cached_property
    def length(self) -> float:
        return round(float(self.line.length), 3)

    @property
    def is_head(self) -> bool:
        """Of its canal."""
        return self.feeder is None or self.feeder.canal != self.canal

    @cached_property
    def ground(self) -> Floats:
        z = self.surveyed_m
        known = np.isfinite(z).nonzero()[0]
        return np.interp(np.arange(len(z)), known, z[known]) if len(known) else np.full(len(z), self.level_up)

    @cached_property
    def height(self) -> Floats:
        """Of the water above the ground, at even steps."""
        return np.linspace(self.level_up, self.level_down, len(self.ground)) - self.ground

    @cached_property
    def kind(self) -> str:
        if self.channel:
            return self.channel.kind
        ground = self.ground
        if self.zone.source.pump and self.feeder is None and self.height[0] > self.zone.rules.max_fill_m:
            return "rising main"
        if ground.min() < min(ground[0], ground[-1]) - _DIP_M:
            return "siphon"
        steep = ground[0] - ground[-1] >= _CHUTE_SLOPE * self.length
        if self.crossings and (not steep or self.length <= _ROAD_SIPHON_M):
            under_road = self.length <= _ROAD_SIPHON_M and all(one.what == "road" for one in self.crossings)
            return "road siphon" if under_road else "siphon"
        return "chute" if steep else "conduit"

    @cached_property
    def figures(self) -> ReachFigures:
        """The fields of the `canals` layer that follow from its section."""
        return self._open(self.channel) if self.channel else self._piped()

    def _open(self, channel: CanalSection) -> ReachFigures:
        flow = _uniform_flow(channel, round(self.slope, 9), self.zone.rules)
        depth = flow["depth_m"]
        works = works_at(channel, depth, self.height, self.zone.rules, self.cross_slope)
        area = channel.flow / flow["v_ms"]
        built = 0.0 if self.existing else self.length
        return flow | {
            "seep_ls": seepage_ls(self.moritz_c, area, self.length) if channel.kind == "earth" else 0.0,
            "cross_z": _mean(self.cross_slope),
            "bed_up_m": self.level_up - depth,
            "bed_dn_m": self.level_down - depth,
            "land_w_m": _mean(works.land_m),
            "cut_m3": built * _mean(works.cut_m3),
            "fill_m3": built * _mean(works.fill_m3),
            "lining_m3": built * works.concrete_m3,
            "pier_m2": built * _mean(works.pier_m),
            "cost": built * _mean(works.price(self.zone.rules)),
        }

    def _piped(self) -> ReachFigures:
        rules, flow, bore = self.zone.rules, self.q_ls / 1000, self.bore_m
        built = 0.0 if self.existing else self.length
        # The crown lies at the usual depth, or under the grade line where that is lower.
        invert = self.ground + np.minimum(self.height, -rules.pipe_depth_m) - bore
        # The price includes a trench of the usual depth. A chute follows the ground, as it need not run full.
        deeper = np.maximum(-self.height - rules.pipe_depth_m, 0) * (self.kind != "chute")
        cut = built * _mean(deeper * (1 + bore + deeper))
        return {
            "section": "pipe",
            "size": f"{1000 * bore:.0f} mm",
            "di_mm": round(1000 * bore, 3),
            "v_ms": float(mean_velocity(flow, bore)),
            "loss_m": pipe_loss(flow, bore, self.length, rules),
            "bed_up_m": float(invert[0]),
            "bed_dn_m": float(invert[-1]),
            "land_w_m": 0.0,
            "cut_m3": cut,
            "fill_m3": 0.0,
            "lining_m3": 0.0,
            "pier_m2": 0.0,
            "seep_ls": 0.0,
            "cost": built * pipe_price(bore, rules) + cut * rules.cut_price_m3,
        }


def _mean(samples: Floats) -> float:
    return float((samples[1:] + samples[:-1]).sum() / (2 * (len(samples) - 1)))


@lru_cache(maxsize=1024)
def _uniform_flow(channel: CanalSection, slope: float, rules: Rules) -> ReachFigures:
    section, flow, depth = channel.section, channel.flow, channel.depth(slope)
    smooth_depth = normal_depth(smoother_lining(section, rules), flow, slope)
    shape: ReachFigures = {"bed_w_m": section.bed_m, "side_z": section.side_z, "bank_w_m": bank_crest(flow)}
    if channel.canalette:
        shape = {"parab_c_m": section.parabola_c_m}
    return shape | {
        "section": section.shape,
        "size": channel.size,
        "manning_n": section.manning_n,
        "depth_m": depth,
        "v_ms": flow / float(section.area(depth)),
        "froude": float(froude(section, flow, depth)),
        "crit_m": critical_depth(section, flow),
        "smooth_m": smooth_depth,
        "smooth_fr": float(froude(section, flow, smooth_depth)),
        "free_m": channel.freeboard(depth),
        "lined_fb_m": channel.lined_freeboard(depth),
        "lining_m": channel.lining_m(rules),
        "top_w_m": float(section.top_width(depth + max(channel.freeboard(depth), 0))),
    }


def build_reaches(supply: Supply, stretches: dict[int, list[Stretch]]) -> list[Reach]:
    """Canal by canal, each from its head down."""
    zone, tree, hierarchy = supply.zone, supply.tree, supply.hierarchy
    taken = set(tree.names)
    junctions = (name for number in count(1) if (name := zone.feature_id("J", number)) not in taken)
    reaches, arriving = list[Reach](), dict[int, Reach]()
    for link in _canal_by_canal(supply):
        course, feeder = supply.courses[link], arriving.get(int(tree.parent[link]))
        for stretch in stretches[link]:
            is_last = stretch is stretches[link][-1]
            length, bore = stretch.end_m - stretch.start_m, 0.0
            if stretch.piped:
                bore = course.locks.get("di_mm", 0) / 1000
                bore = bore or bore_for(course.q_ls / 1000, length, stretch.slope * length, zone.rules)
            end = np.inf if is_last else stretch.end_m
            crossings = [one for one in course.crossings if stretch.start_m < one.along_m <= end]
            feeder = Reach(
                zone=zone,
                name=zone.feature_id("R", len(reaches) + 1),
                link=link,
                line=part_of(tree.lines[link], stretch.start_m, end),
                from_node=feeder.to_node if feeder else source_id(supply),
                to_node=(is_last and tree.names[link]) or next(junctions),
                rank=hierarchy.rank[link],
                canal=hierarchy.canal[link],
                chainage=hierarchy.chainage[link] + stretch.start_m,
                q_ls=course.q_ls,
                level_up=float(stretch.level_m),
                slope=float(stretch.slope),
                step_m=float((feeder.level_down if feeder else zone.source.level_m) - stretch.level_m),
                channel=None if stretch.piped else suited(course.channels, stretch.slope),
                bore_m=bore,
                existing=bool(tree.attributes[link].get("existing")),
                feeder=feeder,
                crossings=[replace(one, along_m=one.along_m - stretch.start_m) for one in crossings],
                lost_m=stretch.lost_m,
                moritz_c=supply.moritz_c,
            )
            _join(feeder)
            reaches.append(feeder)
        arriving[link] = reaches[-1]
    counts = np.array([int(reach.length / SAMPLE_M) + 2 for reach in reaches])
    z, tilt = ground_along(zone.ground, np.array([reach.line for reach in reaches]), counts)
    for reach, (first, last) in zip(reaches, pairwise([0, *counts.cumsum()]), strict=True):
        reach.surveyed_m, reach.cross_slope = z[first:last], tilt[first:last]
    return reaches


def _join(reach: Reach) -> None:
    """Below a crossing, a small step between locked levels is that crossing's too."""
    if reach.feeder is None or reach.is_head:
        return
    above = reach.feeder
    above.onward = reach
    if above.channel and above.crossings and 0.001 < reach.step_m <= reach.zone.rules.crossing_loss_m + 0.001:
        last = above.crossings[-1]
        if above.length - last.along_m <= last.half_m + _STEP_NEAR_M:
            reach.lost_m = reach.step_m


def source_id(supply: Supply) -> str:
    return supply.tree.names[0] or supply.zone.feature_id("S")


def _canal_by_canal(supply: Supply) -> list[int]:
    hierarchy = supply.hierarchy
    ordered, waiting = list[int](), hierarchy.branches[0][::-1]
    while waiting:
        link, branches = waiting.pop(), []
        while link:
            ordered.append(link)
            branches += hierarchy.branches[link]
            link = hierarchy.onward[link]
        waiting += branches[::-1]
    return ordered
