"""Route inspection, against the exact matching of networkx."""

import networkx
import numpy as np
import pytest
from scipy.spatial import Delaunay

from stippler.engine.tracing.postman import best_shortcut, evening_edges


def streets(seed, count=60):
    points = np.random.default_rng(seed).random((count, 2))
    ends = np.unique(np.sort(Delaunay(points).simplices[:, [0, 1, 1, 2]].reshape(-1, 2)), axis=0)
    return ends, np.linalg.norm(np.subtract(*points[ends.T]), axis=1)


@pytest.mark.parametrize("seed", range(4))
def test_it_evens_every_degree_at_nearly_the_least_cost(seed):
    ends, costs = streets(seed)
    is_odd = np.bincount(ends.ravel()) % 2 == 1
    chosen = evening_edges(ends, costs, is_odd)
    assert np.array_equal(np.bincount(ends[chosen].ravel(), minlength=60) % 2, is_odd)
    graph, odd = networkx.Graph(), np.flatnonzero(is_odd).tolist()
    graph.add_weighted_edges_from(zip(*ends.T.tolist(), costs, strict=True))
    apart, between = dict(networkx.all_pairs_dijkstra_path_length(graph)), networkx.Graph()
    between.add_weighted_edges_from((a, b, apart[a][b]) for a in odd for b in odd if a < b)
    least = sum(apart[a][b] for a, b in networkx.min_weight_matching(between))
    assert least <= costs[chosen].sum() + 1e-9 < 1.06 * least


def test_an_open_walk_leaves_out_the_longest_way_back():
    ends, costs = np.array([[0, 1], [1, 2], [1, 3], [3, 4]]), np.array([1.0, 5, 2, 2])
    way, tips = best_shortcut(ends, costs, np.ones(4, bool), 5)
    assert sorted(way) == [1, 2, 3] and sorted(tips) == [2, 4]
