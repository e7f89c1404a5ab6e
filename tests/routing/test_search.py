"""The search for trees, against exhaustive answers on small graphs and published ones on larger."""

import csv
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import spatial
from scipy.sparse import csgraph

from ardeusi.engine.routing.branches import Branches, Task
from ardeusi.engine.routing.graph import Graph
from ardeusi.engine.routing.improve import improved
from ardeusi.engine.routing.search import best_tree
from ardeusi.engine.routing.skeleton import Skeleton
from ardeusi.engine.routing.starts import first_tree
from ardeusi.engine.works.layout.cover import cheapest_cover, matched
from support.shared import shared

SEEDS = st.integers(0, 10_000)


def random_graph(seed, size):
    xy = np.random.default_rng(seed).uniform(0, 100, (size, 2))
    triangles = spatial.Delaunay(xy).simplices
    ends = np.unique(np.sort(np.r_[triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]), axis=0)
    graph = Graph(size, ends, np.hypot(*(xy[ends[:, 0]] - xy[ends[:, 1]]).T))
    matrix = np.zeros((size, size))
    matrix[tuple(ends.T)] = graph.weight
    return graph, csgraph.floyd_warshall(matrix, directed=False)


def root_of_load(loads):
    return np.sqrt(np.maximum(loads[:, 0], 0)) + 0.1


@given(SEEDS)
def test_a_search_from_several_starts_agrees_with_floyd_warshall(seed):
    graph, distance = random_graph(seed, 25)
    starts, offsets = np.array([3, 11]), np.array([-20.0, 15.0])
    paths = graph.search(starts, offsets, rate=2.0)
    assert paths.cost == pytest.approx((offsets[:, None] + 2 * distance[starts]).min(axis=0))
    first = paths.nodes_to(20)[0]
    assert 2 * graph.weight[paths.edges_to(20)].sum() + offsets[starts == first] == pytest.approx(paths.cost[20])


@given(SEEDS)
def test_two_terminals_fork_at_the_best_node_for_their_flows(seed):
    graph, distance = random_graph(seed, 30)
    loads = np.array([[9.0], [1.0]])
    rates = root_of_load(np.r_[[[10.0]], loads])
    found = best_tree(Task(graph, 0, np.array([1, 2]), loads, root_of_load), effort=1)
    assert found.cost == pytest.approx((rates @ distance[:3]).min())


@given(SEEDS)
def test_the_search_keeps_a_whole_tree_and_never_makes_it_dearer(seed):
    graph, distance = random_graph(seed, 60)
    task = Task(graph, 0, np.arange(1, 13), np.arange(1.0, 13)[:, None], root_of_load)
    start = first_tree(task)
    tree = improved(start)
    assert set(range(13)) <= set(tree.node) and len(set(tree.edges)) == len(tree) - 1
    assert tree.link_load[0, 0] == pytest.approx(78)
    # The price is concave, so no tree beats every flow going its shortest way at the rate of the whole.
    assert task.loads[:, 0] @ distance[0, 1:13] / np.sqrt(78) <= tree.cost <= start.cost


@given(SEEDS)
def test_a_skeleton_keeps_the_ways_from_the_root_and_prices_a_tree_as_the_whole_graph_does(seed):
    graph, distance = random_graph(seed, 80)
    task = Task(graph, 0, np.arange(1, 9), np.arange(1.0, 9)[:, None], root_of_load)
    skeleton = Skeleton.of(task)
    small = skeleton.task
    assert small.graph.size < graph.size
    assert small.graph.search(np.array([small.root])).cost[small.terminals] == pytest.approx(distance[0, 1:9])
    tree = first_tree(small)
    whole = Branches(task, skeleton.edges_of(tree))
    assert whole.complete and whole.cost == pytest.approx(tree.cost)


def test_two_links_from_the_root_come_to_share_a_trunk():
    graph = Graph(4, np.array([[0, 1], [0, 2], [0, 3], [1, 3], [2, 3]]), np.array([10.0, 10, 6, 6, 6]))
    assert improved(Branches(Task.shortest(graph, 0, np.array([1, 2])), np.array([0, 1]))).cost == 18


def test_a_price_in_step_with_flow_gives_shortest_paths():
    graph, distance = random_graph(4, 80)
    task = Task(graph, 0, np.arange(1, 16), np.ones((15, 1)), lambda loads: np.maximum(loads[:, 0], 1e-9))
    assert best_tree(task, effort=1).cost == pytest.approx(distance[0, 1:16].sum())


def test_a_terminal_with_a_choice_is_no_short_cut_between_its_places():
    line = Graph(4, np.array([[0, 1], [1, 2], [2, 3]]), np.array([1.0, 100.0, 1.0]))
    graph = line.with_choices([np.array([1, 2])], [np.array([5.0, 1.0])])
    assert best_tree(Task.shortest(graph, 0, np.array([3, 4])), effort=1).cost == 103


def test_loops_and_idle_edges_are_left_out_of_a_tree():
    graph = Graph(5, np.array([[0, 1], [1, 2], [0, 2], [2, 3], [1, 4]]), np.ones(5))
    tree = Branches(Task.shortest(graph, 0, np.array([3])), np.arange(5))
    assert tree.complete and 4 not in tree.node and len(tree.edges) == len(tree) - 1


def test_steiner_trees_average_within_one_per_cent_of_their_optima():
    excess = []
    for known in csv.DictReader(shared("networks/steiner/optima.csv").read_text().splitlines()):
        lines = [line.split() for line in shared(f"networks/steiner/{known['file']}").read_text().splitlines()]
        edges, ends = (np.array([line[1:] for line in lines if line[:1] == [kind]], dtype=int) for kind in "ET")
        graph = Graph(int(known["nodes"]) + 1, edges[:, :2], edges[:, 2].astype(float))
        excess.append(best_tree(Task.shortest(graph, ends[0, 0], ends[1:, 0]), 1).cost / int(known["optimum"]) - 1)
    assert min(excess) >= 0 and np.mean(excess) <= 0.01


@given(SEEDS)
def test_a_cover_holds_every_member_with_at_most_one_group_more_than_the_fewest(seed):
    noise = np.random.default_rng(seed)
    groups = sorted({tuple(sorted(noise.choice(9, noise.integers(1, 5), replace=False))) for _ in range(12)})
    members = set().union(*groups)
    chosen = cheapest_cover(groups, np.ones(len(groups)))
    assert set().union(*(groups[number] for number in chosen)) == members
    assert not any(set().union(*some) == members for some in combinations(groups, max(len(chosen) - 2, 0)))


@given(SEEDS)
def test_a_matching_is_the_cheapest_within_the_room(seed):
    noise = np.random.default_rng(seed)
    cost, room = np.c_[noise.integers(1, 20, (5, 3)), np.full(5, 50)], noise.integers(0, 3, 3)
    member, host = np.divmod(np.arange(15), 3)
    found = matched(member, host, cost[member, host].astype(float), room, np.full(5, 50.0))
    fitting = [way for way in product(range(4), repeat=5) if (np.bincount(way, minlength=4)[:3] <= room).all()]
    assert tuple(found % 4) in fitting
    assert cost[range(5), found].sum() == min(cost[range(5), way].sum() for way in fitting)
