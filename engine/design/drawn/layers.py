"""Reads a zone's own plots, hydrants, mains and canals, or takes them from an edited design."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count, product
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import Geometries
from ...core.errors import InputError, Problems
from ...core.language import tell
from ...core.log import Check, Log
from ...files.saving.folder import finish_interrupted
from ...files.saving.package import layers_of_design
from ...files.shapes import Kind
from ...files.study.zone_field import as_texts, rows_of_zone
from ...files.vectors import read_layer
from ...model.context import Site
from ...model.methods import CONVEYANCES
from ...model.schema import LAYERS
from ...model.study import LayerSpec, ZoneSpec
from ...site.land.parcels import without
from ...site.plots.screen import reasons_unserved
from ...works.corridor.net_land import UNDER_WORKS_REASON
from .changed_study import check_changed_rules, without_new_zones
from .ignored_edits import check_line_edits, check_node_fields
from .locks import with_locks
from .matching import check_land_covered, check_same_site, earlier_names
from .rejoined import rejoined

PLOTS_OVERLAP = Check(
    "own-plots-overlap",
    "warning",
    "Plots {feature} and {other} overlap by {value:.0f} m², which is watered twice.",
    "Redraw their common boundary.",
)
EDITS_RULE = Check(
    "own-layer-superseded",
    "note",
    "The edited design's layer {layer} was used instead of the study's {feature}.",
    "Make further changes in the design. To start from that file again, run the study without the edited design.",
)
OTHER_CONVEYANCE = Check(
    "edited-conveyance-changed",
    "warning",
    "The zone's method has changed, so the edited design's layer {layer} was not used for it. Its plots were kept.",
    "To cut plots that suit the new method, run the study without the edited design.",
)
ON_OBSTACLE = Check(
    "own-plot-on-obstacle",
    "note",
    "{value:.2f} ha of plot {feature} lie on an obstacle, and were left out of it.",
    "To water that land, take it out of the obstacles.",
)
OBSTACLE_REASON = "It lies on an obstacle."
LEFT_OUT_REASON = "Left out by the engineer."
_OVERLAP_SHARE = 0.005
# What carried no water last time comes back too, so that it can be joined up again.
_IDLE_LAYERS = {"nodes": "unused_nodes", "pipes": "unused_lines", "canals": "unused_lines"}
_KINDS: dict[str, Kind] = {"plots": "polygons", "nodes": "points", "pipes": "lines", "canals": "lines"}


@dataclass(frozen=True)
class Drawn:
    """What an edited design lacks, the engineer took out: `final` adds no hydrant, and no pipe goes to `given_up`."""

    plots: gpd.GeoDataFrame | None = None
    outlets: gpd.GeoDataFrame | None = None
    lines: gpd.GeoDataFrame | None = None
    final: bool = False
    given_up: frozenset[str] = frozenset()
    tanks: tuple[shapely.Point, ...] = ()
    sources: tuple[shapely.Point, ...] = ()
    rising: gpd.GeoDataFrame | None = None
    boosters: tuple[shapely.Point, ...] = ()


@dataclass
class DrawnReader:
    """One reader serves all the zones of a study, to keep their ids apart."""

    site: Site
    taken: set[str] = field(default_factory=set)
    renamed: dict[str, str] = field(default_factory=dict)  # a zone's name in its edited design
    _new_land: dict[Path, Geometries] = field(default_factory=dict)  # of the zones that a design lacks
    _filled: dict[Path, list[str]] = field(default_factory=dict)  # the layers of each design that have features
    _frames: dict[LayerSpec, gpd.GeoDataFrame] = field(default_factory=dict)

    def match_zones(self, specs: Sequence[ZoneSpec], lands: Sequence[gpd.GeoDataFrame], log: Log) -> None:
        """Before any zone is read. Refuses another site's design."""
        for design in dict.fromkeys(spec.own.design for spec in specs if spec.own.design):
            if layer := self._edited_layers(design).get("plots"):
                plots = self.layer(layer, "polygons", log)
                check_same_site(design, plots, self.site)
                # A design that only some zones name may well hold others.
                naming = [
                    (spec.name, land) for spec, land in zip(specs, lands, strict=True) if spec.own.design == design
                ]
                others = {spec.name for spec in specs} - dict(naming).keys()
                zones = as_texts(plots["zone"])
                self.renamed |= earlier_names(plots, zones.mask(zones.isin(others), ""), naming, log)
                known = {*zones, *self.renamed}
                new = [land for spec, land in zip(specs, lands, strict=True) if spec.name not in known]
                self._new_land[design] = np.array([shape for land in new for shape in land.geometry], dtype=object)

    def read(self, spec: ZoneSpec, parcels: gpd.GeoDataFrame, log: Log) -> Drawn:
        own, conveyance = spec.own, spec.method.conveyance
        links = conveyance.links
        present = self._edited_layers(own.design) if own.design else {}
        problems, found, files = Problems(), {}, {}
        for name, given in {"plots": own.plots, "nodes": own.hydrants, links: own.canals or own.mains}.items():
            edited = [present[layer] for layer in (name, _IDLE_LAYERS.get(name)) if layer in present]
            with problems.collecting():
                if rows := [frame for layer in edited if len(frame := self._edited_rows(layer, name, spec, log))]:
                    found[name] = pd.concat(rows, ignore_index=True)
                    if given:
                        log.add(EDITS_RULE, feature=given.path.name, layer=name)
                elif given:
                    found[name], files[name] = self._own_rows(given, _KINDS[name], spec, parcels, log), given
        problems.raise_if_any()
        for other in (one.links for one in CONVEYANCES if one.links != links and one.links in present):
            if len(unused := self._edited_rows(present[other], other, spec, log)):
                log.add(OTHER_CONVEYANCE, unused.geometry.iloc[0], layer=other)
        plots, nodes, lines = found.get("plots"), found.get("nodes"), found.get(links)
        if own.design:
            from_design = [name for name in found if name not in files]
            check_changed_rules(own.design, self.renamed.get(spec.name, spec.name), spec, from_design, log)
            if "plots" in from_design and own.design in self._new_land:
                plots = without_new_zones(plots, self._new_land[own.design], log)
        if plots is not None:
            check_land_covered(plots, parcels, "plots" not in files, log)
        outlets = None if nodes is None else self.outlets(nodes, spec.name, conveyance.outlet)
        outlets = outlets if outlets is not None and len(outlets) else None
        drawn = Drawn(
            None if plots is None else self.plots(plots, spec, log),
            outlets,
            final="nodes" not in files and outlets is not None,
            tanks=_places(nodes, "tank"),
            sources=_places(nodes, "source"),
            boosters=_drawn_boosters(nodes),
        )
        if nodes is not None and "nodes" not in files:
            check_node_fields(nodes, log)
        if lines is None:
            return drawn
        kept = with_locks(lines, links, files.get(links))
        check_line_edits(spec, lines, kept, log)
        is_rising = lines.reindex(columns=["role"])["role"] == "rising"
        for ends in product(drawn.sources, drawn.tanks):  # One that was drawn afresh has no role yet.
            if ends[0].distance(ends[1]) > 2 * spec.rules.snap_m:
                is_rising |= lines.boundary.hausdorff_distance(shapely.multipoints(ends)) <= spec.rules.snap_m
        given_up = _given_up(nodes, lines) if files.keys().isdisjoint(("nodes", links)) else frozenset()
        mains = None if is_rising.all() else kept[~is_rising]
        if mains is not None and nodes is not None and conveyance.pressurised and links not in files:
            mains = rejoined(mains, lines, nodes)
        return replace(drawn, lines=mains, rising=kept[is_rising], given_up=given_up)

    def layer(self, layer: LayerSpec, kind: Kind, log: Log) -> gpd.GeoDataFrame:
        if layer not in self._frames:
            frame = read_layer(layer, kind, log, assumed_crs=self.site.input_crs or self.site.crs, crs=self.site.crs)
            self._frames[layer] = with_declared_case(frame)
        return self._frames[layer].copy()

    def _edited_layers(self, design: Path) -> dict[str | None, LayerSpec]:
        if design not in self._filled:
            finish_interrupted(design.parent)
            self._filled[design] = layers_of_design(design)
        return {name: LayerSpec(design, name, key="edited design") for name in self._filled[design]}

    def _edited_rows(self, layer: LayerSpec, name: str, spec: ZoneSpec, log: Log) -> gpd.GeoDataFrame:
        frame = rows_of_zone(self.layer(layer, _KINDS[name], log), self.renamed.get(spec.name, spec.name))
        return frame if layer.layer == name else frame.drop(columns="reason", errors="ignore").dropna(axis=1, how="all")

    def _own_rows(
        self, layer: LayerSpec, kind: Kind, spec: ZoneSpec, parcels: gpd.GeoDataFrame, log: Log
    ) -> gpd.GeoDataFrame:
        frame = self.layer(layer, kind, log)
        if "zone" in frame and (as_texts(frame["zone"]) == spec.name).any():
            frame = rows_of_zone(frame, spec.name)
        elif kind == "polygons" and (spec.area or spec.between_m):
            inside = shapely.STRtree(parcels.geometry.values).query(frame.representative_point().values, "intersects")
            frame = frame.iloc[np.unique(inside[0])]
        if frame.empty:
            raise InputError(
                tell(
                    "{file} has no feature in zone '{zone}'. Draw some, or leave it out.",
                    file=layer.path.name,
                    zone=spec.name,
                ),
                key=layer.key,
            )
        return frame.reset_index(drop=True)

    def plots(self, frame: gpd.GeoDataFrame, spec: ZoneSpec, log: Log) -> gpd.GeoDataFrame:
        """Every result of an earlier run is dropped but the outlet, which is kept if it still serves, and what an
        engineer may set for a plot: its method, its owner, the bearing of its rows and whether it is forced in.
        """
        ids, drawn = self.ids(frame, "plot_id", spec.name, "P"), frame.geometry.to_numpy()
        clear = without(drawn, shapely.get_parts(self.site.obstacles))
        lost_m2 = shapely.area(drawn) - np.nan_to_num(shapely.area(clear))
        blocked = lost_m2 > _OVERLAP_SHARE * shapely.area(drawn)
        for row in np.flatnonzero(blocked):
            log.add(
                ON_OBSTACLE, drawn[row].intersection(self.site.obstacles), feature=ids[row], value=lost_m2[row] / 1e4
            )
        shapes = np.where(blocked & shapely.is_geometry(clear), clear, drawn)
        frame = frame.set_geometry(shapes, crs=frame.crs)
        reasons = reasons_unserved(shapes, ids, self.site.ground, 0, spec.rules, log)
        reasons = [why if left is not None else OBSTACLE_REASON for why, left in zip(reasons, clear, strict=True)]
        if "served" in frame:
            told = as_texts(frame.get("reason", pd.Series("", frame.index)))
            unticked = as_texts(frame["served"]).str.casefold().isin(("false", "0")) & told.isin(("", LEFT_OUT_REASON))
            reasons = np.where(unticked, LEFT_OUT_REASON, np.array(reasons, dtype=object)).tolist()
            strips = as_texts(frame["served"]).str.casefold().isin(("false", "0")) & (told == UNDER_WORKS_REASON)
            reasons = np.where(strips, UNDER_WORKS_REASON, np.array(reasons, dtype=object)).tolist()
        if {"method", "study_meth"} <= set(frame):  # A method that the engineer left alone follows the study.
            frame = frame.assign(method=frame["method"].mask(frame["method"] == frame["study_meth"], ""))
        plots = own_fields(frame, "plots", keep=("node_id", "method", "owner", "row_deg", "forced")).assign(
            plot_id=ids, zone=spec.name, area_m2=frame.area, served=[not why for why in reasons], reason=reasons
        )
        first, second = shapely.STRtree(shapes).query(shapes, "intersects")
        for one, other in zip(first[first < second], second[first < second], strict=True):
            shared = shapes[one].intersection(shapes[other])
            if shared.area > _OVERLAP_SHARE * min(shapes[one].area, shapes[other].area):
                log.add(
                    PLOTS_OVERLAP,
                    shared,
                    feature=plots["plot_id"][one],
                    other=plots["plot_id"][other],
                    value=shared.area,
                )
        return plots

    def outlets(self, frame: gpd.GeoDataFrame, zone: str, kind: str) -> gpd.GeoDataFrame:
        """From a layer of outlets, or from a design's `nodes`, where a new point has no kind yet."""
        if "kind" in frame and as_texts(frame["kind"]).isin(("source", "junction", "booster", kind)).any():
            frame = frame[as_texts(frame["kind"]).str.casefold().isin((kind, ""))]
        frame = frame.explode(ignore_index=True)
        return own_fields(frame, "nodes").assign(node_id=self.ids(frame, "node_id", zone, kind[0].upper()), zone=zone)

    def ids(self, frame: gpd.GeoDataFrame, column: str, zone: str, letter: str) -> list[str]:
        """The user's own where they are usable. Splitting or copying a feature in QGIS repeats its id."""
        given = as_texts(frame[column]).tolist() if column in frame else [""] * len(frame)
        reserved = set(given)
        fresh = (name for number in count(1) if (name := f"{zone}-{letter}{number}") not in reserved)
        ids = []
        for name in given:
            # Other ids that start with the zone's name are the engine's to give.
            clashes = name.startswith(f"{zone}-") and not name.startswith(f"{zone}-{letter}")
            while not name or clashes or f"{column} {name}" in self.taken:
                name, clashes = next(fresh), False
            self.taken.add(f"{column} {name}")
            ids.append(name)
        return ids


def _places(nodes: gpd.GeoDataFrame | None, kind: str) -> tuple[shapely.Point, ...]:
    return () if nodes is None or "kind" not in nodes else tuple(nodes.geometry[nodes["kind"] == kind])


def _drawn_boosters(nodes: gpd.GeoDataFrame | None) -> tuple[shapely.Point, ...]:
    """One that has a head is an earlier design's own choice, which is made afresh."""
    if nodes is None or "kind" not in nodes:
        return ()
    is_new = nodes.reindex(columns=["head_m"])["head_m"].isna()
    return tuple(nodes.geometry[(as_texts(nodes["kind"]).str.casefold() == "booster") & is_new].centroid)


def _given_up(nodes: gpd.GeoDataFrame | None, lines: gpd.GeoDataFrame) -> frozenset[str]:
    """Nodes that no line names any more have lost their pipe. One that is still named, or is new, has only moved."""
    if nodes is None or "node_id" not in nodes:
        return frozenset()
    named = {name for end in ("from_node", "to_node") for name in lines.get(end, ())}
    return frozenset(as_texts(nodes["node_id"])) - named


def with_declared_case(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    declared = {item.name for layer in LAYERS.values() for item in layer.fields} - set(frame.columns)
    return frame.rename(columns={name: name.lower() for name in frame.columns if name.lower() in declared})


def own_fields(frame: gpd.GeoDataFrame, layer: str, keep: tuple[str, ...] = ()) -> gpd.GeoDataFrame:
    results = [item.name for item in LAYERS[layer].fields if item.name not in keep]
    return frame.drop(columns=[*results, "fid"], errors="ignore")
