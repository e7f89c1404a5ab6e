"""What differs between two designs: totals, land, sizes, levels and checks."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd
import shapely

from ..core.errors import InputError
from ..core.language import interface_language, later, tell
from ..files.saving.checks import reword
from ..model.design import Design
from ..model.methods import CONVEYANCES, Conveyance
from .drawn.stable_ids import same_ids

COSTS, FLOWS, LAND = later("costs"), later("flows"), later("land")
SIZES, LEVELS, LINES = later("sizes"), later("levels"), later("lines")
NEW_CHECKS, CLEARED_CHECKS = later("new checks"), later("cleared checks")
_HEADLINES = (
    (COSTS, "cost", later("Zone {zone}: the cost went from {before:,.0f} to {after:,.0f} ({change:+.1%}).")),
    (FLOWS, "q_ls", later("Zone {zone}: the flow went from {before:,.1f} to {after:,.1f} L/s.")),
    (FLOWS, "pump_h_m", later("Zone {zone}: the pump head went from {before:,.1f} to {after:,.1f} m.")),
    (FLOWS, "pump_kw", later("Zone {zone}: the shaft power went from {before:,.1f} to {after:,.1f} kW.")),
    (LAND, "served_ha", later("Zone {zone}: the land served went from {before:,.1f} to {after:,.1f} ha.")),
)
_SAME_SHARE, _SAME_FLOW_SHARE = 1e-4, 0.05
_MUCH_IN_A_CANAL_M, _MUCH_IN_A_PIPE_M = 0.1, 2.0


class Change(NamedTuple):
    subject: str
    feature: str
    before: str
    after: str
    message: str
    geometry: shapely.Geometry | None


def changes_between(old: Design, new: Design) -> gpd.GeoDataFrame:
    """A point for each change. Lines and junctions are paired by place, and all else by id."""
    crs = new.layers["zones"].crs
    before = {name: _in_crs(old.layers[name], crs) for name in ("zones", "plots", "nodes", "pipes", "canals", "checks")}
    if not shapely.box(*before["plots"].total_bounds).intersects(shapely.box(*new.layers["plots"].total_bounds)):
        raise InputError(tell("The two designs are of different sites. Name two of the same land."), key="old")
    ids = same_ids(before, new.layers)
    changes = [*_headlines(before["zones"], new.layers["zones"]), *_bill(old, new)]
    changes += _plots(before["plots"], new.layers["plots"])
    for conveyance in CONVEYANCES:
        changes += _lines(before[conveyance.links], new.layers[conveyance.links], conveyance, ids)
    changes += _levels(before["nodes"], new.layers["nodes"])
    changes += _checks(new.layers["checks"], before["checks"], NEW_CHECKS, ids, {})
    changes += _checks(before["checks"], new.layers["checks"], CLEARED_CHECKS, {}, ids)
    table = pd.DataFrame(changes, columns=Change._fields).astype(dict.fromkeys(Change._fields[:-1], object))
    return gpd.GeoDataFrame(table, geometry=shapely.point_on_surface(table.pop("geometry").to_numpy()), crs=crs)


def _in_crs(layer: gpd.GeoDataFrame, crs: Any) -> gpd.GeoDataFrame:
    movable = crs is not None and layer.crs is not None and not (crs.is_engineering or layer.crs.is_engineering)
    return layer.to_crs(crs) if movable and layer.crs != crs else layer


def _paired(old: pd.DataFrame, new: pd.DataFrame, field: str, ids: dict[str, str]) -> Iterator[tuple[Any, Any]]:
    """Rows of the old and the new; None where one design lacks the feature."""
    earlier = {getattr(row, field): row for row in old.itertuples()}
    for row in new.itertuples():
        yield earlier.pop(ids.get(getattr(row, field), getattr(row, field)), None), row
    yield from ((row, None) for row in earlier.values())


def _headlines(old: gpd.GeoDataFrame, new: gpd.GeoDataFrame) -> Iterator[Change]:
    for one, other in _paired(old, new, "zone", {}):
        zone = other or one
        for subject, field, template in _HEADLINES:
            before, after = (
                0.0 if row is None or pd.isna(getattr(row, field)) else getattr(row, field) for row in (one, other)
            )
            if abs(after - before) > _SAME_SHARE * max(before, after) and round(before, 1) != round(after, 1):
                if one is None and subject == COSTS:
                    message = tell("Zone {zone} is new, and costs {after:,.0f}.", zone=zone.zone, after=after)
                else:
                    change = after / before - 1 if before else 1
                    message = tell(template, zone=zone.zone, before=before, after=after, change=change)
                yield Change(subject, zone.zone, f"{before:.2f}", f"{after:.2f}", message, zone.geometry)


def _bill(old: Design, new: Design) -> Iterator[Change]:
    """The groups of the bill that account for a change in a zone's cost, the largest first."""
    zones = new.layers["zones"].set_index("zone")
    costs = [design.layers["quantities"].groupby(["zone", "group"])["cost"].sum() for design in (old, new)]
    both = pd.concat(costs, axis=1).fillna(0)
    both = both.iloc[(-abs(both.iloc[:, 1] - both.iloc[:, 0])).argsort(kind="stable")]
    for (zone, group), (before, after) in zip(both.index, both.to_numpy(), strict=True):
        if zone in zones.index and zone in costs[0] and abs(after - before) > _SAME_SHARE * zones["cost"][zone]:
            message = tell("Zone {zone}, {group!t}: {change:+,.0f}.", zone=zone, group=group, change=after - before)
            yield Change(COSTS, zone, f"{before:.2f}", f"{after:.2f}", message, zones.geometry[zone])


def _plots(old: gpd.GeoDataFrame, new: gpd.GeoDataFrame) -> Iterator[Change]:
    for one, other in _paired(old, new, "plot_id", {}):
        # One that is dry for no reason was unticked since its design was made.
        before, after = (row is not None and bool(row.served or not row.reason) for row in (one, other))
        if before != after:
            name = (other or one).plot_id
            message = (
                tell("Plot {plot} is now served.", plot=name)
                if after
                else tell("Plot {plot} is no longer served.", plot=name)
            )
            yield Change(LAND, name, str(before).lower(), str(after).lower(), message, (other or one).geometry)


def _lines(
    old: gpd.GeoDataFrame, new: gpd.GeoDataFrame, conveyance: Conveyance, ids: dict[str, str]
) -> Iterator[Change]:
    def size(row: Any) -> str:
        if conveyance.pressurised:
            return f"{row.material} DN {row.dn_mm:g} PN {row.pn_bar:g}"
        return tell("{kind!t} {size}", kind=row.kind, size=row.size)

    for one, other in _paired(old, new, conveyance.link_id, ids):
        name, place = getattr(other or one, conveyance.link_id), (other or one).geometry
        if one is None:
            message = tell("{line} is new: {size}, {length:,.0f} m.", line=name, size=size(other), length=place.length)
            yield Change(LINES, name, "", size(other), message, place)
        elif other is None:
            message = tell("{line} has gone: {size}, {length:,.0f} m.", line=name, size=size(one), length=place.length)
            yield Change(LINES, name, size(one), "", message, place)
        else:
            if size(one) != size(other):
                message = tell("{line} went from {before} to {after}.", line=name, before=size(one), after=size(other))
                yield Change(SIZES, name, size(one), size(other), message, place)
            if abs(other.q_ls - one.q_ls) > _SAME_FLOW_SHARE * abs(one.q_ls):
                message = tell(
                    "{line} carries {after:,.1f} L/s, not {before:,.1f}.", line=name, before=one.q_ls, after=other.q_ls
                )
                yield Change(FLOWS, name, f"{one.q_ls:.2f}", f"{other.q_ls:.2f}", message, place)


def _levels(old: gpd.GeoDataFrame, new: gpd.GeoDataFrame) -> Iterator[Change]:
    for one, other in _paired(old[old["kind"] != "junction"], new[new["kind"] != "junction"], "node_id", {}):
        if one is not None and other is not None:
            much = _MUCH_IN_A_CANAL_M if other.kind == "turnout" else _MUCH_IN_A_PIPE_M
            if abs(moved := other.head_m - one.head_m) > much:
                message = tell(
                    "The head at {node} moved by {moved:+.2f} m, to {after:.2f} m.",
                    node=other.node_id,
                    moved=moved,
                    after=other.head_m,
                )
                yield Change(LEVELS, other.node_id, f"{one.head_m:.2f}", f"{other.head_m:.2f}", message, other.geometry)


def _checks(
    these: gpd.GeoDataFrame, others: gpd.GeoDataFrame, subject: str, own_ids: dict[str, str], other_ids: dict[str, str]
) -> Iterator[Change]:
    """The failures and warnings among `these` that the `others` lack."""
    known = {(row.zone, row.rule, other_ids.get(row.feature, row.feature)) for row in others.itertuples()}
    for row in these[these["severity"] != "note"].itertuples():
        if (row.zone, row.rule, own_ids.get(row.feature, row.feature)) not in known:
            before, after = ("", row.severity) if subject == NEW_CHECKS else (row.severity, "")
            yield Change(subject, row.feature, before, after, reword(row, interface_language())[0], row.geometry)
