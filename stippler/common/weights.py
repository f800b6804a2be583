"""Weighted points as a target: sampling them, and how much room they fill."""

import math

import numpy as np

from stippler.common.arrays import Array, neighbour_tree

PEAK_PERCENTILE = 99  # of the inked cells, so that a few odd ones do not set the peak
# For `estimate_support`:
NEIGHBOURS = 32  # points in the ball that measures the density at one place
FEWEST_NEIGHBOURS = 8  # with fewer, the estimate would be noise
UNKNOWN_SHARE = 1 / 4  # of the manifold, which so few points are then taken to fill
PROBES = 2000  # places at which the density is measured
DENSE_PERCENTILE = 85  # of those densities; a higher one would follow chance clumps


def weighted_choice(weights: Array, count: int, rng: np.random.Generator) -> Array:
    """Indices in proportion to the weights, by systematic sampling, which clumps the least."""
    total = np.cumsum(weights, dtype=float)
    return np.asarray(
        np.searchsorted(total, (np.arange(count) + rng.random()) * (total[-1] / count))
    )


def peak_density(values: Array) -> float:
    """The density of the densest part, such that a few odd cells do not set it."""
    inked = values[values > 0]
    # In a sparse drawing on faintly grey paper, the percentile may still be paper.
    return float(max(np.percentile(inked, PEAK_PERCENTILE), inked @ inked / inked.sum()))


def estimate_support(
    places: Array, weights: Array, dimension: int, whole: float
) -> tuple[int, float]:
    """The dimension and volume that weighted points fill, from the distances to their neighbours.

    `places` are Euclidean coordinates. The manifold's `dimension` and its volume, `whole`, bound
    the answer.
    """
    places, which = np.unique(places, axis=0, return_inverse=True)
    weights = np.bincount(which.ravel(), weights)
    neighbours = min(NEIGHBOURS, len(places) - 1)
    if neighbours < FEWEST_NEIGHBOURS:
        return dimension, whole * UNKNOWN_SHARE
    probes = places[:: max(len(places) // PROBES, 1)]
    distances, near = neighbour_tree(places).query(probes, neighbours + 1)
    # Twice the neighbours lie within 2^(1/d) times the distance.
    growth = np.mean(np.log(distances[:, -1] / distances[:, neighbours // 2]))
    found = int(np.clip(round(math.log(2) / max(growth, 1e-3)), 2, dimension))
    balls = math.pi ** (found / 2) / math.gamma(found / 2 + 1) * distances[:, -1] ** found
    densities = weights[near[:, 1:]].sum(axis=1) / weights.sum() / balls
    volume = 1 / float(np.percentile(densities, DENSE_PERCENTILE))
    return found, min(volume, whole) if found == dimension else volume
