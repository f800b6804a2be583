"""Text as an outline that can be raised from a block."""

import numpy as np

from stippler_plugins.exporters.wire.booleans import Outline, library

PIXELS = 96  # the size at which the font is traced
BOLD = 3  # pixels added all round, so that a nozzle lays each stroke in two beads or more
SMOOTH = 0.01  # of the height: how far the outline may stray from the traced one


def outline_of(text: str, height: float) -> Outline:
    """The text's outline, with its bottom-left corner at the origin."""
    import contourpy
    from PIL import Image, ImageDraw, ImageFont

    image = Image.new("L", (PIXELS * (len(text) + 1), 2 * PIXELS))
    font = ImageFont.load_default(PIXELS)  # it comes with Pillow, so every computer has it
    ImageDraw.Draw(image).text((PIXELS / 4, PIXELS / 4), text, 255, font, stroke_width=BOLD)
    levels = np.asarray(image, float)[::-1]
    lines = contourpy.contour_generator(z=levels, line_type="Separate").lines(127.5)
    loops = [np.asarray(line)[:-1] for line in lines]
    low, scale = np.vstack(loops).min(axis=0), height / np.ptp(np.vstack(loops)[:, 1])
    # Bright lies on the left of each line, so the holes already run the other way round.
    shape = library().CrossSection([(loop - low) * scale for loop in loops])
    return shape.simplify(SMOOTH * height)
