"""What the user chose is kept, or a message says what became of it."""

import io
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import SAMPLES, letter_f, ramp
from PIL import Image

import stippler

SMALL = ("--size", "20", "--quality", "draft")
LASER = (*SMALL, "--machine", "grbl-laser")
SLOW = ("--gcode-feed", 300)  # so that a thin line does not outrun the serial link
DUCK = (SAMPLES / "duck.stl", "--size", "60", "--quality", "draft")
PLOTTER = 'exporter = "hpgl"\nunit = 0.1\nline_width = "0.5mm"'


def read(name):
    return Path(name).read_bytes()


def rewritten(name, change):
    """Edit a saved result's header, as a stranger or an older release would have written it."""
    arrays = dict(np.load(name))
    header = json.loads(str(arrays["header"]))
    change(header)
    np.savez(name, **arrays | {"header": json.dumps(header)})


@pytest.mark.parametrize(
    ("flags", "to"),
    [
        ("--machine grbl-laser --gcode-power 5 --line-width 0.2 --gcode-feed 300", "gcode"),
        ("--machine mine.toml --gcode-passes 2", "gcode"),
        ("--machine hp.toml", "hpgl"),
        ("--gcode-feed 900 --gcode-height 0.6", "gcode"),
        ("--line-width 0.3", "gcode"),
        ("--machine wire-bender --size 150 --gcode-springback 4", "gcode"),
        ("--svg-split 40 --png-pixels 50 --hpgl-unit 0.05", "svg,png,hpgl"),
        ("--size 60 --stl-base 2 --stl-tolerance 0.2", "stl"),
        ("--size 60 --line-width 1", "thr"),
    ],
)
def test_exporting_again_gives_the_same_job(run, flags, to):
    Path("mine.toml").write_text('extends = "linuxcnc"\npower = 80\nline_width = 0.5')
    Path("hp.toml").write_text(PLOTTER)
    assert run("f.png", *SMALL, *flags.split(), "--to", f"{to},npz", "-o", "first").code == 0
    for profile in Path().glob("*.toml"):
        profile.unlink()
    assert run("first.npz", "--to", "npz", "-o", "copy").code == 0
    again = run("copy.npz", "--to", to, "-o", "second")
    assert (again.code, again.err) == (0, "")
    for name in to.split(","):
        assert read(f"second.{name}") == read(f"first.{name}")
        assert stippler.export(stippler.draw("first.npz"), name).data == read(f"first.{name}")


def test_saved_options_give_way_to_new_flags_and_to_another_machine(run):
    run("f.png", *LASER, *SLOW, "--gcode-power", 5, "--line-width", 0.1, "--to", "npz", "-o", "a")

    def again(*flags):
        done = run("a.npz", "--to", "gcode", *flags)
        text = read("a-line.gcode").decode()
        return re.search(r" S(\d+)", text)[1], re.search(r"line (\S+) mm", text)[1], done.err

    assert again() == again("--machine", "grbl-laser") == ("50", "0.1", "")
    assert again("--gcode-power", 7, "--line-width", 0.09) == ("70", "0.09", "")
    power, width, warnings = again("--machine", "linuxcnc")
    assert (power, width) == ("12000", "0.8")
    assert "--gcode-power" in warnings and "--line-width 0.1mm" in warnings


def test_options_saved_for_no_machine_suit_any_and_leave_the_line_alone(run):
    run("f.png", *SMALL, "-o", "plain.svg")
    flags = ("--gcode-power", 5, "--stl-tolerance", 0.1)
    assert not run("f.png", *SMALL, *flags, "--to", "svg,npz", "-o", "a").err
    assert read("a.svg") == read("plain.svg") and not stippler.draw("a.npz").warnings
    assert not run("a.npz", "--machine", "grbl-laser", *SLOW).err
    assert b"M4 S50\n" in read("a-line.gcode")
    own_text = ("a.npz", "--machine", "grbl-laser", "--gcode-tool-on", "M3 S200")
    assert "--gcode-power none takes it back" in run(*own_text).err
    assert run(*own_text, "--gcode-power", "none").code == 0


def test_an_edited_profile_is_the_same_machine_and_another_of_its_name_is_not(run):
    Path("mine.toml").write_text('extends = "grbl-laser"')
    run("f.png", *SMALL, "--machine", "mine.toml", "--gcode-power", 5, "-o", "a.npz")
    for base, power in (('"grbl-laser"\npower_max = 200', b"S10\n"), ('"linuxcnc"', b"S12000\n")):
        Path("mine.toml").write_text(f"extends = {base}")
        done = run("a.npz", "--machine", "mine.toml")
        assert power in read("a-line.gcode") and ("--gcode-power" in done.err) == ("cnc" in base)


@pytest.mark.parametrize(
    ("saved", "hint"), [("--page=a6", "--page 148x105mm"), ("--margin=3", "--margin 3mm")]
)
def test_a_saved_page_is_not_dropped_without_a_word(run, saved, hint):
    run("f.png", *SMALL, saved, "-o", "a.npz")
    assert hint in run("a.npz", "--size", 30).err
    assert not run("a.npz", "--size", 30, "--line-width", 0.45, *hint.split()).err


def test_a_line_drawn_for_no_machine_takes_on_a_machines_width(run):
    run("f.png", *SMALL, "-o", "a.npz")
    assert "0.45mm wide" in run("a.npz", "--to", "gcode").out
    assert "0.4mm wide" in run("a.npz", "--to", "svg", "--machine", "grbl-pen").out


def test_none_takes_a_saved_option_back(run):
    run("f.png", "--size", 60, "--quality", "draft", "--to", "stl,npz", "--stl-base", 3, "-o", "a")
    run("a.npz", "--to", "stl,npz", "--stl-base", "none", "-o", "b")
    run("b.npz", "-o", "c.stl")
    plain = replace(stippler.draw("a.npz"), choices=stippler.draw("f.png", size=9).choices)
    assert read("b.stl") == read("c.stl") == stippler.export(plain, "stl").data != read("a.stl")


def test_the_api_remembers_the_machine_and_the_options(tmp_path):
    small = {"size": 20, "quality": "draft"}
    line = stippler.draw(letter_f(), machine="grbl-laser", to={"gcode": {"power": 5}}, **small)
    assert b"M4 S50\n" in stippler.export(line, "gcode").data
    assert b"M4 S50\n" in stippler.export(line, "gcode", feed=900, power=None).data
    (tmp_path / "hp.toml").write_text(PLOTTER)
    line = stippler.draw(letter_f(), machine=tmp_path / "hp.toml", **small)
    steps = re.findall(rb"(\d+),\d+", stippler.export(line, "hpgl").data)
    assert max(map(int, steps)) == pytest.approx(line.strokes[0][:, 0].max() / 0.1, abs=2)
    with pytest.raises(stippler.StipplerError, match="takes hpgl, not gcode"):
        stippler.export(line, "gcode")


def test_a_machine_never_turns_into_another(run):
    Path("hp.toml").write_text(PLOTTER)
    refused = run("f.png", *SMALL, "--machine", "hp.toml", "--to", "gcode")
    assert refused.code == 2 and "hp.toml takes hpgl" in refused.err
    lent = run("f.png", *SMALL, "--machine", "hp.toml", "--to", "svg,dxf")
    assert "0.5mm wide" in lent.out and not lent.err


def test_version_1_keeps_its_width_and_asks_for_a_profile_that_it_did_not_keep(run):
    def to_version_1(machine):
        return lambda header: (header.pop("choices"), header.update(version=1, machine=machine))

    for machine in ("grbl-laser", "mine.toml"):
        run("f.png", *LASER, "--line-width", 0.1, "-o", f"{machine}.npz")
        rewritten(f"{machine}.npz", to_version_1(machine))
    done = run("grbl-laser.npz", "--to", "gcode", *SLOW)
    assert "0.1mm wide" in done.out and "machine grbl-laser" in done.out and not done.err
    for name, code in (("gcode", 2), ("hpgl", 0)):
        done = run("mine.toml.npz", "--to", name)
        assert done.code == code and "drawn for mine.toml" in done.err


@pytest.mark.parametrize("where", ["machine", "flags", "unlisted machine"])
def test_a_strangers_gcode_text_is_shown(run, where):
    def tamper(header):
        (machine,) = header["choices"]["machines"]
        if where == "flags":
            header["choices"]["options"] = {"gcode": {"tool_off": "M3 S1000"}}
        else:
            machine["options"]["tool_off"] = "M3 S1000"
        if where == "unlisted machine":
            header["machine"] = machine["name"] = "safe\x1b[2K.toml"

    run("f.png", *LASER, "-o", "a.npz")
    assert not run("a.npz", "--to", "gcode").err
    rewritten("a.npz", tamper)
    run("a.npz", "-o", "copy.npz")
    for name in ("a.npz", "copy.npz"):
        done = run(name, "--to", "gcode", "--quiet")
        assert "text of its own for the gcode file: tool_off = 'M3 S1000'" in done.err
    assert "\x1b" not in run("a.npz", "--to", "gcode").out
    opened = stippler.draw("a.npz")
    assert "M3 S1000" in opened.warnings[0] == stippler.export(opened, "gcode").warnings[0]
    assert not run("a.npz", "--to", "gcode", "--gcode-tool-off", "M5").err
    assert not run("a.npz", "--to", "svg").err


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda choices: choices["machines"][0]["options"].update(power=900), "most is 100"),
        (lambda choices: choices["machines"][0]["options"].update(end=["M3"]), "should be text"),
        (lambda choices: choices.update(options={"gcode": {"beam": 1}}), "not known"),
        (lambda choices: choices["machines"][0].update(line_width=-1), "damaged"),
        (lambda choices: choices.update(options=[1]), "damaged"),
    ],
)
def test_saved_choices_are_checked_like_typed_ones(run, change, words):
    run("f.png", *LASER, "-o", "a.npz")
    rewritten("a.npz", lambda header: change(header["choices"]))
    done = run("a.npz", "--to", "gcode")
    assert done.code == 2 and words in done.err


def test_a_result_is_saved_as_its_machine_needs_it(run):
    assert not run(*DUCK, "--size", 15, "--machine", "marlin", "-o", "a.npz").err
    assert stippler.draw("a.npz").relief is not None
    assert json.loads(run("a.npz", "--to", "gcode", "--json").out)["files"][0]["layers"] > 20
    wide = run("f.png", *LASER, "--gcode-bed", "10x10", "-o", "b.npz")
    wire = run(*DUCK, "--machine", "marlin", "--line-width", 2, "--to", "stl,npz", "--json")
    assert len(json.loads(wire.out)["size_mm"]) == 3 and "cannot become gcode" in wire.err
    assert wide.code == 0 and "cannot become gcode for grbl-laser" in wide.err


def test_a_format_that_gets_a_shorter_line_for_anothers_sake_is_told(run):
    alone, both = (run(*DUCK, "--to", to, "--json") for to in ("stl", "stl,bends"))
    share = json.loads(both.out)["length_mm"] / json.loads(alone.out)["length_mm"]
    assert "Because of thr, the thing made is sand" in run("f.png", *SMALL, "--to", "thr,svg").err
    assert not alone.err and share < 0.9
    assert "Because of bends" in both.err and "Alone, stl would hold another" in both.err


@pytest.mark.parametrize(
    "arguments",
    [
        ["f.png", "--length", "0.1m", "--coverage", "0.5"],
        ["f.png", "--dots", "30", "--coverage", "0.5"],
        ["f.png", "--dots", "30", "--bend-radius", "1"],
        ["f.png", "--size", "120", "--to", "bends", "--coverage", "0.9"],
        ["f.png", "--size", "120", "--to", "bends", "--bends-radius", "3", "--bend-radius", "2"],
        ["uniform", "--tone", "linear"],
        ["uniform", "--lift"],
        [DUCK[0], "--line-width", "1", "--manifold", "plane", "--density", "curvature"],
        ["f.png", "--jobs", "2"],
    ],
    ids=lambda arguments: " ".join(arguments[1:]),
)
def test_a_setting_that_does_nothing_is_named(run, arguments):
    done = run(*SMALL, *arguments)
    idle = [each for each in arguments[1:] if each.startswith("--")][-1]
    assert done.code == 0 and f"{idle} has no effect" in done.err


def test_pale_pens_draw_the_pale_tones():
    greys = np.tile(np.linspace(0, 1, 120), (30, 1))
    toolpath = stippler.draw(
        greys, size=60, line_width=0.5, inks="black,grey,lightgrey", tone="linear", quality="draft"
    )
    black, grey, pale = (np.percentile(each.strokes[0][:, 0], 98) for each in toolpath.layers)
    assert black < 32 and 42 < grey < 53 and pale > 54 and not toolpath.warnings
    shown = np.asarray(Image.open(io.BytesIO(stippler.export(toolpath, "png", pixels=600).data)))
    darkness = 1 - shown.reshape(-1, 6, 100).mean(axis=(0, 2)) / 255
    assert darkness == pytest.approx(0.93 * (1 - greys[0].reshape(6, 20).mean(axis=1)), abs=0.08)


def test_an_ink_with_nothing_to_draw_is_named():
    toolpath = stippler.draw(ramp(), size=15, inks="red,black,white", quality="draft")
    assert [layer.name for layer in toolpath.layers] == ["black"]
    assert "nothing for red or white" in toolpath.warnings[0]


@pytest.mark.parametrize("ground", ["hues", "sky"])
def test_coloured_inks_take_no_colour_for_paper(ground):
    y, x = np.mgrid[0:1:64j, 0:1:64j]
    picture = np.dstack([x, y, 1 - x * y])
    if ground == "sky":
        picture = np.ones((64, 64, 3)) * [0.53, 0.8, 0.92]
        picture[4:20, 4:20] = [0.6, 0.1, 0.1]

    def darkness(tone):
        toolpath = stippler.draw(
            picture, size=60, line_width=1, inks="cmyk", tone=tone, quality="draft"
        )
        image = Image.open(io.BytesIO(stippler.export(toolpath, "png", pixels=300).data))
        return 1 - np.asarray(image)[150:230, 150:230].mean() / 255

    assert darkness("auto") == pytest.approx(darkness("linear"), rel=0.3)
