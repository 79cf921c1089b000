"""The presets, for `write`, the command's help and Blender's menus. Imports nothing heavy."""

from typing import NamedTuple

CELL_SUFFIXES = (".vtu", ".vtk", ".msh", ".inp", ".f3grid")  # of the files that cells are read from


class Solver(NamedTuple):
    label: str
    suffixes: tuple[str, ...]  # the usual one first
    files: str  # "module:function" within `formats`: (mesh, suffix) -> a writer for each file, by its ending
    takes: tuple[str, ...] = ("tetra", "pyramid", "wedge")  # other cells are split into tetrahedra


SOLVERS: dict[str, Solver] = {
    "ogs": Solver("OpenGeoSys", (".vtu",), "cells.vtu:ogs_files"),
    "geos": Solver("GEOS", (".vtu",), "cells.vtu:geos_files"),
    "moose": Solver("MOOSE", (".msh",), "cells.gmsh:moose_files"),
    "golem": Solver("GOLEM", (".msh",), "cells.gmsh:moose_files"),
    "seissol": Solver("SeisSol", (".msh",), "cells.gmsh:seissol_files", ("tetra",)),
    "fenicsx": Solver("FEniCSx", (".msh",), "cells.gmsh:moose_files", ("tetra",)),
    "pflotran": Solver("PFLOTRAN", (".ugi", ".uge"), "cells.pflotran:files", ("tetra", "pyramid", "wedge", "voronoi")),
    "tough": Solver(
        "TOUGH", (".tough", "", ".mesh", ".dat", ".txt"), "cells.tough:files", ("tetra", "pyramid", "wedge", "voronoi")
    ),
    "modflow": Solver("MODFLOW 6", (".disu",), "voronoi.disu:files", ("voronoi",)),
    "flac3d": Solver("FLAC3D", (".f3grid",), "cells.flac3d:files"),
    "abaqus": Solver("Abaqus", (".inp",), "cells.abaqus:files"),
    "calculix": Solver("CalculiX", (".inp",), "cells.abaqus:files", ("tetra", "wedge")),
}
