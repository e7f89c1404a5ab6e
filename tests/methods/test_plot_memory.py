import importlib

import pandas as pd
import pyproj
import pytest
import shapely
from shapely import box

from ardeusi.engine.model import memory
from ardeusi.engine.model.context import Site, Source
from ardeusi.engine.model.doses import read_doses
from ardeusi.engine.model.rules import Rules
from support.plots import CRS, ground_of, layer_of
from support.zones import zone_of

SLOPE = ground_of(lambda x, y: 0.01 * x)
NAMES = ["P1", "P2", "P3"]
EDITS = {
    "nothing": ({}, 0),
    "hydrant": ({"hydrant": (400, 130)}, 1),
    "shape": ({"width": 150}, 1),
    "dose": ({"doses": "30/4"}, 1),
    "need": ({"q_ls_ha": 1.2}, 1),
    "road": ({"roads": shapely.LineString([(100, -50), (100, 200)])}, 3),
    "pump": ({"pump": False}, 0),
}


def laid_out(method, hydrant=(400, 0), width=200, doses="25/4", q_ls_ha=0.9, roads=None, pump=True):
    """The arguments change the last plot, or the zone."""
    shapes = box(0, 0, 200, 130), box(200, 0, 400, 130), box(400, 0, 400 + width, 130)
    plots = layer_of(*shapes, plot_id=NAMES, node_id=NAMES).assign(
        served=True,
        reason="",
        infil_mm_h=22.0,
        texture="light",
        season_mm=500.0,
        row_m=5.0,
        q_ls_ha=[0.9, 0.9, q_ls_ha],
        doses=[read_doses(text) for text in ("25/4", "25/4", doses)],
    )
    stream = shapely.LineString([(310, -50), (290, 200)])
    site = Site(pyproj.CRS(CRS), SLOPE, plots, stream, roads or shapely.MultiLineString())
    zone = zone_of("Z", method, Source((0, 0), 0, pump), site, Rules())
    watering = importlib.import_module(f"ardeusi.engine.methods.{method}.watering").WATERING(zone.rules)
    hydrants = layer_of(*shapely.points([(0, 0), (200, 0), hydrant]), node_id=NAMES)
    return watering.lay_out(zone, watering.with_outlet_flows(zone, plots), hydrants), zone.log.findings


@pytest.mark.parametrize(("method", "module"), [("sprinkler", "sprinkler.layout"), ("drip", "drip.watering")])
def test_a_recompute_designs_only_the_changed_plots_and_equals_a_cold_one(monkeypatch, method, module):
    module, designed = importlib.import_module(f"ardeusi.engine.methods.{module}"), []
    name, note = ("design_plots", designed.extend) if method == "sprinkler" else ("design_plot", designed.append)
    design = getattr(module, name)
    monkeypatch.setattr(module, name, lambda sites, *rest: note(sites) or design(sites, *rest))
    monkeypatch.setattr(memory, "_runs", [{}])
    assert laid_out(method)[1]
    first = memory._runs[0]
    for name, (edit, redone) in EDITS.items():
        memory._runs[:] = []
        cold, cold_findings = laid_out(method, **edit)
        memory._runs[:] = [{}, first]
        designed.clear()
        warm, warm_findings = laid_out(method, **edit)
        assert len(designed) == redone, name
        assert (warm.figures, warm.quantities, warm_findings) == (cold.figures, cold.quantities, cold_findings)
        for layer, rows in cold.layers.items():
            pd.testing.assert_frame_equal(warm.layers[layer], rows, check_exact=True)
