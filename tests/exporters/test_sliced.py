"""Profiles from files that slicers wrote, and the jobs that they then make."""

import re
import tomllib
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import slicers
from helpers import apart
from machines import beads_of

import stippler
from stippler.testing import example_toolpaths

RING = replace(example_toolpaths()["closed"], line_width=0.45)  # on a page of 60 x 50 mm
PRINTERS = [
    ("PrusaResearch", "Original Prusa i3 MK3S & MK3S+"),
    ("PrusaResearch", "Original Prusa MINI & MINI+"),
    ("Creality", "Creality Ender-3 (0.4 mm nozzle)"),
    ("Anycubic", "Anycubic Kossel Linear Plus"),
    ("Voron", "Voron_v2_300_afterburner 0.4 nozzle"),
    ("LulzBot", "Mini Aero 0.5mm"),
]


def profile_of(run, sliced):
    """Its keys, and what the command said beside them."""
    if isinstance(sliced, str):
        Path("sliced.gcode").write_text(sliced, "utf-8")
    done = run("machines", "--from", "sliced.gcode" if isinstance(sliced, str) else sliced)
    assert done.code == 0, done.err
    Path("mine.toml").write_text(done.out)
    return tomllib.loads(done.out), done.err


def job(toolpath=RING, **options):
    return stippler.export(toolpath, "gcode", machine="mine.toml", **options).data.decode()


def numbers(size):
    return [float(each) for each in size.removesuffix("mm").split("x")]


def own_beads(text, end):
    layers = text[text.index(";LAYER:0") : text.rindex(end)]
    return beads_of(layers.encode())


@pytest.mark.parametrize(("vendor", "printer"), PRINTERS)
def test_a_real_printers_start_and_end_pass_unchanged(run, judge, tmp_path, vendor, printer):
    path, preset = slicers.prusa_sliced(
        judge("prusa-slicer"), vendor, printer, tmp_path, (80, 70, 2)
    )
    (keys, _), sliced = profile_of(run, path), path.read_text("utf-8")
    bed = np.array([each.split("x") for each in preset["bed_shape"].split(",")], float)
    reach = np.divide(numbers(keys["bed"])[:2], 2 if "Kossel" in printer else 1)
    assert reach == pytest.approx(bed.max(axis=0), abs=0.001)
    assert numbers(keys["nozzle"]) == [float(preset["nozzle_diameter"])]
    assert (keys["nozzle_temperature"], keys["bed_temperature"]) == (215, 55)

    start = sliced[: sliced.index("\n;LAYER_CHANGE\n")].partition(";TYPE:Custom\n")[2]
    end = sliced.rpartition(";TYPE:Custom\n")[2].partition("; filament used")[0]
    text = job(replace(RING, line_width=numbers(keys["line_width"])[0]))
    before, after = text.split(";LAYER:0")
    for part, written in ((start, before), (end, after)):
        lines = [line for line in part.splitlines() if line.strip() and line[0] != ";"]
        assert len(lines) > 1 or "print_end" in part.lower()
        assert re.search("\n(?:.*\n)*?".join(map(re.escape, lines)), written)

    prime, line = own_beads(text, keys["end"])
    assert apart(line[:, :2] - line[0, :2], RING.strokes[0] - RING.strokes[0][0]) < 0.05
    places = np.vstack([prime, line])[:, :2]
    assert (bed.min(axis=0) < places).all() and (places < bed.max(axis=0)).all()


def test_a_real_start_that_probes_the_object_and_an_end_that_parks_low_bound_the_job(
    run, judge, tmp_path
):
    texts = {
        "start_gcode": "G28\\nM555 X{first_layer_print_min[0]} Y{first_layer_print_min[1]}\\nG29",
        "end_gcode": "G1 Z{max_layer_z+3}\\nG1 X0 Y200\\nM104 S0\\nM140 S0",
    }
    path, _ = slicers.prusa_sliced(
        judge("prusa-slicer"), *PRINTERS[0], tmp_path, (80, 70, 2), **texts
    )
    keys, note = profile_of(run, path)
    places = np.vstack(own_beads(job(plate=1, height=3), keys["end"]))[:, :3]
    assert (places > [85, 70, 0]).all() and (places < [165, 140, 4.5]).all()
    assert "limited to 69 x 59 mm" in note
    for options, cure in (
        ({"height": 5}, "taller sliced object"),
        ({"offset": "8x0"}, "its X from"),
    ):
        with pytest.raises(stippler.StipplerError, match=cure):
            job(**options)
    assert "larger sliced object" in run("f.png", "--machine", "mine.toml").err


def test_an_orca_start_passes_though_it_breaks_grbls_rules(run):
    keys, note = profile_of(run, slicers.orca())
    text = job(replace(RING, size=(70, 60), margin=(10, 5)))
    assert f"\n{slicers.ORCA_START}\n" in text and text.endswith(f"\n{slicers.ORCA_END}\n")
    assert (keys["extends"], keys["pause"], keys["fan"]) == ("klipper", "PAUSE\n", "50%")
    assert (keys["nozzle_temperature"], keys["bed_temperature"]) == (220, 65)
    # Klipper's adaptive mesh probes only the objects that were defined.
    assert (keys["area"], keys["area_corner"]) == ("60x60mm", "100x90mm") and "limited" in note


@pytest.mark.parametrize("packed", [False, True])
def test_a_bambu_job_keeps_to_its_probed_area_and_below_its_parking(run, packed):
    with zipfile.ZipFile("plate.gcode.3mf", "w") as archive:
        archive.writestr("Metadata/plate_1.gcode", slicers.bambu())
    keys, _ = profile_of(run, Path("plate.gcode.3mf") if packed else slicers.bambu())
    assert (keys["area"], keys["area_corner"]) == ("60x60x2mm", "100x90mm")
    assert (keys["nozzle_temperature"], keys["bed_temperature"]) == (245, 70)
    assert run("f.png", "--size", 50, "--machine", "mine.toml", "--gcode-plate", 0.4).code == 0
    text = Path("f-line.gcode").read_text()
    assert f"\n{slicers.BAMBU_START}\n" in text and "\nM400 U1\n" in text
    assert text.endswith(f"\nM981 S0 P20000\n{slicers.BAMBU_END}\n")
    places = np.vstack(own_beads(text, slicers.BAMBU_END))[:, :2]
    assert (places >= [100, 90]).all() and (places <= [160, 150]).all()


@pytest.mark.parametrize(("rate", "filament"), [(0.0333, "1.75mm"), (0.0125, "2.85mm")])
def test_a_cura_job_undoes_the_starts_retraction_and_gives_the_end_its_e(run, rate, filament):
    keys, note = profile_of(run, slicers.cura(rate))
    assert (keys["nozzle"], keys["filament"]) == ("0.4mm", filament) and "check those" in note
    assert (keys["nozzle_temperature"], keys["bed_temperature"]) == (200, 50)
    assert run("f.png", "--size", 40, "--machine", "mine.toml").code == 0
    text = Path("f-line.gcode").read_text()
    assert "M83\nG1 E6.5 " in text.partition(slicers.CURA_START)[2].partition(";LAYER:0")[0]
    assert re.search(rf"\nM82\nG92 E[\d.]+\n{re.escape(slicers.CURA_END)}\n$", text)


@pytest.mark.parametrize("options", [{"area": "240x240"}, {"bed": "150x150"}])
def test_an_area_that_is_not_on_the_bed_is_refused(run, options):
    profile_of(run, slicers.bambu())
    with pytest.raises(stippler.StipplerError, match="not all on its bed"):
        job(**options)


def test_spaces_at_the_ends_of_lines_change_no_number(run):
    plain, spaced = (profile_of(run, slicers.cura().replace("\n", end))[0] for end in ("\n", " \n"))
    assert plain["end"].split() == spaced["end"].split() and plain["area"] == spaced["area"]


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        ("f.png --machine sliced.gcode", "machines --from sliced.gcode"),
        ("machines sliced.gcode", "--from"),
        ("f.png --machine mine", "mine.toml"),
        ("f.png --machine other.toml", "extend only a listed machine"),
        ("machines --from f.png", "Slice a plain object"),
    ],
)
def test_a_slip_with_a_profile_is_told_its_cure(run, words, cure):
    profile_of(run, slicers.cura())
    Path("other.toml").write_text('extends = "mine.toml"')
    assert cure in run(*words.split()).err


def test_a_saved_result_keeps_a_slicers_texts(run):
    profile_of(run, slicers.orca())
    assert run("f.png", "--size", 40, "--machine", "mine.toml", "--to", "gcode,npz").code == 0
    Path("mine.toml").unlink()
    assert run("f-line.npz", "-o", "again.gcode").code == 0
    assert Path("again.gcode").read_bytes() == Path("f-line.gcode").read_bytes()


@pytest.mark.parametrize(
    ("data", "cure"),
    [
        ("G28\nG1 X10 Y10 E1\n", "Slice a plain object"),
        ("GCDE\1\0\0\0", "untick Supports binary G-code"),
        ("PK\3\4", "damaged"),
        (slicers.orca()[:1500], "Slice a plain object"),
        (slicers.bambu()[:-60], "cut short"),
        (slicers.cura().replace(":Marlin", ":Griffin"), "--to plaque"),
        (slicers.orca().replace("; printable_area", "; other"), "what shape its bed is"),
        (slicers.orca().replace("; nozzle_diameter", "; other"), "nozzle's size"),
        (slicers.orca().replace("M106 S127.5", "T1"), "one filament"),
        (slicers.bambu().replace("Z2.5", "Z0.1"), "could hit a print"),
        (slicers.settings_first(slicers.orca()).partition("M73 P100")[0], "cut short"),
        (slicers.orca()[:-30], "cut short"),
        ("; generated by PrusaSlicer 2.3.3+x64\n;LAYER_CHANGE\n", "PrusaSlicer 2.4 or later"),
        ("; generated by PrusaSlicer 2.10.0\n;LAYER_CHANGE\n", "may be cut short"),
        (slicers.cura(first=(0.7, 2), raft=2, header=";ZOFFSETPROCESSED"), "without the raft"),
    ],
    ids=lambda each: each if len(each) < 40 else "file",
)
def test_a_file_that_is_not_understood_is_refused(run, data, cure):
    Path("sliced.gcode").write_text(data, "utf-8")
    done = run("machines", "--from", "sliced.gcode")
    assert (done.code, done.out) == (2, "") and cure in done.err


@pytest.mark.parametrize("last", ["; EXECUTABLE_BLOCK_END", "M73 P100 R0"])
def test_a_fork_of_orca_with_its_settings_first_gives_the_same_profile(run, last):
    text = "".join(slicers.settings_first(slicers.orca()).partition(last)[:2])
    assert profile_of(run, text)[0] == profile_of(run, slicers.orca())[0]


@pytest.mark.parametrize("line", ["T1000", "T255", "T1", "G92 E0", "G29.2 S1", "; G92 Z5"])
def test_a_bambus_own_commands_among_the_layers_change_nothing(run, line):
    text = slicers.bambu().replace("M106 S127.5", f"M106 S127.5\n{line}")
    assert profile_of(run, text)[0] == profile_of(run, slicers.bambu())[0]


def shifted(offset):
    """As Cura's Z offset plugin does it by default."""
    return slicers.cura().replace("Z0.20\n", f"Z{0.2 + offset:.2f}\nG92 Z0.2 ;as before\n", 1)


@pytest.mark.parametrize(
    ("text", "layer", "first"),
    [
        (shifted(0.5), 0.2, 0.7),
        (shifted(-0.08), 0.2, 0.12),
        (slicers.cura(first=(0.7, 1), header=";ZOFFSETPROCESSED"), 0.2, 0.7),
        (slicers.cura(first=(0.14, 1), header=";ZOFFSETPROCESSED"), 0.2, 0.14),
        (slicers.cura(first=(3.2, 1)), 0.2, 3.2),
        (slicers.cura(first=(0.8, 2), header=";MINZ:0.3\n;ZOFFSETPROCESSED"), 0.3, 0.8),
        (slicers.cura(first=(0.2, 1.6)), 0.2, 0.2),
        (slicers.cura(first=(0.3, 1.5)), 0.3, 0.3),
        (slicers.cura(first=(0.36, 3.6), raft=3), 0.2, 0.2),
    ],
    ids=["G92", "G92 down", "shift", "shift down", "unmarked", "header", "wide", "thick", "raft"],
)
def test_a_cura_job_lies_where_curas_first_layer_did(run, text, layer, first):
    keys, _ = profile_of(run, text)
    assert (keys["nozzle"], keys["filament"]) == ("0.4mm", "1.75mm")
    assert numbers(keys["layer_height"]) == [layer]
    (layer,) = RING.layers
    small = replace(RING, layers=(replace(layer, strokes=(layer.strokes[0] / 2,)),), size=(30, 25))
    written = job(small)
    assert {row[2] for run in own_beads(written, keys["end"]) for row in run} == {first}
    assert "G92 Z" not in written


@pytest.mark.parametrize(
    "line",
    [
        "G92 Z0.1",
        "G92 X0",
        "M206 Z-0.2",
        "N10 M206Z-0.2",
        "M290 Z0.1",
        "SET_GCODE_OFFSET Z=0.1",
        "G55",
        "G10 L2 P1 Z1",
    ],
)
def test_a_later_move_of_the_origin_is_refused(run, line):
    Path("sliced.gcode").write_text(slicers.orca().replace("M106 S127.5", line), "utf-8")
    done = run("machines", "--from", "sliced.gcode")
    assert (done.code, done.out) == (2, "") and "moves the printer's origin" in done.err


@pytest.mark.parametrize(("nozzle", "filament"), [(0.6, 2.85), (0.25, 1.75), (0.8, 1.75)])
def test_the_spacing_of_curas_walls_tells_the_nozzle_from_the_filament(run, nozzle, filament):
    text = slicers.cura(nozzle * 0.2 / (np.pi * filament**2 / 4)).replace(
        "Outer wall", "WALL-OUTER"
    )

    def with_inner(found):
        inner = re.sub(r"(X100|Y90)\b", lambda e: f"{e[0][0]}{int(e[0][1:]) + nozzle}", found[0])
        inner = re.sub(r"(X160|Y150)\b", lambda e: f"{e[0][0]}{int(e[0][1:]) - nozzle}", inner)
        return f"{inner.replace('OUTER', 'INNER')}G92 E{found[1]}\n{found[0]}"

    walls = r"G0 X100 Y90\n;TYPE:WALL-OUTER\n.* E(.*)\n(?:G1 X.*\n){3}"
    keys, _ = profile_of(run, re.sub(walls, with_inner, text))
    assert (numbers(keys["nozzle"]), numbers(keys["filament"])) == ([nozzle], [filament])
