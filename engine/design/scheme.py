"""The whole job: a study in, a design out."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.log import Log
from ..core.plain import plain
from ..core.spare_core import spare_core
from ..files.rasters import write_grid
from ..files.saving.checks import checks_layer
from ..files.saving.folder import Writer
from ..files.saving.package import conformed
from ..files.saving.store import PACKAGE, design_writers
from ..model.context import Part, Site
from ..model.design import Design
from ..model.figures.zone import ZoneFigures
from ..model.memory import Memory
from ..model.schema import LAYERS
from ..model.study import Study
from ..site.agronomy.water import mix_on, water_figures
from ..site.levelling.surface import levelled_grid
from ..site.plots.links import link_parcels
from ..works.corridor.clashes import check_clashes
from .district import design_zones
from .drawn.earlier_routes import Routes, save_routes
from .drawn.stable_ids import earlier_ids, renamed
from .marginal import with_marginal_costs
from .plausibility import check_plausibility
from .prepare import Brief, plots_of, read_briefs
from .ranked_plots import Trial
from .results.appraisal import appraisal_of
from .results.background import background_layers, ground_profiles
from .results.easements import easements_layer
from .results.summary import summary_of, zone_figures
from .results.tables import quantities_table
from .rounds import Rounds
from .selection import design_chosen_land
from .yields import check_sources

# The share of a run that reading the site takes.
_READ = 0.15


@dataclass(frozen=True)
class DesignedZone:
    part: Part
    summary: ZoneFigures  # its entry in summary.json


@dataclass(frozen=True)
class Finished:
    design: Design
    site: Site
    routes: Routes | None

    def writers(self, documents: bool, log: Log) -> dict[str, Writer]:
        """Every file of the design's folder, by name."""
        files: dict[str, Writer] = {}
        if self.site.built_ground is not None:
            files["terrain.tif"] = partial(write_grid, self.site.built_ground, self.site.crs)
        if len(self.design.layers["benches"]):
            files["levelled.tif"] = self._write_levelled
        if documents:
            from ..documents.write import document_writers  # matplotlib takes a second to import

            files |= document_writers(self.design)
        writers = design_writers(self.design, files)

        def announced(name: str, done: float, path: Path) -> None:
            log.progress(done, f"Writing {name}")
            writers[name](path)
            if name == PACKAGE and self.routes:
                save_routes(path, self.routes)

        return {name: partial(announced, name, number / len(writers)) for number, name in enumerate(writers)}

    def _write_levelled(self, path: Path) -> None:
        layers = self.design.layers
        write_grid(levelled_grid(layers["benches"], layers["plots"], self.site.ground), self.site.crs, path)


def design_study(study: Study, log: Log, may_fork: bool = False) -> Finished:
    briefs = read_briefs(study, log)
    site, rounds = briefs[0].zone.site, Rounds.of(briefs, log.part(_READ, 1), may_fork)
    with spare_core(may_fork and not (rounds.side_by_side and len(briefs) > 1)):
        plots = rounds.part(0, 0.15).each("Cutting plots", plots_of)
    chosen, selection = design_chosen_land(rounds.part(0.15, 0.97), plots, _designed)
    parts, figures = chosen.works, chosen.figures
    layers = {name: _whole_layer(name, [part.layers.get(name) for part in parts], site) for name in LAYERS}
    layers["catalogue"] = layers["catalogue"].drop_duplicates(ignore_index=True)
    for name, layer in background_layers(site, layers).items():
        layers[name] = conformed(name, layer, site.crs)
    layers["easements"] = conformed("easements", easements_layer(briefs, layers), site.crs)
    _check_whole(briefs, figures, layers, log)
    for design in dict.fromkeys(zone.own.design for zone in study.zones if zone.own.design):
        figures = renamed(earlier_ids(design, layers), layers, figures, log)

    zones = {brief.zone.name: its for brief, its in zip(briefs, figures, strict=True)}
    worth = {"appraisal": appraisal_of(study, zones, layers, log)} | ({"selection": selection} if selection else {})
    sources = {brief.zone.name: brief.zone.source.xy for brief in briefs}
    layers["checks"] = conformed("checks", checks_layer(log.findings, sources, site.crs, study.language), site.crs)
    return Finished(Design(layers, summary_of(study, site.crs, zones, layers) | plain(worth)), site, chosen.routes)


def _designed(rounds: Rounds, plots: list[gpd.GeoDataFrame]) -> Trial:
    works, routes = design_zones(rounds.part(0, 0.95), plots)
    designed = rounds.part(0.95, 1).each("Summing up", _summed_up, works)
    return Trial(plots, [one.part for one in designed], [one.summary for one in designed], routes, rounds.log.findings)


def _check_whole(briefs: list[Brief], figures: list[ZoneFigures], layers: dict[str, pd.DataFrame], log: Log) -> None:
    """Every zone's layers and figures are final here."""
    check_sources(briefs, figures, layers)
    check_clashes(layers, min(brief.zone.rules.crossing_gap_m for brief in briefs), log)
    for brief, its in zip(briefs, figures, strict=True):
        check_plausibility(brief.zone, its, layers["plots"][layers["plots"]["zone"] == brief.zone.name])


def _summed_up(brief: Brief, part: Part) -> DesignedZone:
    zone = brief.zone
    part = with_marginal_costs(zone, part)
    plots = part.layers["plots"]
    water = water_figures(plots, mix_on(plots, brief.parcels, brief.cropping), brief.cropping)
    figures = zone_figures(brief.spec, [zone.source, *brief.more_sources], part, water)
    added = {
        "zones": _zone_row(zone.name, plots, figures),
        "plot_parcels": link_parcels(plots, zone.site.parcels),
        "quantities": quantities_table(zone.name, part),
        "profiles": ground_profiles(zone, part.layers),
    }
    return DesignedZone(replace(part, layers=part.layers | added), figures)


def _zone_row(name: str, plots: gpd.GeoDataFrame, figures: ZoneFigures) -> gpd.GeoDataFrame:
    row = {field.name: [figures.get(field.name, np.nan)] for field in LAYERS["zones"].fields} | {"zone": [name]}
    shapes = plots.geometry.to_numpy()
    outline = Memory("zone outline").recall(shapes, lambda: shapely.union_all(shapes, grid_size=0.001))
    return gpd.GeoDataFrame(row, geometry=[outline], crs=plots.crs)


def _whole_layer(name: str, frames: list[pd.DataFrame | None], site: Site) -> pd.DataFrame:
    filled = [conformed(name, frame, site.crs) for frame in frames if frame is not None and len(frame)]
    if len(filled) > 1:
        return pd.concat(filled, ignore_index=True)
    return filled[0] if filled else conformed(name, None, site.crs)
