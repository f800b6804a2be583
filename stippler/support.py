"""Weighted points as a target: sampling them, and how much room they fill."""

import math

import numpy as np

from stippler.arrays import Array
from stippler.engine.tour import neighbour_tree


def choose(weights: Array, count: int, rng: np.random.Generator) -> Array:
    """Indices in proportion to the weights, by systematic sampling, which clumps the least."""
    total = np.cumsum(weights, dtype=float)
    return np.asarray(
        np.searchsorted(total, (np.arange(count) + rng.random()) * (total[-1] / count))
    )


def peak(values: Array) -> float:
    """The density of the densest part, such that a few odd cells do not set it."""
    inked = values[values > 0]
    # In a sparse drawing on faintly grey paper, the 99th percentile may still be paper.
    return float(max(np.percentile(inked, 99), inked @ inked / inked.sum()))


def support_of(places: Array, weights: Array, dimension: int, whole: float) -> tuple[int, float]:
    """Dimension and volume of the support, estimated from distances to neighbours.

    `whole` is the volume of the manifold, which bounds the answer.
    """
    places, which = np.unique(places, axis=0, return_inverse=True)
    weights = np.bincount(which.ravel(), weights)
    neighbours = min(32, len(places) - 1)
    if neighbours < 8:
        return dimension, whole / 4
    probes = places[:: max(len(places) // 2000, 1)]
    distances, near = neighbour_tree(places).query(probes, neighbours + 1)
    # Twice the neighbours lie within 2^(1/d) times the distance.
    growth = np.mean(np.log(distances[:, -1] / distances[:, neighbours // 2]))
    found = int(np.clip(round(math.log(2) / max(growth, 1e-3)), 2, dimension))
    balls = math.pi ** (found / 2) / math.gamma(found / 2 + 1) * distances[:, -1] ** found
    densities = weights[near[:, 1:]].sum(axis=1) / weights.sum() / balls
    volume = 1 / float(np.percentile(densities, 85))
    return found, min(volume, whole) if found == dimension else volume
