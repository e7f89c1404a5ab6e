"""What the chain asks of a method. One object serves one zone, and reads its tables when it is made."""

import importlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import replace

import geopandas as gpd
import numpy as np

from ..core.errors import InputError, Problems
from ..core.language import tell
from ..core.log import Log
from ..model.agronomy import Climate
from ..model.context import Part, Zone
from ..model.ground import Ground
from ..model.methods import METHODS, Method
from ..model.parts import combined, stacked
from ..model.rules import Rules
from ..works.mains.costs import merged_rows

OTHERS_NEED = "others_need_m"
"""While a method has its plots: the highest head that the zone's other methods are likely to need."""


class Watering(ABC):
    def __init__(self, rules: Rules) -> None:
        self.rules = rules

    def check_climate(self, climate: Climate, log: Log) -> None:  # noqa: B027
        """Warn of weather that does not suit the method."""

    def row_depth_m(self, plots: gpd.GeoDataFrame, ground: Ground) -> float | None:
        """How deep the rows of plots should be down the slope, if at all. `plots` are parcels with their needs."""
        return None

    def with_outlet_flows(self, zone: Zone, plots: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """A first `q_ls` for placing hydrants. Canals set their turnouts' flows themselves, in whole streams."""
        return plots

    @abstractmethod
    def lay_out(self, zone: Zone, plots: gpd.GeoDataFrame, outlets: gpd.GeoDataFrame) -> Part:
        """All that stands inside the served plots, each fed from the outlet that its `node_id` names.

        On pipes this comes before the mains, and gives each plot its `q_ls`, `need_m` and `work_m`. On canals it comes
        after them, and the outlets' `head_m` is the water level.
        """


class ZoneWatering(Watering):
    """All of a zone's methods as one. Each gets only the plots whose `method` names it, in a zone of that method."""

    def __init__(self, method: Method, rules: Rules) -> None:
        super().__init__(rules)
        self.method = method
        self._made: dict[str, Watering] = {}

    def of(self, method: Method) -> Watering:
        if method.name not in self._made:
            kind = importlib.import_module(f".{method.folder}.watering", __package__).WATERING
            self._made[method.name] = kind(self.rules)
        return self._made[method.name]

    def check_climate(self, climate: Climate, log: Log) -> None:
        for watering in self._made.values():
            watering.check_climate(climate, log)

    def row_depth_m(self, plots: gpd.GeoDataFrame, ground: Ground) -> float | None:
        """That of the method with most land."""
        names = _method_names(plots, self.method)
        name = plots.area.groupby(names).sum().idxmax()
        return self.of(METHODS[name]).row_depth_m(plots[names == name], ground)

    def with_outlet_flows(self, zone: Zone, plots: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        shares = [(rows, self.of(own.method).with_outlet_flows(own, some)) for own, rows, some in _split(zone, plots)]
        return _rejoined(shares, plots)

    def lay_out(self, zone: Zone, plots: gpd.GeoDataFrame, outlets: gpd.GeoDataFrame) -> Part:
        shares = [(rows, self.of(own.method).lay_out(own, some, outlets)) for own, rows, some in _split(zone, plots)]
        whole = combined(part for _, part in shares)
        whole.quantities = merged_rows(whole.quantities)
        whole.layers["plots"] = _rejoined([(rows, part.layers["plots"]) for rows, part in shares], plots)
        return whole


def watering_of(method: Method, rules: Rules, in_use: Iterable[Method] = ()) -> ZoneWatering:
    """For a zone of this method. Raises `InputError` for faults in the tables or settings of the methods in use."""
    watering, problems = ZoneWatering(method, rules), Problems()
    for one in list(in_use) or [method]:
        with problems.collecting():
            watering.of(one)
    problems.raise_if_any()
    return watering


def _method_names(plots: gpd.GeoDataFrame, usual: Method) -> np.ndarray:
    """Plots that come as a layer may lack the field, or name a method that this conveyance cannot serve."""
    names = plots["method"].fillna("").to_numpy() if "method" in plots else np.full(len(plots), "")
    usable = [name for name, method in METHODS.items() if method.conveyance == usual.conveyance]
    if strays := sorted(set(names) - {"", *usable}):
        raise InputError(
            tell(
                "Some plots have the method '{name}', and this step serves {methods}. Run water-needs on them with one "
                "of those.",
                name=strays[0],
                methods=", ".join(usable),
            ),
            key="plots",
        )
    return np.where(names == "", usual.name, names)


def _split(zone: Zone, plots: gpd.GeoDataFrame) -> Iterator[tuple[Zone, np.ndarray, gpd.GeoDataFrame]]:
    """For each method: the zone as it sees it, the rows of its plots, and those plots."""
    names, done = _method_names(plots, zone.method), 0
    for name in sorted(set(names) or {zone.method.name}, key=list(METHODS).index):
        rows = np.flatnonzero(names == name)
        log = zone.log.part(*np.array([done, done + len(rows)]) / max(len(plots), 1))
        done += len(rows)
        some = plots.iloc[rows].reset_index(drop=True).assign(method=name)
        if "need_m" in plots and len(rows) < len(plots):
            some[OTHERS_NEED] = plots["need_m"][(names != name) & plots["served"]].max()
        yield replace(zone, method=METHODS[name], log=log), rows, some


def _rejoined(shares: list[tuple[np.ndarray, gpd.GeoDataFrame]], plots: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """In the order of `plots`, and with their index."""
    order = np.argsort(np.concatenate([rows for rows, _ in shares]))
    return (
        stacked([frame for _, frame in shares])
        .iloc[order]
        .set_axis(plots.index)
        .drop(columns=OTHERS_NEED, errors="ignore")
    )
