"""The contract checks that the built-in plugins pass, for plugin authors' own tests.

Each raises `AssertionError` with the rule that was broken.
"""

from stippler.testing.exporters import check_exporter, example_toolpaths
from stippler.testing.manifolds import check_manifold
from stippler.testing.readers import check_reader
from stippler.testing.styles import check_style

__all__ = ["check_exporter", "check_manifold", "check_reader", "check_style", "example_toolpaths"]
