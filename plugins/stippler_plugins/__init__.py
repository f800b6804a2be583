"""The built-in manifolds and exporters, loaded through the same entry point as anyone's."""

from stippler_plugins.tours import grand_tour

__all__ = ["grand_tour"]
