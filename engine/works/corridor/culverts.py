"""Where drains, new roads and farm ditches cross other works: each a structure, with levels that clear each other."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import Floats
from ...core.log import Check
from ...model.built import CANAL, DRAIN, OLD_ROAD, PIPED_DRAIN, ROAD, SIPHON, STREAM, VERGE_M, Works, works_in
from ...model.context import Zone
from ...routing.meetings import Crossings, crossings_of
from ...site.land.runoff import Catchments, flood_l_s
from ..canals.bridges import SLAB_M, ramps_fill_m3, road_deck
from ..drains.pipes import culvert_bore, culvert_loss
from .levels import level_at, undersides

STREAM_CULVERT = Check(
    "stream-culvert",
    "warning",
    "Road {feature} crosses a stream on a culvert of {value:.0f} mm, sized only for the land that the terrain covers.",
    "If the stream comes from further off, size the culvert for its own flood.",
)
STREAM_CULVERT_UNSIZED = Check(
    "stream-culvert",
    "warning",
    "Road {feature} crosses a stream on a culvert of {value:.0f} mm, which is sized for no flood.",
    "Give storm_mm_h, or size the culvert for the stream's own flood.",
)
# One structure serves crossings that lie this close together.
_SHARED_M = 8.0
# `crossing_price` buys a culvert up to this bore, and a larger one costs more in proportion.
_USUAL_BORE_M = 0.6
_DITCH_BORE_M = 0.4


def structures_at(zone: Zone, found: Crossings, works: Works, others: Works, **columns: object) -> pd.DataFrame:
    """A row of `structures` for each crossing."""
    where = {
        "link_id": works.name[found.row],
        "crosses": np.where(others.name == "", others.kind, others.name)[found.other],
        "chain_m": found.along_m,
        "z_m": zone.ground.at(found.xy),
        "geometry": shapely.points(found.xy),
    }
    return pd.DataFrame(where | columns)


def drain_culverts(zone: Zone, drains: gpd.GeoDataFrame, around: Works) -> pd.DataFrame:
    """The drain's pipe is a reach of its own, with its loss in the levels. This is the crossing, with its headwalls."""
    piped = drains[drains["section"] == "pipe"]
    works, others = works_in("drains", piped), around.only(ROAD, OLD_ROAD, CANAL, SIPHON, DRAIN, PIPED_DRAIN)
    found = crossings_of(works, others)
    found = _apart(found[~found.at_end | others.are(ROAD, OLD_ROAD)[found.other]])
    reach, ground = piped.iloc[found.row], zone.ground.at(found.xy)
    invert, bore = level_at(works.bed_m[found.row], found.share), works.bore_m[found.row]
    tailwater = reach["bed_dn_m"].to_numpy(dtype=float) + bore
    return structures_at(
        zone,
        found,
        works,
        others,
        kind="culvert",
        **{name: reach[name].to_numpy(dtype=float) for name in ("q_ls", "di_mm", "length_m", "loss_m")},
        crest_m=invert,
        below_m=invert + bore,
        soffit_m=undersides(found, others, ground, zone.rules),
        deck_m=np.where(others.are(ROAD, OLD_ROAD)[found.other], ground, np.nan),
        wl_up_m=tailwater + reach["loss_m"].to_numpy(dtype=float),
        wl_dn_m=tailwater,
        cost=_culvert_price(zone, bore),
    )


def road_culverts(zone: Zone, roads: gpd.GeoDataFrame, around: Works) -> pd.DataFrame:
    """Over streams. Without a design storm the flood is unknown, and the culvert has the usual bore."""
    rules, works, streams = zone.rules, works_in("roads", roads), around.only(STREAM)
    found = _apart(crossings_of(works, streams))
    flood = np.full(len(found), np.nan)
    if rules.storm_mm_h and len(found):
        flood = flood_l_s(Catchments(zone.ground, works.shapes).area_ha(found.xy), rules)
    ground, bore = zone.ground.at(found.xy), np.fmax(culvert_bore(np.nan_to_num(flood) / 1000, rules), _USUAL_BORE_M)
    for name, place, metres in zip(works.name[found.row], found.xy, bore, strict=True):
        zone.log.add(
            STREAM_CULVERT if rules.storm_mm_h else STREAM_CULVERT_UNSIZED, place, feature=name, value=1000 * metres
        )
    length, invert = found.length_m(rules.road_width_m + 2 * VERGE_M), ground - rules.stream_depth_m
    deck = np.maximum(ground, invert + bore + rules.culvert_cover_m)
    fill = ramps_fill_m3(np.nan_to_num(deck - ground), rules)
    sizes = {
        "q_ls": flood,
        "di_mm": 1000 * bore,
        "length_m": length,
        "loss_m": culvert_loss(flood / 1000, bore, length),
    }
    levels = {"crest_m": invert, "below_m": invert + bore, "deck_m": deck, "fill_m3": fill}
    cost = _culvert_price(zone, bore) + fill * rules.fill_price_m3
    return structures_at(zone, found, works, streams, kind="culvert", cost=cost, **sizes, **levels)


def road_bridges(zone: Zone, roads: gpd.GeoDataFrame, around: Works) -> pd.DataFrame:
    """Over canals. The deck spans the whole section, so the canal loses no head."""
    works, canals = works_in("roads", roads), around.only(CANAL)
    found = crossings_of(works, canals)
    water, ground = level_at(canals.water_m[found.other], found.other_share), zone.ground.at(found.xy)
    # Of two canals under one deck, the higher decides.
    group = _groups(found)
    first = np.lexsort((-np.nan_to_num(water), group))[np.flatnonzero(np.diff(np.r_[-1, group]))]
    found, water, ground = found[first], np.fmax(water, -np.inf)[first], ground[first]
    reaches = zone.built.canals.reindex(columns=["reach_id", "free_m", "top_w_m"]).drop_duplicates("reach_id")
    reach = reaches.set_index("reach_id").reindex(canals.name[found.other]).astype(float).fillna(0)
    ground = np.where(np.isnan(ground), water, ground)
    decks = [road_deck(*levels, zone.rules) for levels in zip(water, reach["free_m"], ground, strict=True)]
    named = ("kind", "soffit_m", "deck_m", "ramp_m", "fill_m3", "cost")
    return structures_at(
        zone,
        found,
        works,
        canals,
        **{name: [getattr(deck, name) for deck in decks] for name in named},
        below_m=water + reach["free_m"].to_numpy(),
        crest_m=level_at(canals.bed_m[found.other], found.other_share),
        width_m=found.length_m(reach["top_w_m"].to_numpy()),
        length_m=zone.rules.road_width_m + 2 * VERGE_M,
        loss_m=0.0,
    )


def ditch_crossings(zone: Zone, field_lines: gpd.GeoDataFrame, around: Works) -> pd.DataFrame:
    """A farm ditch passes under a road in a pipe, and over a drain or stream in a flume."""
    ditches = field_lines[field_lines["kind"] == "farm ditch"]
    works = Works.of(ditches.geometry.to_numpy(), CANAL, name=ditches["plot_id"].to_numpy(dtype=object))
    others = around.only(ROAD, OLD_ROAD, DRAIN, PIPED_DRAIN, STREAM)
    found = crossings_of(works, others)
    found, rules = found[~found.at_end], zone.rules
    ground, is_road = zone.ground.at(found.xy), others.are(ROAD, OLD_ROAD)[found.other]
    crown = ground - rules.culvert_cover_m
    return structures_at(
        zone,
        found,
        works,
        others,
        kind=np.where(is_road, "ditch culvert", "ditch aqueduct").astype(object),
        q_ls=ditches["q_ls"].to_numpy(dtype=float)[found.row],
        di_mm=np.where(is_road, 1000 * _DITCH_BORE_M, np.nan),
        length_m=found.length_m(others.width_m[found.other] + VERGE_M),
        crest_m=np.where(is_road, crown - _DITCH_BORE_M, ground),
        soffit_m=np.where(is_road, ground, ground - SLAB_M / 2),
        below_m=np.where(is_road, crown, ground - rules.drain_freeboard_m),
        cost=rules.ditch_crossing_price,
    )


def _culvert_price(zone: Zone, bore_m: Floats) -> Floats:
    return np.asarray(np.round(zone.rules.crossing_price * np.maximum(bore_m / _USUAL_BORE_M, 1)))


def _groups(found: Crossings) -> Floats:
    """A number for each crossing, shared with those just before it on the same line."""
    group, start = [], (-1, 0.0)
    for row, along in zip(found.row.tolist(), found.along_m.tolist(), strict=True):
        if is_new := row != start[0] or along - start[1] > _SHARED_M:
            start = row, along
        group.append(is_new)
    return np.cumsum(group) - 1.0


def _apart(found: Crossings) -> Crossings:
    return found[np.flatnonzero(np.diff(np.r_[-1, _groups(found)]))]
