"""The part of a drawn network that carries water, and what is left over."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph

from ...core.arrays import Flags, Ints
from ...core.log import Check
from ...model.context import Zone
from ...model.tree import Tree
from .graph import DrawnNetwork

CUT_OFF = Check(
    "drawn-cut-off",
    "warning",
    "No water reaches line {feature}: {length:.0f} m of line lie {value:.1f} m from the rest of the network.",
    "Join it to the network, or raise snap_m from {limit:g} m.",
)
ONLY_CROSSES = Check(
    "drawn-cut-off",
    "warning",
    "No water reaches line {feature}: {length:.0f} m of line cross the network without joining it.",
    "End a line at the crossing, or raise snap_m from {limit:g} m to take in the overshoot.",
)
WATERS_NOTHING = Check(
    "drawn-waters-nothing",
    "warning",
    "Line {feature} leads to no outlet in use, so it is not sized or priced.",
    "Put an outlet on it within reach of a plot, or delete it.",
)
REVERSED = Check("drawn-reversed", "note", "Line {feature} was drawn against the flow and was turned.", "Nothing.")


def fed_links(network: DrawnNetwork, sources: Sequence[int]) -> Flags:
    parts = _parts(network.ends, len(network.xy))
    return np.isin(parts[network.ends[:, 0]], parts[list(sources)])


def useful_links(network: DrawnNetwork, among: Flags, needed: Sequence[int]) -> Flags:
    """Those of `among` that remain when dead ends are cut back to the `needed` nodes."""
    kept = among.copy()
    while True:
        loose = np.bincount(network.ends[kept].ravel(), minlength=len(network.xy)) == 1
        loose[list(needed)] = False
        dead = kept & loose[network.ends].any(axis=1)
        if not dead.any():
            return kept
        kept &= ~dead


def unused_lines(zone: Zone, network: DrawnNetwork, fed: Flags, useful: Flags) -> gpd.GeoDataFrame:
    """Names each idle part on the map, and keeps its lines so that no drawing is lost."""
    rows = []
    for check, idle in ((CUT_OFF, ~fed), (WATERS_NOTHING, fed & ~useful)):
        parts = _parts(network.ends[idle], len(network.xy))[network.ends[:, 0]]
        for part in np.unique(parts[idle]):
            links = np.flatnonzero(idle & (parts == part))
            lines = shapely.multilinestrings(network.lines[links])
            gap = shapely.shortest_line(lines, shapely.multilinestrings(network.lines[fed]))
            names = list(dict.fromkeys(network.labels[link] for link in links))
            feature = ", ".join(names[:6]) + (", ..." if len(names) > 6 else "")
            values = (
                {"value": gap.length, "limit": zone.rules.snap_m, "length": lines.length} if check is CUT_OFF else {}
            )
            told = ONLY_CROSSES if check is CUT_OFF and gap.length == 0 else check
            reason = zone.log.add(
                told, gap.coords[0] if check is CUT_OFF else lines, feature=feature, **values
            ).message()
            why = {"zone": zone.name, "reason": reason}
            rows += [
                network.attributes[n] | why | {"drawn_as": network.labels[n], "geometry": network.lines[n]}
                for n in links
            ]
    return gpd.GeoDataFrame(rows, columns=None if rows else ["geometry"], geometry="geometry", crs=zone.site.crs)


def only(network: DrawnNetwork, kept: Flags) -> DrawnNetwork:
    """The network of some of the links, with its nodes numbered afresh."""
    links, used = np.flatnonzero(kept), np.unique(network.ends[kept])
    numbers = np.full(len(network.xy) + 1, -1)
    numbers[used] = np.arange(len(used))
    return replace(
        network,
        xy=network.xy[used],
        ends=numbers[network.ends[links]],
        lines=network.lines[links],
        rows=network.rows[links],
        labels=tuple(network.labels[link] for link in links),
        attributes=tuple(network.attributes[link] for link in links),
        point_nodes=numbers[network.point_nodes],
    )


def loop_links(network: DrawnNetwork) -> Flags:
    return useful_links(network, np.ones(len(network.ends), dtype=bool), [])


def as_tree(zone: Zone, network: DrawnNetwork, source: int, names: Mapping[int, str]) -> Tree:
    """From a connected network with no loop."""
    depth = csgraph.dijkstra(_graph(network.ends, len(network.xy)), directed=False, indices=source, unweighted=True)
    turned = {network.labels[n]: n for n in np.flatnonzero(depth[network.ends[:, 0]] > depth[network.ends[:, 1]])}
    for label, link in turned.items():
        zone.log.add(REVERSED, network.lines[link], feature=label)
    return Tree.from_links(network.xy, network.ends, network.lines, source, names, network.attributes)


def _graph(ends: Ints, nodes: int) -> sparse.csr_matrix:
    return sparse.csr_matrix((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(nodes, nodes))


def _parts(ends: Ints, nodes: int) -> Ints:
    return np.asarray(csgraph.connected_components(_graph(ends, nodes), directed=False)[1])
