"""The samples that the page offers."""

from pathlib import Path

# A wheel has them here, and a clone at its top.
FOLDERS = (Path(__file__).with_name("offered"), Path(__file__).parents[2] / "samples")
PICTURES = {
    "portrait.jpg": "portrait.jpg",
    "cat.jpg": "cat.jpg",
    "horse.png": "horse.png",
    "duck.stl": "results/duck.png",
}


def paths() -> dict[str, Path]:
    """The paths of the samples and of their pictures, by name."""
    names = {*PICTURES, *PICTURES.values()}
    return {name: each / name for each in FOLDERS for name in names if (each / name).is_file()}


def listed() -> list[dict[str, str]]:
    found = paths()
    return [{"name": name, "picture": shown} for name, shown in PICTURES.items() if name in found]
