"""The figures of the benchmarks, from exported files. It shares no code with stippler."""

import time

import finufft
import numpy as np
import shapely
import trimesh
from helpers import READERS, length_of, replay, svg_lines
from PIL import Image
from scipy import fft, ndimage, stats
from scipy.spatial import cKDTree

ON_TORUS = 8 / 9  # of the period: the picture's longer side, so that its edges do not meet
WAVES = 4  # to a line spacing, up to which the discrepancy is summed
FEED, ACCELERATION, JUNCTION_DEVIATION = 25, 500, 0.01  # in mm and seconds
BLANK, STRAY = 0.02, 1 / 200  # the darkness of white, and the share of the size that is off ink


def tick():
    """The seconds of one fixed FFT and its inverse on one thread: this computer's speed now."""
    grid = np.zeros((1875, 1875), np.float32)

    def once():
        began = time.perf_counter()
        fft.irfft2(fft.rfft2(grid), grid.shape)
        return time.perf_counter() - began

    return np.median([once() for _ in range(15)])


def darkness(path):
    """Indexed [x, y] with y up, as the drawings are."""
    picture = Image.open(path).convert("RGBA")
    paper = Image.new("RGB", picture.size, "white")
    paper.paste(picture, mask=picture)
    return 1 - np.rot90(np.array(paper.convert("L")), -1) / 255


def spread_along(line, count):
    """The middles of equally long pieces."""
    ends = np.linalg.norm(np.diff(line, axis=0, prepend=line[:1]), axis=1).cumsum()
    middles = np.linspace(0, ends[-1], 2 * count + 1)[1::2]
    return np.transpose([np.interp(middles, ends, column) for column in line.T])


def tone_error(line, dark, size):
    """The paper's squared discrepancy on the unit torus, times the cube of the length."""
    line, pixel = line * ON_TORUS / size, ON_TORUS / max(dark.shape)
    length, masses = length_of(line), dark / dark.sum()
    spacing = pixel**2 / np.percentile(masses[masses > 0], 99) / length
    top = int(min(max(WAVES / spacing, 256), 2048))
    modes = np.arange(-top, top + 1)
    # Each pixel is a square of even ink, whose transform is a product of one for each axis.
    across, up = (
        np.sinc(modes * pixel) * np.exp(-2j * np.pi * np.outer((np.arange(n) + 0.5) * pixel, modes))
        for n in dark.shape
    )
    points = spread_along(line, int(3 * top * length))
    x, y = (2 * np.pi * points.T).copy()
    drawn = finufft.nufft2d1(x, y, np.ones(len(x), complex), (len(modes),) * 2, isign=-1) / len(x)
    weights = (1.0 + np.add.outer(modes**2, modes**2)) ** -1.5
    return np.sum(weights * abs(drawn - across.T @ masses @ up) ** 2) * length**3


def corners(line):
    """The lengths of the moves, and the angle and the radius of each turn between two."""
    moves = np.diff(line, axis=0)
    moves = moves[np.linalg.norm(moves, axis=1) > 1e-6]
    lengths = np.linalg.norm(moves, axis=1)
    change = np.linalg.norm(np.diff(moves / lengths[:, None], axis=0), axis=1)
    angles = 2 * np.arcsin(np.minimum(change / 2, 1))
    return lengths, angles, (lengths[1:] + lengths[:-1]) / 2 / (angles + 1e-12)


def tightest_radii(line):
    """That of the tightest turn, and the one that a hundredth of the length is tighter than."""
    lengths, _, radii = corners(line)
    return radii.min(), np.percentile(radii, 1, method="inverted_cdf", weights=lengths[1:])


def speed_held(line):
    """The time at full feed over that of a machine which slows for corners and bends."""
    lengths, angles, radii = corners(line)
    by_junction = JUNCTION_DEVIATION / np.maximum(1 / np.cos(angles / 2) - 1, 1e-12)
    allowed = np.sqrt(ACCELERATION * np.minimum(radii, by_junction))
    speeds, gains = (
        [0, *np.minimum(allowed, FEED).tolist(), 0],
        (2 * ACCELERATION * lengths).tolist(),
    )
    for move, gain in enumerate(gains):
        speeds[move + 1] = min(speeds[move + 1], (speeds[move] ** 2 + gain) ** 0.5)
    for move in reversed(range(len(gains))):
        speeds[move] = min(speeds[move], (speeds[move + 1] ** 2 + gains[move]) ** 0.5)
    enter, leave = np.array(speeds[:-1]), np.array(speeds[1:])
    top = np.minimum(np.sqrt((enter**2 + leave**2 + gains) / 2), FEED)
    lost = ((top - enter) ** 2 + (top - leave) ** 2) / (2 * ACCELERATION * top)
    return lengths.sum() / FEED / np.sum(lengths / top + lost)


def crossings(line):
    """Each one cuts the line into two more pieces."""
    whole = shapely.LineString(line)
    return 0 if whole.is_simple else max(len(shapely.node(whole).geoms) // 2, 1)


def strokes_in(path):
    return (
        svg_lines(path.read_bytes())
        if path.suffix == ".svg"
        else replay(path.read_bytes()).strokes()
    )


def drawing(path, picture, size):
    """Of an SVG, or of G-code whose origin is the picture's corner."""
    dark, strokes = darkness(picture), strokes_in(path)
    line, pixel = max(strokes, key=len), size / max(dark.shape)
    cells = np.clip(spread_along(line, 100_000) // pixel, 0, np.subtract(dark.shape, 1))
    off_ink = ndimage.distance_transform_edt(dark < BLANK)[tuple(cells.astype(int).T)] * pixel
    beyond = np.maximum(-line, line - np.multiply(dark.shape, pixel))
    return {
        "strokes": len(strokes),
        "length_mm": length_of(line),
        "gap_mm": np.linalg.norm(line[-1] - line[0]),
        "outside_mm": beyond.max(initial=0),
        "crossings": crossings(line),
        "tone_error": tone_error(line, dark, size),
        "on_white_mm": np.mean(off_ink > STRAY * size) * length_of(line),
        "speed_held": speed_held(line),
    }


def likeness(path, picture, size):
    """How well a PNG of the drawing keeps the picture's detail, and its range of tones."""
    wanted, to_mm = darkness(picture), 4
    sides = [round(side / max(wanted.shape) * size * to_mm) for side in reversed(wanted.shape)]
    pair = np.array(
        [
            Image.fromarray(np.float32(each)).resize(sides, Image.Resampling.BILINEAR)
            for each in (wanted, darkness(path))
        ],
        float,
    )

    def within(mm, layers):
        return ndimage.gaussian_filter(layers, mm * to_mm, axes=(-2, -1))

    detail = within(0.5, pair) - within(1.5, pair)
    energy, own_energy, shared = within(2.5, np.array([*detail**2, detail.prod(axis=0)]))
    matched, present = shared / np.sqrt(own_energy + 1e-5), np.sqrt(energy + 1e-6)
    white, black = np.quantile(pair[0], [0.01, 0.99])
    tone, cover = within(2.5, pair)
    is_pale = (tone - white) / (black - white) < 0.35
    return {
        "likeness": matched.sum() / present.sum(),
        "pale_likeness": matched[is_pale].sum() / present[is_pale].sum(),
        "contrast": stats.linregress(tone.ravel(), cover.ravel()).slope * (black - white),
    }


def wire(path, model, size):
    """Of a CSV. Distances from the surface are in line spacings, at the 99th percentile."""
    line, mesh = READERS["csv"](path.read_bytes()), trimesh.load_mesh(model)
    mesh.apply_translation(-mesh.bounds[0]).apply_scale(size / max(mesh.extents))
    length = length_of(line)
    spacing = mesh.area / length
    on_wire = cKDTree(spread_along(line, int(20 * length / spacing)))
    on_surface = cKDTree(trimesh.sample.sample_surface(mesh, 1_000_000, seed=0)[0])
    near = on_wire.sparse_distance_matrix(on_wire, spacing, output_type="ndarray")
    steps = np.minimum((near["i"] - near["j"]) % on_wire.n, (near["j"] - near["i"]) % on_wire.n)
    # Points of one bend are never further along the wire than half a circle through them.
    separate = (steps - 2) * length / on_wire.n > np.pi / 2 * near["v"]
    return {
        "length_mm": length,
        "off_surface": np.percentile(on_surface.query(on_wire.data)[0], 99) / spacing,
        "uncovered": np.percentile(on_wire.query(on_surface.data[::10])[0], 99) / spacing,
        "clearance_mm": near["v"][separate].min(initial=spacing),
        "bend_radius_mm": corners(line)[2].min(),
    }
