"""The flat manifolds. They differ in which axes wrap round and in what they take."""

from stippler_plugins.manifolds.box import Box


class Plane(Box):
    """A sheet of any aspect."""

    name = "plane"
    columns = ("x", "y")
    dimension = 2
    inputs = ("picture", "uniform", "samples")
    layouts = (2,)
    physical = True
    makeable = True
    wraps = (False, False)


class Cylinder(Plane):
    """A sheet whose left and right edges are joined, as round a mug."""

    name = "cylinder"
    wraps = (True, False)


class Torus(Plane):
    """A seamless tile of period 1."""

    name = "torus"
    physical = False
    wraps = (True, True)


class Space(Box):
    """The bounding box of a mesh or a volume."""

    name = "space"
    columns = ("x", "y", "z")
    dimension = 3
    inputs = ("shape", "uniform", "samples")
    physical = True
    makeable = True
    wraps = (False, False, False)


class Torus3(Space):
    """A cube of period 1 whose opposite faces are joined."""

    name = "torus3"
    physical = False
    makeable = False
    wraps = (True, True, True)
