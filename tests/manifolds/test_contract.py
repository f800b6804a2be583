import numpy as np
import pytest
from scipy import special
from scipy.spatial.transform import Rotation
from stippler_plugins.manifolds import Grassmannian, Rotations, Sphere
from stippler_plugins.manifolds.flat import Plane
from stippler_plugins.manifolds.grassmannian import projectors

from stippler.host.registry import installed
from stippler.testing import check_manifold


def cosines(x, y):
    return np.sum(x * y, axis=1)


def box_series(x, y, basis):
    modes = np.stack(np.meshgrid(*basis.frequencies, indexing="ij"), axis=-1)[basis.weights > 0]
    if modes[:, -1].min() == 0:  # half a spectrum
        modes = np.vstack([modes, -modes[modes[:, -1] > 0]])
    weights = (1 + np.sum(modes**2, axis=1)) ** (-(x.shape[1] + 1) / 2) / np.prod(basis.periods)
    return np.cos(2 * np.pi * (x - y) @ modes.T) @ weights


def sphere_series(x, y, basis):
    terms = (
        2 / ((2 * k - 1) * (2 * k + 3)) * special.eval_legendre(k, cosines(x, y))
        for k in range(1, basis.top + 1)
    )
    return 1 / 3 + sum(terms)


def rotation_series(x, y, basis):
    terms = (
        special.eval_chebyu(2 * k, cosines(x, y)) / ((4 * k * k - 1) * (2 * k + 3))
        for k in range(1, basis.top + 1)
    )
    return np.pi / 8 - 1 / 3 + sum(terms)


def grassmannian_series(x, y, basis):
    def zonal(k, part):
        return (2 * k + 1) * special.eval_legendre(k, cosines(x[:, part], y[:, part]))

    degrees = [(a, b) for a in range(basis.top + 1) for b in range(a % 2, basis.top + 1, 2)]
    return sum(
        (1 + (a * a + b * b) / 2) ** -2.5 * zonal(a, slice(3)) * zonal(b, slice(3, 6))
        for a, b in degrees
    )


SERIES = {
    "sphere": sphere_series,
    "rotations": rotation_series,
    "grassmannian": grassmannian_series,
}


@pytest.mark.parametrize("name", installed().manifolds.usable())
def test_every_manifold_keeps_the_contract(name):
    check_manifold(installed().manifolds[name], SERIES.get(name, box_series))


def test_the_contract_catches_a_wrong_transport():
    class Careless(Sphere):
        transport = staticmethod(lambda points, steps, vectors: vectors)

    with pytest.raises(AssertionError, match="transport"):
        check_manifold(Careless)


@pytest.mark.parametrize("when", ["uniform", "picture"])
def test_the_contract_catches_a_physical_layout_that_stretches(when):
    class Stretching(Plane):
        def __init__(self, target):
            super().__init__(target)
            if isinstance(target, str) == (when == "uniform"):
                self.extent = (self.box[0], 1.3 * self.box[1])

    with pytest.raises(AssertionError, match=f"{when}: .* keeps lengths"):
        check_manifold(Stretching)
    Stretching.physical = False
    check_manifold(Stretching)


def kernel_values(manifold, degree, x, y):
    basis = manifold.basis(degree, precise=True)
    return basis.synthesise(basis.weights * basis.analyse(y, np.ones(1)), x)


def test_the_sphere_series_is_the_distance_kernel_even_at_the_poles():
    sphere = Sphere("uniform")
    x = np.vstack([sphere.sample(20, np.random.default_rng(1)), [0, 0, 1], [0, 0, -1]])
    y = np.array([[0.6, 0.64, 0.48]])
    values, gradients = kernel_values(sphere, 150, x, y)
    distances = np.linalg.norm(x - y, axis=1)
    assert values == pytest.approx(1 - distances / 2, abs=2e-4)
    assert gradients == pytest.approx(sphere.project(x, (y - x) / distances[:, None] / 2), abs=0.02)


def test_the_rotation_series_is_the_frobenius_kernel():
    rotations = Rotations("uniform")
    x = np.vstack([rotations.sample(20, np.random.default_rng(1)), np.eye(4)])
    matrices = Rotation.from_quat(x, scalar_first=True).as_matrix()
    distances = np.linalg.norm(matrices[1:] - matrices[0], axis=(1, 2))
    values, _ = kernel_values(rotations, 20, x[1:], x[:1])
    assert values == pytest.approx(np.pi / 8 - np.pi * 2**0.5 / 32 * distances, abs=2e-4)


def test_the_doughnut_has_the_coefficients_of_its_samples():
    doughnut = Rotations("doughnut")
    basis, points = doughnut.basis(3, True), doughnut.sample(100_000, np.random.default_rng(0))
    exact = doughnut.coefficients(basis)
    assert exact[abs(exact) > 1e-9].real == pytest.approx([1, 0.866, -0.331], abs=1e-3)
    assert basis.analyse(points, np.full(len(points), 1e-5)) == pytest.approx(exact, abs=0.015)
    assert Rotation.from_quat(points, scalar_first=True).as_matrix()[:, 2, 2].min() >= 0


def test_the_grassmannian_has_the_papers_distance_and_dimensions():
    planes = Grassmannian("uniform")
    x, y = np.split(planes.sample(60, np.random.default_rng(0)), 2)
    squared_cosines = np.linalg.eigvalsh(projectors(x) @ projectors(y) @ projectors(x))[:, 2:]
    angles = np.arccos(np.sqrt(np.clip(squared_cosines, 0, 1)))
    wanted = 2**0.5 * np.linalg.norm(angles, axis=1)
    assert np.linalg.norm(planes.log(x, y), axis=1) == pytest.approx(wanted, abs=1e-6)
    assert [np.count_nonzero(planes.basis(r, True).weights) for r in (1, 2)] == [10, 45]
