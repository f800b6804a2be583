"""Parts of the built-in plugins that other plugins may use. These names will keep working."""

from stippler_plugins.exporters.fitting import fit_arcs, fit_chords
from stippler_plugins.exporters.gcode.exporter import GcodeExporter
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram
from stippler_plugins.manifolds.fourier import fourier_basis, grid_coefficients
from stippler_plugins.manifolds.seams import cut_at_seams
from stippler_plugins.styles.directions import edge_directions
from stippler_plugins.styles.starts import tree_start

__all__ = [
    # For styles
    "edge_directions",
    "tree_start",
    # For manifolds
    "cut_at_seams",
    "fourier_basis",
    "grid_coefficients",
    # For exporters
    "GcodeExporter",
    "GcodeOptions",
    "GcodeProgram",
    "fit_arcs",
    "fit_chords",
]
