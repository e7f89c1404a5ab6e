"""Gives pipes, reaches and junctions that an edited design already had their old ids again."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

import geopandas as gpd
import pandas as pd
import shapely

from ...core.log import Log
from ...files.saving.package import read_package
from ...model.methods import CONVEYANCES

Plain = TypeVar("Plain")
_SAME_PLACE_M = 0.5
# These checks name lines as the edited design has them.
_OF_THE_DRAWING = ("edit-", "drawn-")
_NAMING = ("pipe_id", "reach_id", "link_id", "node_id", "from_node", "to_node")


def earlier_ids(design: Path, layers: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    before = read_package(design, ["nodes", *(conveyance.links for conveyance in CONVEYANCES)])
    return same_ids(before, layers) if before["nodes"].crs == layers["nodes"].crs else {}


def same_ids(before: Mapping[str, pd.DataFrame], layers: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """For each id that is to change, the new one. No id of the earlier design passes to another feature."""
    old, new = (nodes[nodes["kind"] == "junction"] for nodes in (before["nodes"], layers["nodes"]))
    ids = _completed(_in_place(old, new, "node_id"), new["node_id"], [*before["nodes"]["node_id"]])
    for conveyance in CONVEYANCES:
        old, new, field = before[conveyance.links], layers[conveyance.links], conveyance.link_id
        matched = _in_place(old, new, field)
        # A line that was only reshaped still joins the same nodes.
        free = old[~old[field].isin(matched.values())].drop_duplicates(field)
        between = dict(zip(zip(free["from_node"], free["to_node"], strict=True), free[field], strict=True))
        for name, start, end in new.loc[~new[field].isin(matched), [field, "from_node", "to_node"]].to_numpy():
            if earlier := between.pop((ids.get(start, start), ids.get(end, end)), None):
                matched[name] = earlier
        ids |= _completed(matched, new[field], [*old[field]])
    return {name: earlier for name, earlier in ids.items() if name != earlier}


def _in_place(old: gpd.GeoDataFrame, new: gpd.GeoDataFrame, field: str) -> dict[str, str]:
    old = old[old[field].fillna("") != ""]
    rows, others = old.sindex.query(new.centroid, "dwithin", distance=new.length.to_numpy() / 2 + _SAME_PLACE_M)
    same = shapely.hausdorff_distance(new.geometry.values[rows], old.geometry.values[others]) <= _SAME_PLACE_M
    pairs = pd.DataFrame({"new": new[field].to_numpy()[rows[same]], "old": old[field].to_numpy()[others[same]]})
    pairs = pairs.iloc[(pairs["new"] != pairs["old"]).argsort(kind="stable")]
    return dict(pairs.drop_duplicates("new").drop_duplicates("old").to_numpy().tolist())


def _completed(matched: dict[str, str], names: Iterable[str], earlier: list[str]) -> dict[str, str]:
    names = list(names)
    retired, taken, ids = set(earlier), {*earlier, *names}, dict(matched)
    for name in (name for name in names if name not in matched and name in retired):
        stem = name.rstrip("0123456789")
        ids[name] = next(fresh for number in count(1) if (fresh := f"{stem}{number}") not in taken)
        taken.add(ids[name])
    return ids


def renamed(ids: dict[str, str], layers: dict[str, pd.DataFrame], figures: Plain, log: Log) -> Plain:
    """Changes the ids in the layers and the findings, and returns the figures with theirs changed."""
    if not ids:
        return figures
    pattern = re.compile(rf"(?<![\w-])({'|'.join(map(re.escape, ids))})(?![\w-])")

    def changed(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: changed(item) for key, item in value.items()}
        if isinstance(value, list):
            return [changed(item) for item in value]
        return pattern.sub(lambda found: ids[found[1]], value) if isinstance(value, str) else value

    for name, layer in layers.items():
        if fields := [field for field in _NAMING if field in layer and len(layer)]:
            layers[name] = layer.assign(**{field: [ids.get(one, one) for one in layer[field]] for field in fields})
    log.findings[:] = [
        one if one.check.rule.startswith(_OF_THE_DRAWING) else replace(one, values=changed(one.values))
        for one in log.findings
    ]
    return changed(figures)
