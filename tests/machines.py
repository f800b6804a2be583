"""Models of machines that follow a file. They share no code with the writers."""

import math
import re
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation


def commands(data):
    """Each line's first word, and its other words by letter."""
    for line in data.decode("ascii").splitlines():
        if code := line.partition(";")[0].split():
            words = (re.fullmatch(r"([A-Z])(-?[\d.]+)", word) for word in code[1:])
            yield code[0], {word[1]: float(word[2]) for word in words if word}


def bent_wire(data, radius, axes="XYZ"):
    """The wire that a bender makes, and its straights.

    The pin wraps the last of the wire that was fed round the die, so each bend takes its arc
    from the wire in front of it.
    """
    feed, rotate, bend = axes
    points, heading, normal = [np.zeros(3)], np.array([1.0, 0, 0]), np.array([0, 0, 1.0])
    fed = used = turned = 0.0
    straights = []
    for name, words in commands(data):
        if name != "G1":
            continue
        fed = words.get(feed, fed)
        if rotate in words:
            normal = Rotation.from_rotvec((words[rotate] - turned) * heading, True).apply(normal)
            turned = words[rotate]
        if angle := words.get(bend):
            straights.append(fed - used - radius * math.radians(angle))
            used = fed
            points.append(points[-1] + straights[-1] * heading)
            centre = points[-1] + radius * np.cross(normal, heading)
            turns = Rotation.from_rotvec(np.outer(np.linspace(0, angle, 13)[1:], normal), True)
            points.extend(centre + turns.apply(points[-1] - centre))
            heading = turns[-1].apply(heading)
    straights.append(fed - used)
    return np.array([*points, points[-1] + straights[-1] * heading]), np.array(straights)


def grbl_blocks(data, arc_tolerance=0.002):
    """Runs of (X, Y, Z, speed in mm/s) between stops, with arcs cut up as Grbl cuts them."""
    runs, here, z, feed = [], 0j, 0.0, 0.0
    for name, words in commands(data):
        feed, before, z = words.get("F", 60 * feed) / 60, z, words.get("Z", z)
        if name not in ("G1", "G2", "G3") or "X" not in words:
            here = complex(words.get("X", here.real), words.get("Y", here.imag))
            runs.append([(here.real, here.imag, z, 0)])
            continue
        there = complex(words["X"], words["Y"])
        if name != "G1":
            spoke = -complex(words["I"], words["J"])
            sign = 1 if name == "G3" else -1
            sweep = sign * ((sign * np.angle((there - here + spoke) / spoke)) % math.tau)
            half_chord = math.sqrt(arc_tolerance * (2 * abs(spoke) - arc_tolerance))
            parts = int(abs(sweep * spoke) / 2 / half_chord)
            for part in range(1, parts):
                end = here - spoke + spoke * np.exp(1j * sweep * part / parts)
                runs[-1].append((end.real, end.imag, before + (z - before) * part / parts, feed))
        runs[-1].append((there.real, there.imag, z, feed))
        here = there
    return [np.array(run) for run in runs if len(run) > 1]


def grbl_seconds(data, acceleration=500, deviation=0.01, queue=15, steps=80):
    """The time under the tool, by Grbl's planner: each axis has its own limit of acceleration,
    corners are taken by junction deviation, and the last queued move must end at rest. Moves
    are whole motor `steps`, so many to the mm."""

    def along(direction):
        return acceleration * math.hypot(*direction) / max(map(abs, direction))

    seconds = 0.0
    for run in grbl_blocks(data):
        moves = np.diff(np.round(run[:, :3] * steps), axis=0) / steps
        moves = moves[moves.any(axis=1)]
        lengths = np.linalg.norm(moves, axis=1)
        top, entries = run[-1, 3], [0.0]
        for change in np.diff(moves / lengths[:, None], axis=0).tolist():
            cosine = math.sqrt(max(1 - math.hypot(*change) ** 2 / 4, 0))
            corner = along(change) * deviation * cosine / (1 - cosine) if cosine < 1 else math.inf
            entries.append(min(corner, top**2))
        rates = [along(move) for move in moves.tolist()]
        gains, entry = (2 * lengths * rates).tolist(), 0.0
        for place, (length, rate) in enumerate(zip(lengths.tolist(), rates, strict=True)):
            leave = 0.0
            for later in reversed(range(place + 1, min(place + queue, len(moves)))):
                leave = min(entries[later], leave + gains[later])
            leave = min(leave, entry + gains[place])
            peak = min(top**2, (entry + leave + gains[place]) / 2)
            ramps = (2 * peak - entry - leave) / (2 * rate)
            seconds += (2 * peak**0.5 - entry**0.5 - leave**0.5) / rate
            seconds += (length - ramps) / peak**0.5
            entry = leave
    return seconds


def marlin_burns(data, steps=80, fewest=6):
    """For each time that the beam is lit, the moves that Marlin makes: it drops the shortest."""
    burns, here, is_lit = [], np.zeros(2), False
    for name, words in commands(data):
        if name in ("M3", "M5"):
            is_lit = name == "M3"
            burns += [[]] * is_lit
        elif name in ("G0", "G1"):
            there = np.round(np.array([words["X"], words["Y"]]) * steps)
            if abs(there - here).max() >= fewest:
                if is_lit:
                    burns[-1].append(np.linalg.norm(there - here) / steps)
                here = there
    return burns


@dataclass
class Printer:
    """Its heaters go off while it is paused, as they do when Klipper's idle timeout passes."""

    place: dict = field(default_factory=lambda: dict.fromkeys("XYZ", 0.0))
    targets: dict = field(default_factory=lambda: {"nozzle": 0, "bed": 0})
    reached: dict = field(default_factory=lambda: {"nozzle": 0, "bed": 0})
    beads: list = field(default_factory=list)  # x, y, z, and the two temperatures
    travels: list = field(default_factory=list)  # x, y, z, and the top of the print by then
    pauses: list = field(default_factory=list)  # x, y, z, and the number of beads by then


def printed(data, macros=None):
    """`macros` gives the G-code that each of the owner's macros stands for."""
    for name, text in (macros or {}).items():
        data = re.sub(f"(?m)^{name}.*".encode(), text.encode(), data)
    printer, top = Printer(), 0.0
    heaters = {"M104": "nozzle", "M109": "nozzle", "M140": "bed", "M190": "bed"}
    for name, words in commands(data):
        if name in heaters:
            heater, target = heaters[name], words.get("S", words.get("R"))
            # After an S, Marlin waits only for a heater that is too cold.
            reached = target if "R" in words else max(target, printer.reached[heater])
            printer.targets[heater] = target
            printer.reached[heater] = reached if name in ("M109", "M190") else 0
        elif name in ("PAUSE", "M600"):
            printer.pauses.append((*printer.place.values(), len(printer.beads)))
            printer.targets, printer.reached = ({"nozzle": 0, "bed": 0} for _ in range(2))
        elif name in ("G0", "G1"):
            printer.place |= {axis: words[axis] for axis in "XYZ" if axis in words}
            if "X" in words and words.get("E", 0) > 0:
                printer.beads.append((*printer.place.values(), *printer.reached.values()))
                top = max(top, printer.place["Z"])
            elif "X" in words:
                printer.travels.append((*printer.place.values(), top))
    return printer


def rolled(data, diameter):
    """The track of a sand table's ball, in mm from its centre. It moves evenly between rows."""
    rows = np.array([line.split() for line in data.decode().splitlines() if line[0] != "#"], float)
    at = np.arange(0, len(rows) - 0.9, 0.25)
    theta, rho = (np.interp(at, range(len(rows)), column) for column in rows.T)
    return np.c_[np.sin(theta), np.cos(theta)] * rho[:, None] * diameter / 2


def bender_clearances(data, radius):
    """For each bend, how near the formed part comes to the stock's axis within the nose, and how
    far it swings below it. The stock is fed along +x, and the nose begins 3 mm behind the die."""
    part, fed, turned, waiting, found = np.zeros((1, 3)), 0.0, 0.0, 0.0, []
    for name, words in commands(data):
        if name == "G92":
            part, fed, turned = np.zeros((1, 3)), 0.0, 0.0
        elif name == "G1" and "X" in words:
            waiting, fed = words["X"] - fed, words["X"]
            straight = np.outer(np.linspace(waiting, 0, int(waiting) + 2), [1, 0, 0])
            part = np.vstack([part + [waiting, 0, 0], straight[1:]])
        elif name == "G1" and "Y" in words:
            turns = np.outer(np.linspace(0, turned - words["Y"], 9), [1, 0, 0])
            poses = [part @ each.T for each in Rotation.from_rotvec(turns, True).as_matrix()]
            part, turned = poses[-1], words["Y"]
        elif name == "G1" and words.get("Z"):
            is_new = np.arange(len(part)) >= len(part) - len(straight)
            for angle in np.radians(np.linspace(0, words["Z"], 9)[1:]):
                wrapped = np.where(is_new, np.minimum(part[:, 0] / radius, angle), angle)
                flat = (part[:, 0] - radius * wrapped + 1j * (part[:, 1] - radius)) * np.exp(
                    1j * wrapped
                )
                poses.append(np.column_stack([flat.real, flat.imag + radius, part[:, 2]]))
            part, (x, y, z) = poses[-1], np.vstack(poses).T
            found.append((np.hypot(y, z)[x < -3].min(initial=np.inf), -z.min()))
    return np.array(found).T


def beads_of(data):
    """Unbroken runs of extrusion, as rows of the X, Y, Z, E and F of each move."""
    runs, state, is_laying = [], dict.fromkeys("XYZEF", 0.0), False
    for name, words in commands(data):
        if name in ("G0", "G1"):
            before, state = state, state | {"E": 0.0} | words
            if state["E"] > 0 and "X" in words:
                runs += [] if is_laying else [[[before[key] for key in "XYZEF"]]]
                runs[-1].append([state[key] for key in "XYZEF"])
            is_laying = state["E"] > 0 and "X" in words
    return [np.array(run) for run in runs]
