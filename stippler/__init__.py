"""Turn a picture or a mesh into one closed line of nearly constant speed.

These names, `stippler.plugin` and `stippler.testing` are public. Every other module is private.
"""

from stippler.api import draw, export, save
from stippler.engine.request import Paper
from stippler.errors import StipplerError
from stippler.exporter import Output
from stippler.toolpath import Layer, Toolpath

__all__ = ["Layer", "Output", "Paper", "StipplerError", "Toolpath", "draw", "export", "save"]
