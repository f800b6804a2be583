"""The built-in readers, styles, manifolds and exporters, loaded as anyone's plugins are.

`grand_tour` and `stippler_plugins.toolkit` are public. Every other module is private.
"""

from stippler_plugins.tours import grand_tour

__all__ = ["grand_tour"]
