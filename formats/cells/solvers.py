"""The presets, for `write`, the command's help and Blender's menus. Imports nothing heavy."""

from typing import NamedTuple

EXODUS = (".exo", ".e", ".ex2")
CELL_SUFFIXES = (".vtu", ".vtk", ".msh", ".inp", ".f3grid", *EXODUS, ".h5")  # of the files that cells are read from


class Solver(NamedTuple):
    label: str
    suffixes: tuple[str, ...]  # the usual one first
    files: str  # "module:function" within `formats`: (mesh, suffix) -> a writer for each file, by its ending
    takes: tuple[str, ...] = ("tetra", "pyramid", "wedge")  # other cells are split into tetrahedra
    lists: bool = False  # whether tables of wells, lines and receivers go beside it, since it has no groups for them
    starter: str = ""  # "module:function": (mesh, path) -> a `Starter`
    adapted: str = ""  # "module:function": (mesh, suffix) -> the mesh to write, and sentences on what was changed
    doubts: str = ""  # "module:function": (mesh, path) -> warnings of what the simulator will not take
    second_order: tuple[str, ...] = ()  # as `takes`, for cells with middle nodes. With none, those are refused


GRIDS = {"voronoi": "VoronoiGrid", "layered": "LayeredGrid", "corner_point": "PillarGrid"}  # the class of each sort
_SOLIDS, _NO_PYRAMIDS = ("tetra", "pyramid", "wedge"), ("tetra", "wedge")
_ANY_CELLS = (*_SOLIDS, *GRIDS)
_TOUGH = (".tough", "", ".mesh", ".dat", ".txt")
_MOOSE = Solver("MOOSE", (".msh", *EXODUS), "cells.moose:files", doubts="cells.moose:doubts", second_order=_NO_PYRAMIDS)
_MOOSE_FAULTS = _MOOSE._replace(label="MOOSE, faults and wells as cells", files="cells.moose:files_with_faults")
_GEOS = Solver(
    "GEOS",
    (".vtu", ".vtm"),
    "cells.geos:files",
    lists=True,
    starter="cells.geos:starter",
    adapted="cells.geos:adapted",
    doubts="cells.geos:doubts",
)

SOLVERS: dict[str, Solver] = {
    "ogs": Solver("OpenGeoSys", (".vtu",), "cells.ogs:files", second_order=_SOLIDS),
    "geos": _GEOS,
    "moose": _MOOSE,
    "golem": _MOOSE_FAULTS._replace(label="GOLEM"),
    "seissol": Solver(
        "SeisSol",
        (".msh", ".h5"),
        "cells.seissol:files",
        ("tetra",),
        lists=True,
        starter="cells.seissol:starter",
        doubts="cells.seissol:doubts",
    ),
    "fenicsx": Solver("FEniCSx", (".msh",), "cells.gmsh:files", ("tetra",), second_order=("tetra",)),
    "pflotran": Solver(
        "PFLOTRAN",
        (".ugi", ".uge"),
        "cells.pflotran:files",
        _ANY_CELLS,
        lists=True,
        starter="cells.pflotran:starter",
        doubts="cells.pflotran:doubts",
    ),
    "tough": Solver("TOUGH", _TOUGH, "cells.tough:files", _ANY_CELLS),
    "modflow": Solver(
        "MODFLOW 6", (".disu", ".disv"), "modflow:files", tuple(GRIDS), starter="modflow.simulation:starter"
    ),
    "flac3d": Solver("FLAC3D", (".f3grid",), "cells.flac3d:files", lists=True),
    "abaqus": Solver("Abaqus", (".inp",), "cells.abaqus:files", second_order=_NO_PYRAMIDS),
    "calculix": Solver("CalculiX", (".inp",), "cells.abaqus:files", _NO_PYRAMIDS, second_order=_NO_PYRAMIDS),
    "opm": Solver("OPM Flow", (".grdecl",), "opm.grdecl:files", ("corner_point",), starter="opm.deck:starter"),
    "tough_layers": Solver("TOUGH, a rock a layer", _TOUGH, "cells.tough:files_by_layer", _ANY_CELLS),
    "ogs_faults": Solver(
        "OpenGeoSys, faults and wells as cells", (".vtu",), "cells.ogs:files_with_faults", second_order=_SOLIDS
    ),
    "moose_faults": _MOOSE_FAULTS,
    "geos_faults": _GEOS._replace(label="GEOS, faults as cells", suffixes=(".vtm",)),
    "pylith": Solver("PyLith", EXODUS, "cells.pylith:files", ("tetra",), doubts="cells.pylith:doubts"),
    "code_aster": Solver("Code_Aster", (".msh",), "cells.gmsh:aster_files", second_order=_SOLIDS),
    "pygimli": Solver("pyGIMLi", (".msh",), "cells.gmsh:pygimli_files", ("tetra",), lists=True),
}
