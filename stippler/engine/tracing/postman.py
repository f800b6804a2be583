"""Route inspection: which edges of a graph to add once more, so that one walk can take them all.

The cheapest such set is a T-join of the vertices of odd degree. That of a spanning tree is exact
within the tree. It is then improved by turning over every cycle that holds more of it than not.
"""

import numpy as np
import scipy

from stippler.common.arrays import Array

ROUNDS, PATIENCE = 24, 6  # of improvement: at most, and after the last that found any
NOISE = 0.8  # the spread of the factors on the costs, by which each round gets another tree


def spanning_tree(ends: Array, costs: Array, count: int) -> Array:
    """The edges of the cheapest forest. Edges may be loops, or join the same two vertices."""
    order = np.argsort(costs, kind="stable")
    ends = np.sort(ends, axis=1)
    order = order[ends[order, 0] != ends[order, 1]]
    order = order[np.sort(np.unique(ends[order] @ [count, 1], return_index=True)[1])]
    # Only the order of the costs matters to the tree, so each weight can name its edge.
    weights = np.arange(1.0, len(order) + 1)
    graph = scipy.sparse.csr_matrix((weights, tuple(ends[order].T.astype(np.int32))), (count,) * 2)
    return np.asarray(order[scipy.sparse.csgraph.minimum_spanning_tree(graph).data.astype(int) - 1])


class _Tree:
    """A spanning tree of a connected graph, hung from one vertex."""

    def __init__(self, ends: Array, edges: Array, count: int, root: int = 0) -> None:
        one, other = ends[edges].T
        graph = scipy.sparse.csr_matrix((np.ones(len(edges)), (one, other)), (count, count))
        order, parent = scipy.sparse.csgraph.breadth_first_order(graph, root, directed=False)
        parent[root] = root
        self.order, self.parent, self.edge_up = order, parent, np.zeros(count, int)
        self.edge_up[np.where(parent[one] == other, one, other)] = edges
        self.ancestors = [parent]  # 1, 2, 4 and so on generations up
        while (self.ancestors[-1] != root).any():
            self.ancestors.append(self.ancestors[-1][self.ancestors[-1]])

    def from_root(self, values: Array) -> Array:
        """For each vertex, the sum of these values of the edges that lead to it."""
        sums: Array = values[self.edge_up] * (self.parent != np.arange(len(self.parent)))
        for ancestors in self.ancestors:
            sums = sums + sums[ancestors]
        return sums

    def meeting(self, one: Array, other: Array, depth: Array) -> Array:
        """The lowest common ancestors."""
        low, high = np.where(depth[one] > depth[other], [one, other], [other, one])
        apart = depth[low] - depth[high]
        for bit, ancestors in enumerate(self.ancestors):
            low = np.where(apart >> bit & 1, ancestors[low], low)
        for ancestors in reversed(self.ancestors):
            low, high = np.where(
                ancestors[low] != ancestors[high], ancestors[[low, high]], [low, high]
            )
        return np.asarray(np.where(low == high, low, self.parent[low]))

    def way_up(self, vertex: int, top: int) -> list[int]:
        edges = []
        while vertex != top:
            edges.append(self.edge_up.item(vertex))
            vertex = self.parent.item(vertex)
        return edges


def evening_edges(ends: Array, costs: Array, is_odd: Array) -> Array:
    """True for cheap edges that make every degree even. The graph must be connected."""
    count, chosen = len(is_odd), np.zeros(len(ends), bool)
    if not is_odd.any():
        return chosen
    tree, odd = _Tree(ends, spanning_tree(ends, costs, count), count), is_odd.tolist()
    for vertex in tree.order[:0:-1].tolist():
        if odd[vertex]:
            chosen[tree.edge_up[vertex]] = True
            odd[tree.parent.item(vertex)] ^= True
    rng, idle = np.random.default_rng(0), 0
    for _ in range(ROUNDS):
        signed = np.where(chosen, -costs, costs)
        noisy = signed * rng.lognormal(0, NOISE * bool(idle), len(ends))
        tree = _Tree(ends, spanning_tree(ends, noisy, count), count)
        sums, depth = tree.from_root(signed), tree.from_root(np.ones(len(ends), int))
        tops = tree.meeting(ends[:, 0], ends[:, 1], depth)
        changes = signed + sums[ends].sum(axis=1) - 2 * sums[tops]
        changes[tree.edge_up[tree.order[1:]]] = 0
        better = np.flatnonzero(changes < -1e-9 * costs.max())
        for edge in better[np.argsort(changes[better], kind="stable")].tolist():
            cycle = [
                edge,
                *(e for end in ends[edge].tolist() for e in tree.way_up(end, tops[edge])),
            ]
            if signed[cycle].sum() < 0:  # unless an earlier cycle has taken its gain
                signed[cycle] *= -1
        chosen, idle = signed < 0, 0 if len(better) else idle + 1
        if idle > PATIENCE:
            break
    return chosen


def best_shortcut(ends: Array, costs: Array, chosen: Array, count: int) -> tuple[Array, Array]:
    """For an open walk: the way whose edges save the most if turned over, and its two ends."""
    signed = np.where(chosen, -costs, costs)
    edges = spanning_tree(ends, signed, count)
    tree = _Tree(ends, edges, count)
    below, tip, best = [0.0] * count, list(range(count)), (0.0, 0, 0, 0)
    for vertex in tree.order[:0:-1].tolist():
        parent, saved = tree.parent.item(vertex), below[vertex] - signed[tree.edge_up[vertex]]
        best = max(best, (saved + below[parent], tip[vertex], tip[parent], parent))
        if saved > below[parent]:
            below[parent], tip[parent] = saved, tip[vertex]
    _, one, other, top = best
    return np.array(tree.way_up(one, top) + tree.way_up(other, top), int), np.array([one, other])
