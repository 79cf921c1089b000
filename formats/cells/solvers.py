"""The presets, for `write`, the command's help and Blender's menus. Imports nothing heavy."""

from typing import NamedTuple

CELL_SUFFIXES = (".vtu", ".vtk", ".msh", ".inp", ".f3grid")  # of the files that cells are read from


class Solver(NamedTuple):
    label: str
    suffixes: tuple[str, ...]  # the usual one first
    files: str  # "module:function" within `formats`: (mesh, suffix) -> a writer for each file, by its ending
    takes: tuple[str, ...] = ("tetra", "pyramid", "wedge")  # other cells are split into tetrahedra
    lists: bool = False  # whether tables of wells, lines and receivers go beside it, since it has no groups for them
    starter: str = ""  # "module:function": (mesh, path) -> a `Starter`


GRIDS = {"voronoi": "VoronoiGrid", "layered": "LayeredGrid", "corner_point": "PillarGrid"}  # the class of each sort
_ANY_CELLS = ("tetra", "pyramid", "wedge", *GRIDS)
_TOUGH = (".tough", "", ".mesh", ".dat", ".txt")

SOLVERS: dict[str, Solver] = {
    "ogs": Solver("OpenGeoSys", (".vtu",), "cells.vtu:ogs_files"),
    "geos": Solver("GEOS", (".vtu",), "cells.vtu:geos_files", lists=True),
    "moose": Solver("MOOSE", (".msh",), "cells.gmsh:moose_files"),
    "golem": Solver("GOLEM", (".msh",), "cells.gmsh:moose_files"),
    "seissol": Solver("SeisSol", (".msh",), "cells.gmsh:seissol_files", ("tetra",), lists=True),
    "fenicsx": Solver("FEniCSx", (".msh",), "cells.gmsh:moose_files", ("tetra",)),
    "pflotran": Solver("PFLOTRAN", (".ugi", ".uge"), "cells.pflotran:files", _ANY_CELLS, lists=True),
    "tough": Solver("TOUGH", _TOUGH, "cells.tough:files", _ANY_CELLS),
    "modflow": Solver(
        "MODFLOW 6", (".disu", ".disv"), "modflow:files", tuple(GRIDS), starter="modflow.simulation:starter"
    ),
    "flac3d": Solver("FLAC3D", (".f3grid",), "cells.flac3d:files", lists=True),
    "abaqus": Solver("Abaqus", (".inp",), "cells.abaqus:files"),
    "calculix": Solver("CalculiX", (".inp",), "cells.abaqus:files", ("tetra", "wedge")),
    "opm": Solver("OPM Flow", (".grdecl",), "opm.grdecl:files", ("corner_point",), starter="opm.deck:starter"),
    "tough_layers": Solver("TOUGH, a rock a layer", _TOUGH, "cells.tough:files_by_layer", _ANY_CELLS),
}
