"""Turn a picture or a mesh into one closed line of nearly constant speed.

These names, `stippler.plugin` and `stippler.testing` are public. Every other module is private.
"""

from importlib.metadata import version as _version

from stippler.api import draw, export, save
from stippler.contracts.exporter import Output
from stippler.contracts.toolpath import Layer, Toolpath
from stippler.engine.problem import Paper
from stippler.errors import StipplerError
from stippler.host.registry import DISTRIBUTION

__version__ = _version(DISTRIBUTION)
__all__ = ["Layer", "Output", "Paper", "StipplerError", "Toolpath", "draw", "export", "save"]
