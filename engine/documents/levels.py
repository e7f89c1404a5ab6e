"""The levels of pipes, canals and drains along their length."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ..core.arrays import Floats
from .runs import Alignment
from .scheme import Scheme

_BREAKS = ("tank", "reservoir", "prv", "booster")  # whose own head is that of their far side
_FEEDS = ("source", *_BREAKS)


def stepped(run: Alignment, upstream: Any, downstream: Any) -> tuple[Floats, Floats]:
    """Chainages and levels of a line that is straight within each link, and may step at a node."""
    return np.repeat(run.chainages, 2)[1:-1], np.column_stack([upstream, downstream]).astype(float).ravel()


def working_heads(scheme: Scheme, pipe: Any) -> tuple[float, float]:
    """At a pipe's two ends. Ahead of a valve, tank or booster, the loss tells."""
    start, end = scheme.nodes[pipe.from_node], scheme.nodes[pipe.to_node]
    return start.head_m, start.head_m - pipe.loss_m if end.kind in _BREAKS else end.head_m


def static_heads(scheme: Scheme) -> dict[str, float]:
    """Of each pipe when nothing flows: the highest of the sources, full tanks and valve settings that feed it."""
    rows = scheme.layer("pipes")
    if rows["rest_m"].notna().all():  # Format 1 lacks it.
        return dict(zip(rows["pipe_id"], rows["rest_m"], strict=True))
    pipes, touching = list(rows.itertuples(index=False)), defaultdict(list)
    for pipe in pipes:
        touching[pipe.from_node].append(pipe)
        if scheme.nodes[pipe.to_node].kind not in _BREAKS:
            touching[pipe.to_node].append(pipe)
    feeds = {node.node_id: _at_rest(scheme, node) for node in scheme.nodes.values() if node.kind in _FEEDS}
    heads: dict[str, float] = {}
    for feed in sorted(feeds, key=lambda node: -feeds[node]):
        waiting = list(touching[feed])
        while waiting:
            pipe = waiting.pop()
            if pipe.pipe_id not in heads:
                heads[pipe.pipe_id] = feeds[feed]
                ends = (node for node in (pipe.from_node, pipe.to_node) if node not in feeds)
                waiting += [other for node in ends for other in touching[node]]
    return heads


def _at_rest(scheme: Scheme, node: Any) -> float:
    zone = scheme.zones[node.zone]
    return float(zone["storage"]["top_level_m"] if node.kind == "tank" and "storage" in zone else node.head_m)


def built_levels(scheme: Scheme, run: Alignment, closely: bool = True) -> list[Floats]:
    """For each link, rows of x, y, chainage, ground, and the level of the bed or invert.

    There is a row at each vertex and change of grade. A pipe that was saved with no inverts follows the ground at its
    depth, `closely` or from vertex to vertex.
    """
    profile, depth, links = scheme.ground_along(run), scheme.rules_of(run.zone).pipe_depth_m, []
    for link_id, link, start in zip(run.ids, run.links, run.chainages, strict=False):
        buried = run.kind == "main" or (run.kind == "canal" and link.section == "pipe")
        xy = shapely.get_coordinates(link.geometry)
        vertices = np.append(0, np.hypot(*(xy[1:] - xy[:-1]).T).cumsum())
        along = vertices = vertices * link.length_m / max(vertices[-1], 1e-9)
        inverts = scheme.profile(link_id, "invert_m") if buried else None
        if buried:
            sampled = profile[0][(profile[0] > start) & (profile[0] < start + link.length_m)] - start
            more = sampled[: len(sampled) * closely] if inverts is None else _grade_changes(*inverts)
            along = np.sort(np.append(vertices, more[np.abs(more[:, None] - vertices).min(axis=1) > 0.05]))
        ground = np.interp(start + along, *profile)
        if inverts is not None:
            built = np.interp(along, *inverts)
        elif run.kind == "main":
            built = ground - depth - link.di_mm / 1000
        else:
            built = np.interp(along, along[[0, -1]], (link.bed_up_m, link.bed_dn_m))
            if buried:
                built[1:-1] = np.minimum(built, ground - depth - link.di_mm / 1000)[1:-1]
        x, y = (np.interp(along, vertices, values) for values in xy.T)
        links.append(np.array([x, y, start + along, ground, built]).T)
    return links


def _grade_changes(along: Floats, levels: Floats) -> Floats:
    if len(along) < 3:
        return along
    return np.asarray(shapely.get_coordinates(shapely.simplify(shapely.linestrings(along, levels), 0.002))[:, 0])


def with_heights(scheme: Scheme) -> Scheme:
    """In 3D: contours, nodes and structures on the ground, pipes at their invert, channels at their bed."""
    layers = dict(scheme.design.layers)
    for name in ("contours", "nodes", "structures"):
        rows = scheme.layer(name)
        shapes, known = np.array(rows.geometry.values, dtype=object), rows["z_m"].notna().to_numpy()
        shapes[known] = shapely.force_3d(shapes[known], rows["z_m"].to_numpy()[known])
        layers[name] = rows.set_geometry(shapes, crs=rows.crs)
    raised = {
        link: shapely.linestrings(points[:, [0, 1, 4]].round(3) if np.isfinite(points).all() else points[:, :2])
        for run in (*scheme.runs, *scheme.drain_runs)
        for link, points in zip(run.ids, built_levels(scheme, run), strict=True)
    }
    for name, key in (("pipes", "pipe_id"), ("canals", "reach_id"), ("drains", "drain_id")):
        rows = scheme.layer(name)
        layers[name] = rows.set_geometry(np.array([raised.get(link) for link in rows[key]], dtype=object), crs=rows.crs)
    return Scheme(replace(scheme.design, layers=layers), scheme.say, scheme.drawing)
