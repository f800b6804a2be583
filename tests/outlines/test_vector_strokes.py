"""An outline takes the strokes of an SVG or a PDF as curves, as far as they show."""

import pytest
import shapely
from figures import beyond, drawn

import stippler

RING, SQUARE = (
    shapely.Point(50, 50).buffer(35, 256).exterior,
    shapely.box(120, 20, 180, 80).exterior,
)
BOTH = '<circle cx="50" cy="50" r="35"/><rect x="120" y="20" width="60" height="60"/>'


def svg(inside, width=0.2):
    page = 'xmlns="http://www.w3.org/2000/svg" width="200mm" height="100mm" viewBox="0 0 200 100"'
    return f'<svg {page}><g fill="none" stroke="#000" stroke-width="{width}">{inside}</g></svg>'


def pdf(box="0 0 200 100", turn=0, place="1 0 0 1 0 0"):
    """The ring is in a form of half its size."""
    quarters = "42.5 34.665 34.665 42.5 25 42.5 c 15.335 42.5 7.5 34.665 7.5 25 c "
    quarters += "7.5 15.335 15.335 7.5 25 7.5 c 34.665 7.5 42.5 15.335 42.5 25 c"
    ring, page = (
        f".1 w 42.5 25 m {quarters} s",
        f"{place} cm .2 w 120 20 60 60 re S 2 0 0 2 0 0 cm /A Do",
    )
    return (
        "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        "2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        f"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[{box}]/Rotate {turn}/Contents 4 0 R"
        "/Resources<</XObject<</A 5 0 R>>>>>>endobj\n"
        f"4 0 obj<</Length {len(page)}>>stream\n{page}\nendstream endobj\n"
        f"5 0 obj<</Subtype/Form/BBox[0 0 50 50]/Length {len(ring)}>>stream\n{ring}\n"
        "endstream endobj\ntrailer<</Root 1 0 R>>"
    )


def traced(tmp_path, text, **settings):
    (tmp_path / "a").write_text(text)
    return stippler.draw(
        tmp_path / "a", **{"style": "outline", "lift": True, "size": 200, **settings}
    )


FILES = {
    "hairline": svg(BOTH, 0.001),
    "broad": svg(BOTH, 12),
    "moved": svg(
        f'<g transform="rotate(30) scale(2)"><g transform="scale(.5) rotate(-30)">{BOTH}</g></g>'
    ),
    "filled": svg(f'<g fill="gold">{BOTH}</g>', 1),
    "twice": svg(BOTH + BOTH),
    "hidden": svg(
        f'<path d="M95 10v80"/><path d="M90 5h10v90h-10z" fill="#fff" stroke="none"/>{BOTH}'
    ),
    "white": svg(f'{BOTH}<path d="M95 10v80" stroke="#fff"/>'),
    "clear": svg(f'{BOTH}<path d="M0 0L200 100" opacity="0"/>', 1),
    "pdf": pdf(),
    "turned pdf": pdf("10 10 110 210", 90, "0 1 -1 0 110 10"),
}


@pytest.mark.parametrize("name", FILES)
def test_each_is_drawn_once_within_a_tenth_of_a_millimetre(tmp_path, name):
    toolpath = traced(tmp_path, FILES[name])
    assert toolpath.length == pytest.approx((RING | SQUARE).length, rel=0.005)
    assert beyond(drawn(toolpath), RING | SQUARE, 0.1) == 0 and len(toolpath.strokes) == 2


def test_they_follow_a_crop_a_turn_and_a_mirror(tmp_path):
    toolpath = traced(
        tmp_path, svg(BOTH, 12), crop="50%,0%,75%,60%", rotate=90, mirror=True, size=60
    )
    corner = shapely.LineString([(60, 30), (20, 30), (20, 0)])
    assert toolpath.size == pytest.approx((60, 50), abs=0.1)
    assert beyond(drawn(toolpath), corner, 0.2) == 0
    assert toolpath.length == pytest.approx(corner.length, abs=1)


def test_a_fill_with_no_stroke_gives_its_boundary_beside_them(tmp_path):
    toolpath = traced(
        tmp_path, svg(f'{BOTH}<circle cx="50" cy="50" r="12" fill="#000" stroke="none"/>')
    )
    wanted = RING | SQUARE | shapely.Point(50, 50).buffer(12, 64).exterior
    assert beyond(drawn(toolpath), wanted, 0.15) == beyond(wanted, drawn(toolpath), 0.15) == 0
