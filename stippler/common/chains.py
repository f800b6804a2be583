"""Joining links into chains, and polylines end to end."""

import numpy as np

from stippler.common.arrays import Array, dots, neighbour_tree, norms, unit
from stippler.common.polylines import is_closed


def followed(partner: Array) -> list[list[int]]:
    """Chains of links, each as the ends by which its links are entered.

    Link k has the ends 2k and 2k + 1. `partner` gives the end that each is joined to, or -1.
    """
    onwards, seen, found = partner.tolist(), [False] * (len(partner) // 2), []
    for end in [*np.flatnonzero(partner < 0).tolist(), *range(0, len(partner), 2)]:
        chain = []
        while end >= 0 and not seen[end // 2]:
            seen[end // 2] = True
            chain.append(end)
            end = onwards[end ^ 1]
        if chain:
            found.append(chain)
    return found


def chains(links: Array) -> list[Array]:
    """The vertices along each way between forks or ends of a graph. A ring repeats its first."""
    vertex = links.ravel()
    passing = np.flatnonzero(np.bincount(vertex)[vertex] == 2)
    pairs = passing[np.argsort(vertex[passing], kind="stable")].reshape(-1, 2)
    return [vertex[[*each, each[-1] ^ 1]] for each in followed(partners(pairs, len(vertex)))]


def partners(pairs: Array, count: int) -> Array:
    partner = np.full(count, -1)
    partner[pairs] = pairs[:, ::-1]
    return partner


def best_pairs(pairs: Array, costs: Array) -> Array:
    """The cheapest pair, then the cheapest that shares nothing with it, and so on."""
    taken, chosen = set[int](), []
    for one, other in pairs[np.argsort(costs, kind="stable")].tolist():
        if one not in taken and other not in taken:
            taken |= {one, other}
            chosen.append((one, other))
    return np.array(chosen, int).reshape(-1, 2)


def end_to_end(lines: list[Array], pairs: Array) -> list[Array]:
    """Joins these pairs of ends. Line k starts at the end 2k and stops at 2k + 1."""
    partner, joined = partners(pairs, 2 * len(lines)), []
    for chain in followed(partner):
        parts = [lines[end // 2][:: -1 if end % 2 else 1] for end in chain]
        joined.append(np.concatenate(parts + [parts[0][:1]] * int(partner[chain[0]] >= 0)))
    return joined


def ends_of(lines: list[Array], steps: int) -> tuple[Array, Array]:
    """The lines' ends, numbered as above, and the way out of each over its last steps."""
    ends = np.array([line[end, :2] for line in lines for end in (0, -1)])
    inner = [each[: steps + 1][-1, :2] for line in lines for each in (line, line[::-1])]
    return ends, unit(ends - inner)


def across_gaps(lines: list[Array], reach: float, steps: int, straightness: float) -> list[Array]:
    """Joins lines whose ends face each other within `reach`, by at least this cosine."""
    if not lines:
        return lines
    ends, outwards = ends_of(lines, steps)
    pairs = neighbour_tree(ends).query_pairs(reach, output_type="ndarray")
    pairs = pairs[~np.array([is_closed(line) for line in lines])[pairs // 2].any(axis=1)]
    one, other = pairs.T
    gaps = ends[other] - ends[one]
    # Between ends that nearly meet, the gap has no direction to speak of.
    onwards = unit(gaps + (outwards[one] - outwards[other]) * reach / 8)
    facing = np.minimum(dots(onwards, outwards[one]), -dots(onwards, outwards[other]))
    good = facing >= straightness
    return end_to_end(lines, best_pairs(pairs[good], (norms(gaps) / reach - facing)[good]))
