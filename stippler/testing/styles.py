"""The style contract."""

import copy
from dataclasses import replace

import numpy as np

from stippler.contracts.style import Guide, Style
from stippler.contracts.targets import Picture
from stippler.engine.problem import Problem
from stippler.engine.solve import solve
from stippler.errors import StipplerError
from stippler.host.admission import admit_style
from stippler.host.registry import installed
from stippler.testing.rules import require, require_loadable
from stippler.testing.targets import example_targets

SPACING = 0.06  # of the longest side: coarse, so that the check is quick


def check_style(style: Style) -> None:
    """Draw a coarse line in this style, for each kind of input on its default manifold.

    The style must refuse in `check`, or start from finite points that depend on the random
    generator alone, and the line must come out at the length that was asked.
    """
    require_loadable(admit_style, style)
    style, drawn = copy.copy(style), 0
    for name in ("picture", "shape"):
        kind = installed().manifolds.default_for(name)
        try:
            style.check(kind)
        except StipplerError:
            continue
        target, style.guide = example_targets(kind)[name], None
        if isinstance(target, Picture):
            frame = np.array([(0, 0), target.size]) / max(target.size)
            style.guide = Guide(frame, np.zeros((0, 5)), swells=False, closed=True)
            target = replace(target, darkness=style.target(target.darkness))
        manifold = kind(target)
        length = manifold.length_at(SPACING)
        one, other = (style.start(manifold, length, np.random.default_rng(0)) for _ in range(2))
        require(
            np.shape(one.points)[1:] == manifold.loop().shape[1:] and np.isfinite(one.points).all(),
            f"{name}: the start is rows of finite points of the manifold",
        )
        require(np.array_equal(one.points, other.points), f"{name}: one seed gives one start")
        if not (style.corners and kind.dimension > 2):
            curve = solve(manifold, Problem(length, style, quality="draft")).curve
            require(abs(curve.length() / length - 1) < 0.02, f"{name}: the line has its length")
            drawn += 1
    require(drawn, "it draws a picture or a mesh")
