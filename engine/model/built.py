"""What is already designed, in any zone, with the room that it takes on the ground."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray

from ..core.arrays import Flags, Floats, Geometries, Ints

MAIN, SIPHON, CANAL, DRAIN, PIPED_DRAIN, ROAD = "main", "siphon", "canal", "drain", "piped drain", "road"
OLD_ROAD, STREAM, HYDRANT, TURNOUT, SOURCE = "existing road", "stream", "hydrant", "turnout", "source"
BURIED, OUTLETS = (MAIN, SIPHON, PIPED_DRAIN), (HYDRANT, TURNOUT, SOURCE, "tank")
# Our assumptions: a trench, an outlet's chamber, and the widths that a centre line on a map does not give.
WIDTHS_M = {MAIN: 1.0, SIPHON: 1.0, CANAL: 2.0, HYDRANT: 1.5, TURNOUT: 1.5, OLD_ROAD: 4.0, STREAM: 2.0}
# Left free between the edges of two works that run side by side.
VERGE_M = 1.0


def _nothing() -> NDArray[Any]:
    return np.array([], dtype=object)


@dataclass(frozen=True)
class Works:
    """Lines, and the points of outlets and sources. `water_m` and `bed_m` hold the levels at both ends, or NaN."""

    shapes: Geometries = field(default_factory=_nothing)
    kind: NDArray[Any] = field(default_factory=_nothing)
    name: NDArray[Any] = field(default_factory=_nothing)
    zone: NDArray[Any] = field(default_factory=_nothing)
    width_m: Floats = field(default_factory=lambda: np.zeros(0))
    water_m: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    bed_m: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    bore_m: Floats = field(default_factory=lambda: np.zeros(0))  # zero where it is not known to be a pipe

    @classmethod
    def of(
        cls, shapes: ArrayLike, kind: str, zone: ArrayLike = "", name: ArrayLike = "", width_m: float | None = None
    ) -> "Works":
        """Works of one kind and width, without levels."""
        count = len(np.asarray(shapes))
        kinds, names, zones = (np.full(count, text, dtype=object) for text in (kind, name, zone))
        width, unknown = np.full(count, WIDTHS_M[kind] if width_m is None else width_m), np.full((count, 2), np.nan)
        return cls(np.asarray(shapes, dtype=object), kinds, names, zones, width, unknown, unknown, np.zeros(count))

    @classmethod
    def joined(cls, every: Iterable["Works"]) -> "Works":
        parts = [cls(), *every]
        return cls(*(np.concatenate([getattr(part, item.name) for part in parts]) for item in fields(cls)))

    def __len__(self) -> int:
        return len(self.shapes)

    def __add__(self, other: "Works") -> "Works":
        return Works.joined([self, other])

    def __getitem__(self, rows: Ints | Flags) -> "Works":
        return Works(*(getattr(self, item.name)[rows] for item in fields(self)))

    def are(self, *kinds: str) -> Flags:
        return np.asarray(pd.Index(self.kind).isin(kinds))

    def near(self, shapes: Geometries, distance_m: float) -> "Works":
        """Those that may lie so close to the shapes' bounds, as a zone need not look at a whole district."""
        west, south, east, north = np.add(shapely.total_bounds(shapes), distance_m * np.array([-1, -1, 1, 1]))
        bounds = shapely.bounds(self.shapes)
        return self[(bounds[:, :2] <= (east, north)).all(axis=1) & (bounds[:, 2:] >= (west, south)).all(axis=1)]

    def only(self, *kinds: str) -> "Works":
        return self[self.are(*kinds)]

    @property
    def buried(self) -> Flags:
        return self.are(*BURIED)

    @property
    def lines(self) -> Geometries:
        return self.shapes

    @property
    def clearance_m(self) -> Floats:
        """From the middle of each to the nearest edge of a neighbour."""
        return self.width_m / 2 + VERGE_M


@dataclass(frozen=True)
class Built:
    """All that a zone must fit in with. `canals` is the layer of those among the `works`, with all its fields."""

    works: Works = field(default_factory=Works)
    plots: Geometries = field(default_factory=_nothing)  # of other zones
    canals: pd.DataFrame = field(default_factory=pd.DataFrame)

    def with_works(self, works: Works) -> "Built":
        return replace(self, works=self.works + works)

    def with_plots(self, plots: Sequence[pd.DataFrame], *own: int) -> "Built":
        """With the plots of all zones but some, by number."""
        others = [frame["geometry"].to_numpy() for at, frame in enumerate(plots) if at not in own]
        return replace(self, plots=np.concatenate([self.plots, *others]))


def existing_works(streams: shapely.Geometry | Geometries, roads: shapely.Geometry | Geometries) -> Works:
    def lines(shapes: shapely.Geometry | Geometries) -> Geometries:
        parts = shapely.get_parts(shapely.get_parts(shapes))
        return np.asarray(parts[shapely.length(parts) > 0])

    return Works.of(lines(streams), STREAM) + Works.of(lines(roads), OLD_ROAD)


def works_in(layer: str, frame: pd.DataFrame) -> Works:
    """Of a design's `pipes`, `canals`, `drains`, `roads` or `nodes`. A field that is absent counts as unknown."""
    if not len(frame):
        return Works()
    shapes, zone = frame["geometry"].to_numpy(), _texts(frame, "zone")
    if layer == "nodes":
        outlets = Works.of(shapes, HYDRANT, zone, _texts(frame, "node_id"))
        return replace(outlets, kind=_texts(frame, "kind")).only(*OUTLETS)
    bore = np.nan_to_num(_numbers(frame, ["di_mm"])[:, 0]) / 1000
    if layer == "pipes":
        return replace(Works.of(shapes, MAIN, zone, _texts(frame, "pipe_id")), bore_m=bore)
    if layer == "roads":
        roads = Works.of(shapes, ROAD, zone, _texts(frame, "road_id"), 0.0)
        return replace(roads, width_m=_numbers(frame, ["width_m"])[:, 0])
    opened, piped, name = {"canals": (CANAL, SIPHON, "reach_id"), "drains": (DRAIN, PIPED_DRAIN, "drain_id")}[layer]
    is_pipe, width = _texts(frame, "section") == "pipe", _numbers(frame, ["land_w_m"])[:, 0]
    return Works(
        shapes,
        np.where(is_pipe, piped, opened).astype(object),
        _texts(frame, name),
        zone,
        np.where(is_pipe, WIDTHS_M[SIPHON], np.nan_to_num(width, nan=WIDTHS_M[CANAL])),
        _numbers(frame, ["wl_up_m", "wl_dn_m"]),
        _numbers(frame, ["bed_up_m", "bed_dn_m"]),
        bore,
    )


def _texts(frame: pd.DataFrame, name: str) -> NDArray[Any]:
    return frame[name].to_numpy(dtype=object, na_value="") if name in frame else np.full(len(frame), "", dtype=object)


def _numbers(frame: pd.DataFrame, names: Sequence[str]) -> Floats:
    return np.asarray(frame.reindex(columns=names).to_numpy(dtype=float, na_value=np.nan))
