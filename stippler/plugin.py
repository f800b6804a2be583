"""Everything that a plugin needs to import."""

from stippler.errors import StipplerError
from stippler.exporter import Exporter, Needs, NoOptions, Output
from stippler.hooks import hookimpl
from stippler.manifold import Basis, Manifold, Start
from stippler.options import option
from stippler.targets import Picture, Samples, Shape, Target
from stippler.text import plain_text
from stippler.toolpath import Layer, Toolpath

__all__ = [
    "Basis",
    "Exporter",
    "Layer",
    "Manifold",
    "Needs",
    "NoOptions",
    "Output",
    "Picture",
    "Samples",
    "Shape",
    "Start",
    "StipplerError",
    "Target",
    "Toolpath",
    "hookimpl",
    "option",
    "plain_text",
]
