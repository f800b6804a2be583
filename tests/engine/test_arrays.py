"""The array helpers that take short cuts give what the plain way gives."""

import numpy as np
import pytest

from stippler.common.arrays import rolled
from stippler.common.level_lines import level_lines
from stippler.engine.ink import SPECTRUM, _filter


@pytest.mark.parametrize("count", [0, 1, 2, 7])
def test_rolled_is_numpys_roll(count):
    points = np.asfortranarray(np.arange(2.0 * count).reshape(count, 2))
    for by in range(-3, 4):
        assert np.array_equal(rolled(points, by), np.roll(points, by, axis=0))
    assert rolled(points, 1).flags.f_contiguous


@pytest.mark.parametrize("count", [3, 32, 100])
def test_the_filter_wraps_round_a_curve_of_any_length(count):
    def gains(size):
        return 1 / (0.05 + np.sin(np.pi * np.fft.rfftfreq(size)) ** 2)

    vectors = np.random.default_rng(0).normal(size=(count, 2))
    exact = np.fft.irfft(np.fft.rfft(vectors, axis=0) * gains(count)[:, None], count, axis=0)
    assert _filter(gains(SPECTRUM), count, vectors.dtype)(vectors) == pytest.approx(exact, abs=0.2)


@pytest.mark.parametrize(("top", "left"), [(0, 0), (3, 5), (7, 8)])
def test_a_level_line_goes_round_its_shape_wherever_that_lies(top, left):
    field = np.zeros((9, 12))
    assert level_lines(field, 0.5) == []
    field[top : top + 2, left : left + 4] = 1
    (loop,) = level_lines(field, 0.5)
    assert [*loop.min(axis=0), *loop.max(axis=0)] == [left, top, left + 4, top + 2]
    assert (loop[0] == loop[-1]).all()
