"""The routes of a design's roads and drains, and what they were routed for, as a record in its GeoPackage."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from ...core.version import VERSION
from ...files.saving.package_sql import read_note, write_note
from ...model.context import Zone
from ...model.fingerprint import fingerprint
from ...works.corridor.laid import Laid
from ...works.drains.catch import Uncaught
from ...works.drains.network import spills_of
from ...works.drains.routes import DrainPlan, DrainStretch

_NOTE = "urn:ardeusi:routes"
# In metres, and in litres a second. Saving and reading move nothing further than this.
_SAME = 0.01


@dataclass(frozen=True)
class ZoneRoutes:
    """A zone's `roads`, and the `links` and `outlets` that they were routed for."""

    marks: Floats
    links: Geometries
    outlets: Geometries
    roads: Geometries

    @classmethod
    def of(cls, laid: Laid, roads: Geometries) -> "ZoneRoutes":
        return cls(_marks(laid), laid.links.geometry.to_numpy(), laid.nodes.geometry.to_numpy(), roads)

    def has_same_land(self, laid: Laid) -> bool:
        marks = _marks(laid)
        return marks.shape == self.marks.shape and bool(np.abs(marks - self.marks).max(initial=0) <= _SAME)


@dataclass(frozen=True)
class Routes:
    """`networks` pairs the numbers of the zones that are drained together with the plan of their drains."""

    stamp: str
    zones: list[ZoneRoutes]
    networks: list[tuple[list[int], DrainPlan]]


def stamp_of(zones: Sequence[Zone], laid: Sequence[Laid]) -> str:
    """Of all that must be exactly the same for routes to hold: the release, the site, the rules and the plots' ids."""
    site = zones[0].site
    land = site.ground, site.parcels.geometry.to_numpy(), site.streams, site.roads, site.obstacles
    settings = [(zone.name, zone.source.xy, zone.conveyance.links, zone.rules) for zone in zones]
    return fingerprint(VERSION, land, settings, [one.plots["plot_id"].tolist() for one in laid])


def _marks(laid: Laid) -> Floats:
    """Numbers that any change to the plots or the canals moves."""
    plots = laid.plots.geometry.to_numpy()
    middles = shapely.get_coordinates(shapely.centroid(plots))
    marks = np.c_[middles, np.sqrt(shapely.area(plots)), laid.plots["served"].to_numpy(dtype=float)].ravel()
    if not laid.by_canal:
        return marks
    return np.r_[marks, np.sort(spills_of(laid), axis=0).ravel(), laid.links.length.sum()]


def save_routes(package: Path, routes: Routes) -> None:
    write_note(package, _NOTE, json.dumps(routes, default=_plain, separators=(",", ":")))


def read_routes(package: Path) -> Routes | None:
    """None if the design has none that this release can read, or if its roads or drains were edited."""
    try:
        saved = json.loads(read_note(package, _NOTE, unless_changed=("roads", "drains")))
        zones = [
            ZoneRoutes(np.array(zone["marks"]), *(_shapes(zone[name]) for name in ("links", "outlets", "roads")))
            for zone in saved["zones"]
        ]
        return Routes(
            saved["stamp"], zones, [(members, _plan(DrainPlan(**plan))) for members, plan in saved["networks"]]
        )
    except (sqlite3.Error, ValueError, KeyError, TypeError, shapely.errors.GEOSException):
        return None


def _plain(value: Any) -> object:
    if isinstance(value, shapely.Geometry):
        return value.wkb_hex
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else vars(value)


def _shapes(saved: list[str]) -> Geometries:
    return np.asarray(shapely.from_wkb(np.array(saved, dtype=object)))


def _plan(saved: Any) -> DrainPlan:
    lines = _shapes([run["line"] for run in saved.runs])
    runs = [DrainStretch(**run | {"line": line}) for run, line in zip(saved.runs, lines, strict=True)]
    plan: DrainPlan = replace(saved, runs=runs, uncaught=[Uncaught(*inflow) for inflow in saved.uncaught])
    return plan
