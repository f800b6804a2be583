"""The edge of a subject as a dark rim, for a line that draws it in tones and not as a contour."""

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import resized
from stippler.pipeline.density.picture.line_scale import LineScale

# In line spacings:
WIDTH, AROUND = 1.1, 2  # blurs: that which makes the rim, and that which gives the tones beside it
STEP = 0.6  # by which the rim is darker than what lies behind, where the subject itself is not
CLEAR = (0.2, 0.4)  # differences between the two sides, over which the rim fades out


def with_rim(darkness: Array, subject: Array, scale: LineScale) -> Array:
    inside = np.clip(4 * resized(subject, darkness.shape) - 1.5, 0, 1)
    rim = inside * np.clip(5 * (1 - scale.blur(inside, WIDTH)) - 0.4, 0, 1)
    own, behind = (
        scale.broadly(darkness * side, AROUND) / (scale.broadly(side, AROUND) + 1e-3)
        for side in (inside, 1 - inside)
    )
    need = np.interp(abs(own - behind), CLEAR, (1, 0)).astype(np.float32)
    return np.asarray(
        darkness + need * rim * np.maximum(np.minimum(behind + STEP, 1) - darkness, 0)
    )
