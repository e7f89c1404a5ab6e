"""Layouts of mains: their yearly cost against two plain trees, and the search alone against known shortest trees."""

import csv

import numpy as np
import shapely
from _common import print_table, shared, timed

from ardeusi.engine.core.log import Log
from ardeusi.engine.design.prepare import plots_of, read_briefs
from ardeusi.engine.files.study.read import read_study
from ardeusi.engine.routing.branches import Branches, Task
from ardeusi.engine.routing.graph import Graph
from ardeusi.engine.routing.search import best_tree
from ardeusi.engine.works.layout.hydrants import place_hydrants
from ardeusi.engine.works.layout.layouts import Layouts
from ardeusi.engine.works.layout.needs import with_first_needs
from ardeusi.engine.works.mains.estimate import yearly_cost

SITES = ("little-river", "brittany")


def site_row(site: str) -> list[str]:
    """The plain trees use the same graph and factor across plots, and are straightened and sized in the same way.

    Their forks stay where their own rule put them: moving forks by flow is part of the search that is on trial.
    As in a design, the search knows only a guess of each plot's need, and the trees are sized for the real ones.
    """
    (brief,) = read_briefs(read_study(shared(f"sites/{site}/study.toml")), Log())
    zone, watering = brief.zone, brief.watering
    plots, hydrants = place_hydrants(zone, with_first_needs(zone, watering.with_outlet_flows(zone, plots_of(brief))))
    layouts = Layouts.of(zone, plots, hydrants)
    laid_out = watering.lay_out(zone, layouts.plots, hydrants).layers["plots"]
    task, spans = layouts.task, layouts.corridors.spans
    metres = spans.length + (zone.rules.across_plot_factor - 1) * spans.across
    plain = Task.shortest(Graph(task.graph.size, task.graph.ends, metres), task.root, task.terminals)
    # Trees of all but equal length differ in cost, so the cheapest of three searches stands for the shortest.
    shortest = [best_tree(plain, effort).edges for effort in (1, 2, 4)]
    direct = plain.graph.search(np.array([task.root])).edges_to_all(task.terminals)
    ours, seconds = timed(layouts.best)
    trees = [layouts.drawn(Branches(task, edges), ease_forks=False) for edges in (*shortest, direct)] + [ours]
    priced = [(yearly_cost(zone, laid_out, tree, thorough=True), tree) for tree in trees]
    costs, trees = zip(min(priced[:-2], key=lambda pair: pair[0]), *priced[-2:], strict=True)
    across = shapely.intersection(ours.lines[1:], shapely.union_all(plots.buffer(-10).values))
    return [
        f"{site}, {len(hydrants)} hydrants",
        *(f"{cost:,.0f} ({tree.lengths.sum() / 1000:.1f} km)" for cost, tree in zip(costs, trees, strict=True)),
        f"{100 * (1 - costs[2] / min(costs[:2])):.1f} %",
        f"{100 * shapely.length(across).sum() / ours.lengths.sum():.1f} %",
        f"{seconds:.1f}",
    ]


def steiner_task(name: str) -> Task:
    lines = [line.split() for line in shared(f"networks/steiner/{name}").read_text().splitlines()]
    edges, terminals = (np.array([line[1:] for line in lines if line[:1] == [kind]], dtype=int) for kind in "ET")
    graph = Graph(edges[:, :2].max(), edges[:, :2] - 1, edges[:, 2].astype(float))
    return Task.shortest(graph, terminals[0, 0] - 1, terminals[1:, 0] - 1)


def steiner_rows() -> list[list[str]]:
    rows, excesses = [], []
    for known in csv.DictReader(shared("networks/steiner/optima.csv").read_text().splitlines()):
        task = steiner_task(known["file"])
        found = best_tree(task, effort=1).cost
        excesses.append(100 * (found / int(known["optimum"]) - 1))
        size = [known[column] for column in ("file", "nodes", "terminals", "optimum")]
        rows.append([*size, f"{found:.0f}", f"{excesses[-1]:.2f} %"])
    return [*rows, ["Mean (target: at most 1 %)", "", "", "", "", f"{np.mean(excesses):.2f} %"]]


if __name__ == "__main__":
    print_table(
        (
            "Yearly cost of pipes, station and energy",
            "Minimum-length tree",
            "Shortest-path tree",
            "Ardeusi",
            "Saving (target: at least 8 %)",
            "Across plots (target: at most 10 %)",
            "CPU s",
        ),
        map(site_row, SITES),
    )
    print_table(("Steiner instance", "Nodes", "Terminals", "Optimum", "Ardeusi", "Excess"), steiner_rows())
