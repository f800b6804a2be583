"""A line whose target lies on curves, as well as or in place of areas.

The best line for a measure on curves is those curves themselves. So they are not grown, but joined
in the shortest walk that takes them all, together with any shading. The medium decides what becomes
of a stretch that the walk takes twice. For beads and wire, descent then parts and rounds the walk.
"""

from dataclasses import replace

import numpy as np
import scipy

from stippler.common.arrays import Array, neighbour_tree, unit
from stippler.common.polylines import in_steps, is_closed, length_of, smoothed, without_overlaps
from stippler.contracts.manifold import Manifold
from stippler.engine.bridges import without_bridges
from stippler.engine.curve import Curve
from stippler.engine.discrepancy import Discrepancy
from stippler.engine.problem import Level, Problem, Solution, Tracing
from stippler.engine.tracing.network import STRIDE, Edge, Line, Network, network_of
from stippler.engine.tracing.solids import made_solid
from stippler.engine.tracing.walk import walked
from stippler.engine.uncrossing import uncrossed

# In line widths:
STEP = 1 / 3
ROUNDING, LIFTED_ROUNDING = 0.55, 0.2  # the blur that rounds corners
TWO_LANES = (0.27, 0.5)  # how far each lies from a stroke's middle; a thinner stroke gets one
OPENING = 3  # between the two ends of an open line that could have been closed
SHORTEST_STEP, LONGEST_STEP = 1 / 6000, 1 / 600  # of the picture
TURNING_ROOM = 1.2  # bend radii
RIM = 1.5  # line spacings: shading that lies so near blank ground may get a bridge
FEWEST_POINTS = 32
LENGTH_TOLERANCE = 0.005  # of a length that was asked for
DEGREE = 48  # up to which the discrepancy is reported


def step_of(tracing: Tracing) -> float:
    return float(np.clip(STEP * tracing.width, SHORTEST_STEP, LONGEST_STEP))


def traced_length(tracing: Tracing, closed: bool) -> float:
    """About how much line the contours take, with their bridges but with no shading."""
    if tracing.lift:
        return length_of(lifted_strokes(tracing))
    return _network(_lines(tracing), tracing, closed).length


def trace(
    manifold: Manifold, problem: Problem, tracing: Tracing, shading: Solution | None
) -> Solution:
    if tracing.lift:
        strokes = _in_order(lifted_strokes(tracing))
        solution = _lifted(manifold, problem, strokes, shading, step_of(tracing))
    else:
        solution = _joined(manifold, problem, tracing, _with_shading(problem, tracing, shading))
    curve, basis = solution.curve, manifold.basis(DEGREE, precise=False)
    masses = np.full(len(curve), 1 / len(curve), np.float32)
    value = Discrepancy(basis, manifold.coefficients(basis)).value(curve.points, masses)
    return replace(solution, levels=(Level(curve.length(), value),))


def _lines(tracing: Tracing) -> list[Line]:
    step, lines = step_of(tracing), []
    for contour in tracing.contours:
        rows = in_steps(contour, step)
        aside = min(float(np.median(rows[:, 2])) / tracing.width - 1 / 2, TWO_LANES[1])
        is_doubled = tracing.fills_strokes and aside > TWO_LANES[0]
        rows[:, 2] = is_doubled * aside * tracing.width
        lines.append(Line(rows, 1 + is_doubled))
    for stroke in tracing.lettering:
        rows = in_steps(stroke, step)
        lines.append(Line(rows * [1, 1, 0], is_text=bool(rows[0, 2])))
    return lines


def _network(lines: list[Line], tracing: Tracing, closed: bool) -> Network:
    return network_of(lines, step_of(tracing), tracing.detour, closed)


def _with_shading(problem: Problem, tracing: Tracing, shading: Solution | None) -> Network:
    """If the length is fixed, the shading makes up for the bridges that it gains or loses."""
    lines, step = _lines(tracing), step_of(tracing)
    if shading is None:
        return _network(lines, tracing, problem.closed)
    network = _network(lines + _shading_lines(shading, lines, step), tracing, problem.closed)
    excess = network.length - problem.length
    if problem.length_is_free or abs(excess) < LENGTH_TOLERANCE * problem.length:
        return network
    curve = shading.curve.with_length(shading.curve.length() - excess)
    shaded = _shading_lines(replace(shading, curve=curve), lines, step)
    return _network(lines + shaded, tracing, problem.closed)


def _shading_lines(shading: Solution, contours: list[Line], step: float) -> list[Line]:
    """Without its bridges, as the contours may offer shorter ones."""
    curve = shading.curve
    manifold, length = curve.manifold, curve.length()
    spacing = manifold.spacing(length)
    curve = curve.resampled(max(round(length / step), 8), order=3 if shading.smooth else 1)
    probes = np.concatenate([each.points[::STRIDE, :2] for each in contours])
    lines = []
    for piece in without_bridges(curve.polyline().astype(float), manifold, spacing):
        index = np.arange(0, len(piece) - 1, STRIDE)
        places = piece[index]
        aside = RIM * spacing * unit(piece[index + 1] - places)[:, ::-1] * [1, -1]
        on_rim = manifold.blank(places + aside) | manifold.blank(places - aside)
        if not on_rim.any() or len(index) > len(probes):
            on_rim[neighbour_tree(places).query(probes[:: len(probes) // 200 + 1])[1]] = True
        lines.append(Line(np.pad(piece, ((0, 0), (0, 1))), rim=index[on_rim]))
    return lines


def _joined(manifold: Manifold, problem: Problem, tracing: Tracing, network: Network) -> Solution:
    step = step_of(tracing)
    turn = max(tracing.gap / 4, TURNING_ROOM * problem.bend_radius - tracing.gap / 2)
    edges = [_with_room(manifold, each, tracing.gap, turn) for each in network.edges]
    points, is_shading = walked(replace(network, edges=edges), tracing.gap, step)
    points = _rounded(manifold, points, is_shading, ROUNDING * tracing.width / step)
    if network.free_ends is None:
        opening = 1 if problem.closed else round(OPENING * tracing.width / step)
        points = points[: max(len(points) - opening, len(points) * 3 // 4)]
    curve = Curve(manifold, manifold.confine(points), problem.closed)
    if not tracing.gap:
        return Solution(curve, (), smooth=True)
    if not problem.clearance:
        return Solution(uncrossed(curve), (), smooth=True)
    # Descent would be slow on more points than it needs.
    count = round(curve.length() / max(step, STEP * tracing.width))
    length = problem.length if tracing.shading and not problem.length_is_free else None
    curve = curve.resampled(max(count, FEWEST_POINTS))
    curve, kept = made_solid(curve, length, problem.clearance, problem.bend_radius)
    return Solution(curve, (), smooth=True, within_limits=kept)


def _with_room(manifold: Manifold, edge: Edge, gap: float, turn: float) -> Edge:
    """Moved in from the picture's rim, which would leave its two lanes no room to `turn` in."""
    if edge.times == 1 or not (gap or edge.points[:, 2].any()):
        return edge
    places, room = edge.points[:, :2], np.maximum(edge.points[:, 2:], gap / 2) + turn
    places = manifold.confine(manifold.confine(places + room) - 2 * room) + room
    return replace(edge, points=np.column_stack([places, edge.points[:, 2]]))


def _rounded(manifold: Manifold, points: Array, is_fixed: Array, sigma: float) -> Array:
    # Steps are added up, so that a seam makes no jump.
    unwrapped = np.cumsum(np.vstack([points[:1], manifold.log(points[:-1], points[1:])]), axis=0)
    if is_closed(points) and np.allclose(unwrapped[0], unwrapped[-1]):
        unwrapped[-1] = unwrapped[0]
    freedom = scipy.ndimage.gaussian_filter1d(1.0 - is_fixed, sigma)
    moves = (smoothed(unwrapped, sigma) - unwrapped) * np.minimum(2 * freedom, 1)[:, None]
    return manifold.exp(points, moves)


def lifted_strokes(tracing: Tracing) -> list[Array]:
    """For a tool that lifts. A bead stops short of one that is already there."""
    step, strokes = step_of(tracing), []
    for line in _lines(tracing):
        stroke = smoothed(line.points[:, :2], LIFTED_ROUNDING * tracing.width / step)
        if line.points[0, 2] > tracing.gap / 2:
            aside = line.points[0, 2] * unit(np.gradient(stroke, axis=0))[:, ::-1] * [1, -1]
            stroke = in_steps(np.vstack([stroke + aside, (stroke - aside)[::-1]]), step)
            stroke = smoothed(stroke, ROUNDING * tracing.width / step)
        strokes.append(stroke)
    return without_overlaps(strokes, tracing.clearance) if tracing.clearance else strokes


def _in_order(strokes: list[Array]) -> list[Array]:
    """Each next stroke is the one with the nearest end."""
    ends = np.array([stroke[end] @ [1, 1j] for stroke in strokes for end in (0, -1)])
    here, ordered = 0j, []
    for _ in strokes:
        end = int(abs(ends - here).argmin())
        ordered.append(strokes[end // 2][:: -1 if end % 2 else 1])
        here, ends[[end, end ^ 1]] = ends[end ^ 1], np.inf
    return ordered


def _lifted(
    manifold: Manifold,
    problem: Problem,
    strokes: list[Array],
    shading: Solution | None,
    step: float,
) -> Solution:
    """Its curve is the tool's whole way, with straight moves between the strokes."""
    strokes = [manifold.confine(each) for each in strokes]
    if shading:
        own = shading.curve
        strokes += without_bridges(own.polyline(), own.manifold, own.manifold.spacing(own.length()))
    way = Curve(manifold, np.concatenate(strokes), problem.closed)
    way = way.resampled(max(round(way.length() / step), 8), order=1)
    kept = shading is None or shading.within_limits
    return Solution(way, (), smooth=True, within_limits=kept, strokes=tuple(strokes))
