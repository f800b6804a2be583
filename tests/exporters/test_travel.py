"""No axis leaves its stated travel, on any profile and whatever the options."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import arc_points
from hypothesis import event, given, settings
from hypothesis import strategies as st
from machines import commands

import stippler
from stippler.contracts.options import declared
from stippler.host.profiles import load_machine
from stippler.host.registry import installed
from stippler.testing import example_toolpaths

EXAMPLES = example_toolpaths()
MACHINES = [
    name
    for name in installed().machines.usable()
    if load_machine(name).exporter == "gcode" and "bed" in load_machine(name).options
]
ORIGINS = {"corner": (0, 0), "centre": (0.5, 0.5), "front-left": (0, 0), "front-right": (1, 0)}
ORIGINS |= {"back-left": (0, 1), "back-right": (1, 1)}


def lines():
    """Each touches the edges of its page, so that no slack hides a move beyond it."""
    found = {}
    for name in ("closed", "open", "corners", "dots"):
        (layer,) = EXAMPLES[name].layers
        points = np.concatenate(layer.strokes)
        low = points.min(axis=0)
        layer = replace(layer, strokes=tuple(each - low for each in layer.strokes))
        size = tuple(np.ptp(points, axis=0).tolist())
        found[name] = replace(EXAMPLES[name], layers=(layer,), size=size, line_width=0.45)
    (layer,) = found["closed"].layers
    widths = 0.6 + 0.15 * np.cos(np.linspace(0, 2 * np.pi, len(layer.strokes[0])))
    swelling = replace(layer, widths=(widths,), curve_widths=widths[:-1])
    found["swelling"] = replace(found["closed"], layers=(swelling,), max_width=0.75)
    found["relief"] = replace(found["closed"], relief=np.outer(np.linspace(0, 1, 8), np.ones(8)))
    return found


LINES = lines()


def lengths(low, high):
    return st.integers(round(10 * low), round(10 * high)).map(lambda tenths: tenths / 10)


COMMON = {
    "bed": st.tuples(lengths(38, 90), lengths(38, 90), lengths(1, 14)),
    "origin": st.sampled_from(sorted(ORIGINS)),
    "offset": st.tuples(lengths(-15, 15), lengths(-15, 15)),
    "safe_z": lengths(0.1, 12) | st.sampled_from([44, 100, 400]),
    "frame": st.booleans(),
}
FLAT = COMMON | {
    "inwards": st.booleans(),
    "units": st.sampled_from(["mm", "inch"]),
    "arcs": st.booleans(),
    "passes": st.integers(1, 3),
}
DEEP = FLAT | {
    "depth": lengths(0, 12) | st.sampled_from([44, 60, 300]),
    "wide_z": lengths(-12, -0.1),
    "bit_angle": st.integers(5, 90),
}
PRINTED = COMMON | {
    "height": lengths(0.1, 2),
    "plate": lengths(0, 0.6),
    "layer_height": st.sampled_from([0.2, 0.3]),
    "z_offset": lengths(-2, 8),
    "flat_layers": st.booleans(),
}


def reach(data):
    """The least and the greatest X, Y and Z, in mm. NaN for an axis that is never moved."""
    here, unit, places = np.full(3, np.nan), 1.0, []
    for name, words in commands(data):
        unit = {"G20": 25.4, "G21": 1.0}.get(name, unit)
        if name in ("G0", "G1", "G2", "G3"):
            there = np.array([words.get(a, np.nan) * unit for a in "XYZ"])
            there = np.where(np.isnan(there), here, there)
            if name in ("G2", "G3"):
                centre = here[:2] + np.array([words["I"], words["J"]]) * unit
                arc = arc_points(here[:2], there[:2], centre, name == "G2")
                places += [(*point, there[2]) for point in arc]
            places.append(here := there)
    return np.fmin.reduce(places), np.fmax.reduce(places)


@pytest.mark.parametrize("machine", MACHINES)
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(data=st.data())
def test_no_axis_leaves_its_travel(machine, data):
    profile = load_machine(machine).options
    is_printer = profile["tool"] == "printer"
    choices = PRINTED if is_printer else DEEP if "{z}" in profile.get("tool_on", "") else FLAT
    assert choices.keys() <= declared(installed().exporters["gcode"].options).keys()
    options = data.draw(st.fixed_dictionaries({}, optional=choices))
    line = LINES[data.draw(st.sampled_from(sorted(LINES)))]
    try:
        output = stippler.export(line, "gcode", machine=machine, **options)
    except stippler.StipplerError:
        event("refused")
        return
    keys, (low, high) = profile | options, reach(output.data)
    shares = np.array(ORIGINS[keys.get("origin", "corner")])
    shares = np.where((shares == 1) & keys.get("inwards", False), 0, shares)
    for axis in range(1 if keys.get("rotary") else 2):
        assert low[axis] > -shares[axis] * keys["bed"][axis] - 0.005
        assert high[axis] < (1 - shares[axis]) * keys["bed"][axis] + 0.005
    if len(keys["bed"]) == 3 and not np.isnan(low[2]):
        if is_printer:
            assert high[2] < keys["bed"][2] + 0.002
            assert low[2] > 0 or (low[2] >= -0.5 and "scrape" in " ".join(output.warnings))
        else:
            assert max(high[2], 0) - min(low[2], 0) < keys["bed"][2] + 0.002


@pytest.mark.parametrize(
    ("machine", "options", "words"),
    [
        ("grbl-router", {"depth": 60, "safe_z": 100}, "from Z100 to Z-60.*45 mm"),
        ("grbl-router", {"depth": 43, "passes": 50}, "from Z3 to Z-43"),
        ("grbl-router", {"depth": 30, "units": "inch", "tool_off": "G0 Z1"}, "from Z25.4 to Z-30"),
        ("grbl-router", {"safe_z": 50, "frame": True}, "lower safe_z"),
        ("marlin", {"safe_z": 400}, "Z400.*250 mm"),
        ("marlin-pen", {"safe_z": 400}, "Z400.*250 mm"),
        ("klipper", {"z_offset": -3}, "below the machine's travel"),
    ],
)
def test_a_move_beyond_z_is_refused(machine, options, words):
    with pytest.raises(stippler.StipplerError, match=words):
        stippler.export(LINES["closed"], "gcode", machine=machine, **options)


def test_the_whole_of_z_may_be_used():
    output = stippler.export(LINES["closed"], "gcode", machine="grbl-router", depth=42, passes=42)
    assert [each[2] for each in reach(output.data)] == [-42, 3] and not output.warnings


@pytest.mark.parametrize("name", ["closed", "corners", "dots"])
@pytest.mark.parametrize(
    ("machine", "words"),
    [("grbl-router", "passes=5 would"), ("linuxcnc", "passes=5 would"), ("grbl-pen", "below Z0")],
)
def test_a_deep_pass_warns_for_any_line(machine, words, name):
    (warning,) = stippler.export(LINES[name], "gcode", machine=machine, depth=4.5).warnings
    assert words in warning


def test_a_depth_that_the_profile_names_outright_warns_too():
    line = next(iter(LINES.values()))
    output = stippler.export(line, "gcode", machine="grbl-pen", tool_on="G1 Z-20 F500")
    assert "goes 20 mm below Z0" in output.warnings[0]
