"""A surface method as the chain meets it: the runs' direction and length, the levelling, then the streams."""

import math
from dataclasses import dataclass
from itertools import product
from typing import ClassVar, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import Floats, Geometries
from ...hydraulics.surface_flow import FLATTEST_FLOW, M3_MIN_IN_L_S
from ...model.context import Part, Zone, priced
from ...model.ground import Ground
from ...model.methods import Method
from ...model.rules import Rules
from ...site.levelling.benches import Arrangement, PlotSurvey, design_benches, left_of, survey_plots
from ...site.levelling.surface import bench_layer, cut_and_fill_layer
from ..watering import Watering
from .checks import check_efficiency, check_feeders, check_levelling
from .ditches import farm_ditches
from .runs import Conditions, Runs

_MOST_POINTS, _FEWEST_POINTS, _POINTS_IN_ALL = 500, 120, 200_000
_PLOTS_AT_ONCE = 25
_SQUARISH = 0.7  # of the rectangle round it
_OVERRUN = 0.1  # of one run, by which a plot may be deeper than its rows


class Soaking(NamedTuple):
    texture: str
    infiltration_mm_h: float
    net_dose_mm: float


class TableRun(NamedTuple):
    length_m: float
    width_m: float
    flow_l_s: float


@dataclass(frozen=True)
class Layout:
    """An arrangement of one plot's runs. `table` is set where the table gives them."""

    plot: int
    arrangement: Arrangement
    ground_slope: float
    run_m: float
    shortened: bool
    table: TableRun | None


class SurfaceWatering(Watering):
    method: ClassVar[Method]
    hydraulics: ClassVar[type[Runs]]

    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        self.runs = self.hydraulics(rules, self.method.efficiency(rules))

    def table_run(self, soil: Soaking, slope: float) -> TableRun | None:
        return None

    def row_depth_m(self, plots: gpd.GeoDataFrame, ground: Ground) -> float:
        """One run for the land's median slope by area, or several where runs are short."""
        slopes = np.hypot(*ground.planes(plots.geometry.to_numpy()).T)
        order = np.argsort(slopes)
        covered = np.cumsum(plots.area.to_numpy()[order])
        median = self._graded(slopes[order][np.searchsorted(covered, covered[-1] / 2)])
        texture, rate = plots.area.groupby([plots["texture"], plots["infil_mm_h"]]).sum().idxmax()
        soil = Soaking(texture, rate, plots["net_mm"].max())
        table = self.table_run(soil, median)
        length = table.length_m if table else self.runs.longest_m(rate, soil.net_dose_mm, median)
        return length * math.ceil(self.rules.min_tertiary_spacing_m / length - 1e-9)

    def lay_out(self, zone: Zone, plots: gpd.GeoDataFrame, outlets: gpd.GeoDataFrame) -> Part:
        served = plots[plots["served"]]
        turnouts = outlets.drop_duplicates("node_id").set_index("node_id").loc[served["node_id"]]
        places, water_m = turnouts.get_coordinates().to_numpy(), turnouts["head_m"].to_numpy()
        layouts, benches = self._levelled(zone, served, places, water_m)
        if not layouts:
            return Part({"plots": plots.assign(level_m3=np.nan), "field_lines": _ditch_layer([], plots)})
        laid = served.iloc[[layout.plot for layout in layouts]]
        fields = _levelling_fields(layouts, benches)
        fields = fields.assign(**self._stream_fields(laid, layouts, fields["run_slope"].to_numpy())).set_axis(
            laid.index
        )
        plots = plots.assign(**fields.reindex(plots.index))
        fed_from = places[[layout.plot for layout in layouts]]
        downs, breaks = (
            np.array([one.arrangement.direction for one in layouts]),
            [one.arrangement.breaks for one in layouts],
        )
        by_plot = farm_ditches(laid.geometry.to_numpy(), downs, breaks, fed_from)
        ditches = [
            {"plot_id": name, "zone": zone.name, "q_ls": q_ls, "geometry": line}
            for name, q_ls, own in zip(laid["plot_id"], laid["q_ls"], by_plot, strict=True)
            for line in own
        ]
        lines = _ditch_layer(ditches, plots)
        check_levelling(zone, plots.loc[laid.index], benches, self.runs.grades)
        check_feeders(zone, laid, benches, fed_from)
        check_efficiency(zone, plots.loc[laid.index], self.runs.efficiency)
        bill = [
            priced("field works", "farm ditch", "m", lines.length.sum(), "farm_ditch_price_m", self.rules),
            priced("field works", "land levelling", "m³", plots["level_m3"].sum(), "cut_price_m3", self.rules),
            priced(
                "field works", "bank between benches", "m", benches["bank_m"].sum(), "bench_edge_price_m", self.rules
            ),
        ]
        benches = benches.drop(columns=["layout", "bank_m"]).assign(zone=zone.name)
        cut_and_fill = cut_and_fill_layer(benches, zone.ground).assign(zone=zone.name)
        layers = {"plots": plots, "field_lines": lines, "benches": benches, "cut_fill": cut_and_fill}
        return Part(layers, quantities=[row for row in bill if row.quantity > 0])

    def _levelled(
        self, zone: Zone, plots: gpd.GeoDataFrame, turnouts: Floats, water_m: Floats
    ) -> tuple[list[Layout], gpd.GeoDataFrame]:
        """Each plot's cheapest layout, and the benches, whose `layout` numbers them."""
        shapes, ids = plots.geometry.to_numpy(), plots["plot_id"].to_numpy()
        layouts = self._candidates(zone.ground, plots, turnouts, water_m)
        least_cost, leading, layers = np.full(len(plots), np.inf), dict[int, int](), []
        # Short runs need more ditches, so few are worth levelling once the cost of long ones is known.
        for shortened, batch in product((False, True), range(math.ceil(len(plots) / _PLOTS_AT_ONCE))):
            tried = [
                number
                for number, one in enumerate(layouts)
                if (one.shortened, one.plot // _PLOTS_AT_ONCE) == (shortened, batch)
                and not (shortened and one.arrangement.least_cost(self.rules) >= least_cost[one.plot])
            ]
            if not tried:
                continue
            arrangements, rows = [layouts[n].arrangement for n in tried], np.array([layouts[n].plot for n in tried])
            benches = design_benches(arrangements, self.runs.grades, self.rules)
            cost = np.bincount(benches.arrangement, benches.cost)
            cheapest = pd.Series(cost).groupby(rows).idxmin().to_numpy()
            if len(better := cheapest[cost[cheapest] < least_cost[rows[cheapest]]]):
                least_cost[rows[better]] = cost[better]
                numbers = np.array(tried)[better]
                leading |= zip(rows[better].tolist(), numbers.tolist(), strict=True)
                layer = bench_layer(benches, arrangements, better, shapes[rows], ids[rows])
                layers.append(layer.assign(layout=numbers[layer["layout"]]))
        if not leading:
            return [], gpd.GeoDataFrame()
        chosen, layer = sorted(leading.values()), pd.concat(layers).sort_values("layout", kind="stable")
        layer = layer[layer["layout"].isin(chosen)].reset_index(drop=True).set_crs(plots.crs)
        return [layouts[number] for number in chosen], layer.assign(layout=np.searchsorted(chosen, layer["layout"]))

    def _candidates(self, ground: Ground, plots: gpd.GeoDataFrame, turnouts: Floats, water_m: Floats) -> list[Layout]:
        if plots.empty:
            return []
        points = int(np.clip(_POINTS_IN_ALL / len(plots), _FEWEST_POINTS, _MOST_POINTS))
        soils = [Soaking(*row) for row in plots[["texture", "infil_mm_h", "net_mm"]].itertuples(index=False)]
        shapes = plots.geometry.to_numpy()
        rises = ground.planes(shapes)
        surveys = survey_plots(shapes, _downhill(shapes, rises, turnouts), ground, points)
        each = zip(surveys, shapely.area(shapes), rises, soils, water_m, strict=True)
        return [layout for row, plot in enumerate(each) for layout in self._layouts(row, *plot)]

    def _layouts(
        self, row: int, survey: PlotSurvey, area_m2: float, rise: Floats, soil: Soaking, water_m: float
    ) -> list[Layout]:
        """Down the slope and across it; in runs of full length, and of a half and a quarter of that."""
        slope, down, layouts = math.hypot(*rise), survey.axis, []
        if not survey.area_m2.any():
            return []
        for direction in (down, left_of(down) * (1 if rise @ left_of(down) <= 0 else -1)):
            along = survey.xy @ direction
            inner = along[survey.area_m2 > 0]
            # Spikes do not count as depth. A rectangle ends 1.73 standard deviations from its middle.
            middle, spread = inner.mean(), 1.9 * inner.std()
            near, far = max(middle - spread, along.min()), min(middle + spread, along.max())
            depth, fall = max(far - near, area_m2**0.5 / 20), self._graded(float(-rise @ direction))
            if table := self.table_run(soil, fall):
                rows = max(round(depth / table.length_m), 1)
            else:
                rows = max(math.ceil(depth / self.runs.longest_m(*soil[1:], fall) - _OVERRUN), 1)
            for times in (times for times in (1, 2, 4) if times == 1 or depth / (times * rows) >= self.rules.min_run_m):
                run = depth / (times * rows)
                breaks = (near + far - depth) / 2 + run * np.arange(1, times * rows)
                arrangement = Arrangement(survey, direction, breaks, water_m - self.rules.field_head_m)
                shorter = table and table._replace(flow_l_s=table.flow_l_s / times)
                layouts.append(Layout(row, arrangement, slope, run, times > 1, shorter))
        return layouts

    def _graded(self, fall: float) -> float:
        grades = self.runs.grades
        return float(min(max(fall, grades.least_fall), grades.most_fall))

    def _stream_fields(self, plots: gpd.GeoDataFrame, layouts: list[Layout], slope: Floats) -> dict[str, Floats]:
        length, dose = np.array([layout.run_m for layout in layouts]), plots["net_mm"].to_numpy() / 1000
        field = Conditions(plots["infil_mm_h"].to_numpy(), dose, slope, length)
        by_table, flow = np.array([layout.table is not None for layout in layouts]), self.runs.best(field).flow
        width, flow_l_s = np.array(
            [
                layout.table[1:] if layout.table else (self.runs.width_m(best), self.runs.flow_l_s(best))
                for layout, best in zip(layouts, flow, strict=True)
            ]
        ).T
        balance = self.runs.balance(field, np.where(by_table, flow_l_s / width / M3_MIN_IN_L_S, flow))
        # The table's strip is run until it has had the gross dose, as by hand.
        cutoff = np.where(by_table, dose / self.runs.efficiency * length / balance.flow, balance.cutoff_min)
        rows = np.array([len(layout.arrangement.breaks) + 1 for layout in layouts])
        return {
            "strip_l_m": length,
            "strip_w_m": width,
            "strip_ls": flow_l_s,
            "strips": rows * np.ceil(plots.area.to_numpy() / (rows * length) / width - 0.5).clip(min=1),
            "by_table": by_table,
            "intake_min": balance.intake_min,
            "advan_min": np.where(np.isfinite(balance.advance_min), balance.advance_min, np.nan),
            "cutoff_min": np.where(np.isfinite(cutoff), cutoff, np.nan),
            "run_eff": balance.efficiency,
        }


def _levelling_fields(layouts: list[Layout], benches: gpd.GeoDataFrame) -> pd.DataFrame:
    of_plot = benches.assign(falls=benches["slope"] * benches["area_m2"]).groupby("layout")
    east, north = np.array([layout.arrangement.direction for layout in layouts]).T
    return pd.DataFrame(
        {
            "slope": [layout.ground_slope for layout in layouts],
            "azimuth": np.degrees(np.arctan2(east, north)) % 360,
            "run_slope": of_plot["falls"].sum() / of_plot["area_m2"].sum(),
            "benches": of_plot.size(),
            "level_m3": of_plot["cut_m3"].sum(),
            "fill_m3": of_plot["fill_m3"].sum(),
            "cut_max_m": of_plot["cut_max_m"].max(),
        }
    )


def _ditch_layer(ditches: list[dict[str, object]], plots: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    lines = gpd.GeoDataFrame(ditches, columns=None if ditches else ["geometry"], geometry="geometry", crs=plots.crs)
    return lines.assign(kind="farm ditch", length_m=lines.length)


def _downhill(shapes: Geometries, rises: Floats, turnouts: Floats) -> Floats:
    """Or away from the turnout, on level ground."""
    onward = shapely.get_coordinates(shapely.centroid(shapes)) - turnouts + 1e-6
    downs = np.where(np.hypot(*rises.T)[:, None] > FLATTEST_FLOW, -rises, onward)
    downs /= np.hypot(*downs.T)[:, None]
    envelopes = shapely.oriented_envelope(shapes)
    squarish = shapely.area(shapes) > _SQUARISH * shapely.area(envelopes)
    return np.array(list(map(_squared_to_sides, downs, envelopes, squarish)))


def _squared_to_sides(down: Floats, envelope: shapely.Geometry, squarish: bool) -> Floats:
    """Runs lie parallel to a side of a squarish plot, and of another where that is within 30 degrees of the fall."""
    sides = np.diff(shapely.get_coordinates(envelope), axis=0)
    sides /= np.maximum(np.hypot(*sides.T), 1e-9)[:, None]
    nearest = sides[(sides @ down).argmax()]
    return nearest if squarish or nearest @ down > math.cos(math.radians(30)) else down
