"""A reader for each mesh format. `stippler.inputs.mesh` chooses among them."""
