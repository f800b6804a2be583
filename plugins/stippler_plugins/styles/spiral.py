"""One spiral in a disc, and the target that it can follow. Lengths are in the manifold's unit."""

from dataclasses import dataclass

import numpy as np
import scipy

from stippler.plugin import Array, Guide, Manifold, Start, distances_along, neighbour_tree
from stippler_plugins.grid import Grid
from stippler_plugins.manifolds.fourier import grid_coefficients

# Its turns may drift from its centre to the disc's by this share of the radius. They then lie
# closer on one side, so a centre that is further off gets a smaller disc.
MOST_DRIFT = 0.3
HEAD = 0.7  # its radius, in widths of its face
LEAST_DISC = 0.7  # of the largest that fits
PITCH = 4.6  # line spacings between the turns of a pen, which leaves room for its waves
FEWEST_TURNS = 4  # with fewer, its waves would only be a tangle
PALE = 0.26  # the darkness up to which a pen's turns are plain
HEIGHT = 0.9  # of the pitch, that the highest wave spans
SHORTEST_WAVE, LONGEST_WAVE = 2.0, 5.0  # line spacings
STEPS = 6  # points to a line spacing along a plain turn, and more along waves


@dataclass(frozen=True)
class Disc:
    """Turn t, from 0 to 1, is the circle of radius t·`radius` round `focus` + t·`drift`."""

    focus: complex
    drift: complex
    radius: float

    @classmethod
    def within(cls, frame: Array, focus: Array) -> "Disc":
        most = float((frame[1] - frame[0]).min()) / 2
        away = complex(*(np.clip(focus, frame[0] + most, frame[1] - most) - focus))
        radius = min(most, (most - abs(away)) / (1 - MOST_DRIFT))
        shorter = min(MOST_DRIFT * radius / (abs(away) or 1), 1)
        return cls(complex(*focus), away * shorter, radius)

    @classmethod
    def round_faces(cls, frame: Array, faces: Array) -> "Disc":
        """From the nose of a lone face, or from as near to it as keeps the head in the disc."""
        if not len(faces):
            return cls.within(frame, frame.mean(axis=0))
        largest = cls.within(frame, frame.mean(axis=0)).radius
        middle = np.clip(faces[:, :2].mean(axis=0), frame[0] + largest, frame[1] - largest)
        if len(faces) > 1:
            return cls.within(frame, middle)
        disc, (x, y, width), nose = cls.within(frame, faces[0, 3:]), faces[0, :3], faces[0, 3:]
        room = disc.radius - abs(complex(x, y) - disc.focus - disc.drift)
        if disc.radius >= LEAST_DISC * largest and room >= HEAD * width:
            return disc
        drift = complex(*(middle - nose))
        drift *= min(MOST_DRIFT * largest / (abs(drift) or 1), 1)
        return cls(complex(*middle) - drift, drift, largest)

    def turn_at(self, places: Array) -> tuple[Array, Array]:
        """The turn through each place, and the gap to the next as a share of the mean gap."""
        offsets, room = places - self.focus, self.radius**2 - abs(self.drift) ** 2
        along = (offsets * np.conj(self.drift)).real
        turns = (np.sqrt(along**2 + room * abs(offsets) ** 2) - along) / room
        return turns, self.gap(np.exp(1j * np.angle(offsets - turns * self.drift)))

    def gap(self, outwards: Array) -> Array:
        return np.asarray(1 + (outwards * np.conj(self.drift)).real / self.radius)


def spiral_target(darkness: Array, disc: Disc, guide: Guide) -> Array:
    """A line that swells has only its turns. A pen adds waves to them where the picture is dark."""
    rows, columns = np.indices(darkness.shape, np.float32) + 0.5
    turns, gaps = disc.turn_at((columns + 1j * (len(darkness) - rows)) / max(darkness.shape))
    plain = 1 / gaps
    if guide.swells:
        return np.asarray(plain * (turns < 1))
    tones = np.clip((darkness - PALE) / (1 - PALE), 0, 1)
    return np.asarray((plain / PITCH + tones * (1 - plain / PITCH)) * (turns < 1))


def spiral_start(manifold: Manifold, grid: Grid, length: float, disc: Disc, guide: Guide) -> Start:
    spacing = manifold.spacing(length)
    is_plain = guide.swells or disc.radius < FEWEST_TURNS * PITCH * spacing
    pitch = np.pi * disc.radius**2 / length if is_plain else PITCH * spacing
    points, outwards, gaps = _turns(disc, pitch, spacing, guide.closed)
    if is_plain:  # its turns ask only for their own ink, and so stay as they are
        pitch = pitch * distances_along(points)[-1] / length
        points = _turns(disc, pitch, spacing, guide.closed)[0]
        steps = np.gradient(distances_along(points))
        return Start(points, lambda basis: basis.analyse(points, steps / steps.sum()))
    # A spiral does not fill its disc, and the outer turn would wave to reach the rest.
    centres = (np.indices(grid.masses.shape).T + 0.5) * grid.sides
    turns = disc.turn_at(centres @ [1, 1j])[0].T
    is_left = turns > 1 - 3 * pitch / disc.radius
    is_left[is_left] = neighbour_tree(points).query(centres.swapaxes(0, 1)[is_left])[0] > pitch / 2
    masses = grid.masses * ~is_left
    grid = grid.holding(masses / masses.sum())
    wanted = grid.resized(spacing).blurred(spacing)
    inked = grid.holding(np.float32(1) * (masses > 0)).resized(spacing).blurred(spacing)
    share = np.maximum(inked.at(points) * inked.cell_volume / inked.masses.max(), 0.1)
    return Start(
        _waved(points, outwards, length * wanted.at(points) / share * gaps, gaps, spacing),
        lambda basis: grid_coefficients(basis, grid.masses, grid.extent),
    )


def _turns(disc: Disc, pitch: float, spacing: float, closed: bool) -> tuple[Array, Array, Array]:
    """Points, the unit vector outwards at each, and the gap between turns there."""
    pitch, arms = min(pitch, disc.radius / 2.5), 1 + closed
    last = (disc.radius - pitch / 2) / (arms * pitch) * 2 * np.pi
    count = max(int(STEPS * last * disc.radius / 2 / spacing), 64)

    def arm(start: float, stop: float, half_turns: int) -> Array:
        """Rows of the radius and the angle, in nearly even steps."""
        angles = np.sqrt(np.linspace((start + 1) ** 2, (stop + 1) ** 2, count)) - 1
        return np.column_stack([angles * arms * pitch / (2 * np.pi), angles + np.pi * half_turns])

    polar = arm(0, last, 0)
    if closed:
        # The way back lies half a turn behind, and a half circle joins the two at the rim.
        back = arm(0, last - np.pi, 1)[:0:-1]
        bend = np.linspace(0, np.pi, 2 * STEPS * round(pitch / spacing + 1))[1:-1]
        radius, angle = polar[-1]
        joint = [radius + (np.cos(bend) - 1) * pitch / 2, angle + np.sin(bend) * pitch / 2 / radius]
        polar = np.vstack([polar, np.column_stack(joint), back])
    outwards = np.exp(1j * polar[:, 1])
    places = disc.focus + polar[:, 0] * (outwards + disc.drift / disc.radius)
    return _rows(places), _rows(outwards), pitch * disc.gap(outwards)


def _waved(points: Array, outwards: Array, excess: Array, gaps: Array, spacing: float) -> Array:
    """Waves that make the line `excess` times as long. They grow higher first, and then closer."""
    along = distances_along(points)
    # The mean length of a sine wave, by its steepest slope.
    slopes = np.linspace(0, 4 * PITCH, 200)
    lengths = 2 / np.pi * np.hypot(1, slopes) * scipy.special.ellipe(slopes**2 / (1 + slopes**2))
    slope = np.interp(excess, lengths, slopes)
    highest = HEIGHT * gaps / 2
    wave = np.clip(
        2 * np.pi * highest / (slope + 1e-9), SHORTEST_WAVE * spacing, LONGEST_WAVE * spacing
    )
    phase = 2 * np.pi * np.cumsum(np.diff(along, prepend=0) / wave)
    # They die away at the centre and at the rim's joint, where the line turns tightly already.
    turning = np.gradient(points, axis=0) / np.gradient(along)[:, None]
    calm = 1 - abs(np.sum(turning * outwards, axis=1))
    calm = scipy.ndimage.minimum_filter1d(calm, 2 * STEPS * round(PITCH), mode="wrap")
    heights = np.minimum(slope * wave / (2 * np.pi), highest) * calm
    return np.asarray(points + (heights * np.sin(phase))[:, None] * outwards)


def _rows(places: Array) -> Array:
    return np.column_stack([places.real, places.imag])
