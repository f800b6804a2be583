"""Typed values, machine profiles and tables of samples."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from stages import target_of

from stippler import StipplerError
from stippler.common import units
from stippler.contracts.source import Source
from stippler.host.profiles import load_machine

PROFILE = (
    '# Ännchen\nextends = "grbl-laser"\nbed = "30x20cm"\nfeed = "10 mm/s"\nend = """\nM5\nM2\n"""\n'
)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("20cm", (200,)),
        ("8 in", (203.2,)),
        ('8"', (203.2,)),
        ("A4", (210, 297)),
        ("200X150", (200, 150)),
        ("20 x 15 cm", (200, 150)),
        ("1m×50mm", (1000, 50)),
        (" .3MM ", (0.3,)),
    ],
)
def test_sizes(text, wanted):
    assert units.sides(text) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,3mm", "comma"),
        ("3px", "size|unit"),
        ("nan", "not a size"),
        ("1e999", "not a size"),
        ("5 kg", "unknown unit"),
    ],
)
def test_nonsense_sizes(text, words):
    with pytest.raises(StipplerError, match=words):
        units.sides(text)


@settings(derandomize=True, database=None, max_examples=400)
@given(st.text() | st.text('0123456789.,e-+ xXmcin"', max_size=9))
def test_any_text_parses_or_is_refused(text):
    try:
        values = units.sides(text)
    except StipplerError as error:
        assert repr(text) in str(error) or "comma" in str(error)
    else:
        assert all(map(math.isfinite, values))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_profile_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "mine.toml").write_bytes(PROFILE.replace("\n", "\r\n").encode(encoding))
    machine = load_machine(tmp_path / "mine.toml")
    assert (machine.name, machine.line_width) == ("mine.toml", 0.3)
    assert [machine.options[key] for key in ("bed", "feed", "end", "tool")] == [
        (300, 200),
        600,
        "M5\nM2\n",
        "laser",
    ]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("powr = 3", "'powr' in mine.toml.*power"),
        ("power = 300", "most is 100"),
        ('arcs = "no"', "true or false"),
        ("passes = 1.5", "whole"),
        ("power = nan", "finite"),
        ("power =", "line 1"),
    ],
)
def test_a_bad_profile_names_the_key(tmp_path, line, words):
    (tmp_path / "mine.toml").write_text(line + "\n" + PROFILE, "utf-8")
    with pytest.raises(StipplerError, match=words):
        load_machine(tmp_path / "mine.toml")


@pytest.mark.parametrize(
    "text",
    [
        "x,y,weight\n1.5,2,1\n3,4,2\n",
        'My points\n\nWeight; "Y" ;X;\r\n1;2;1.5;\r\n;;;\r\n2;4;3;',
        "# made by a script\n# x,y,weight\n1.5,2,1\n3,4,2\n",
        "# x y weight\n1.5e+00 2.0e+00 1\n  3  4 2 \n",
        "# x,y,weight\n1.5 2 1\n3 4 2\n",
        "# a comment\nx y weight\n1.5 2 1\n3 4 2\n",
        "sep=\t\nx\ty\tweight\n1.5\t2\t1\n3\t4\t2\n9\t9\t0",
    ],
)
def test_samples_as_spreadsheets_save_them(text):
    samples = target_of(Source("a.csv", text.encode("utf-16")))
    assert samples.points.tolist() == [[1.5, 2], [3, 4]] and samples.weights.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x;y\n1,5;2\n3;4", "line 2"),
        ("x,y\n1,5,2\n3,4", "line 2"),
        ("x,y\n1,2\n3,", "line 3"),
        ("1,2\n3,4", "no header"),
        ("# x y\n1,5 2,5\n3,5 4,5", "line 2"),
        ("x,y\n1,2\n#DIV/0!,3\n4,5", "line 3"),
        ("x,y,wieght\n1,2,3", "wieght"),
        ("x,y\n1,2\n1,2", "two or more"),
        ("x,y\n1,2\ninf,3", "finite"),
    ],
)
def test_doubtful_samples_are_refused(text, words):
    with pytest.raises(StipplerError, match=words):
        target_of(Source("a.csv", text.encode()))
