"""The formats, for `read`, `write`, the command's help and Blender's menus. Imports nothing heavy."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple


class Format(NamedTuple):
    """Functions are named as "module:function" within this package, and imported on first use."""

    label: str
    suffixes: tuple[str, ...]  # lower case, the usual one first
    reader: str = ""  # (Source) -> list[Found]
    writers: tuple[tuple[str, str], ...] = ()  # (name of the class written, (object, binary stream) -> None)
    signature: str = ""  # a pattern in the first lines. With one, the suffix is only a hint

    def writer(self, holds: str) -> str:
        return dict(self.writers).get(_WRITTEN_AS.get(holds, holds), "")


def _of_any_cells(writer: str) -> tuple[tuple[str, str], ...]:
    return ("VolumeMesh", writer), ("VoronoiGrid", writer)


_WRITTEN_AS = {"Convexified": "Model"}  # classes that use the writers of another
_GOCAD = r"^[ \t]*GOCAD[ \t]+\w"
_NONE = "(?!)"  # for a format that has no signature, but suffixes that others use too
# The first row of numbers has six, and the next nine or more. Commas part the cells, or else the decimals.
_ROW = r"[ \t]*(?:{0}(?:, *{0}){{{2}}}|{1}(?:[; \t]+{1}){{{2}}})".format
_CELLS = r'"?[-+.\d][-+.\ded]*"?', r'"?[-+.\d][-+.,\ded]*"?'
_TITLES, _BLANKS = r'(?:(?![ \t]*"?[-+.\d]).*\n)*', r"(?:[,; \t\r]*\n|#.*\n)+"
_FRACTURES = rf"\A{_TITLES}{_ROW(*_CELLS, 5)}{_BLANKS}{_ROW(*_CELLS, 8)}"

FORMATS: tuple[Format, ...] = (
    Format("GOCAD Model3d", (".ml",), "gocad.reader:read", (("Model", "gocad.model3d_writer:write"),)),
    Format("GOCAD TSurf", (".ts", ".tsurf"), "gocad.reader:read", (("Model", "gocad.writer:write_surfaces"),)),
    Format("Wavefront OBJ", (".obj",), "obj:read", (("Model", "obj:write"),)),
    Format(
        "VTK unstructured grid",
        (".vtu",),
        "vtk.reader:read",
        (("Model", "vtk.writer:write_vtu"), ("VolumeMesh", "cells.vtu:write"), ("VoronoiGrid", "voronoi.vtu:write")),
    ),
    Format("VTK polygons", (".vtp",), "vtk.reader:read", (("Model", "vtk.writer:write_vtp"),)),
    Format("STL", (".stl",), "stl:read", (("Model", "stl:write"),)),
    Format("PLY", (".ply",), "ply.mesh:read", (("Model", "ply.mesh:write"),)),
    Format("DXF", (".dxf",), "dxf.reader:read", (("Model", "dxf.writer:write"),)),
    Format(
        "Irap grid",
        (".gri", ".irap", ".fgr", ".irapbin", ".irapasc"),
        "grids.irap:read",
        signature=r"\A\0\0\0 \xff\xff\xfc\x1c|^[ \t]*-996[ \t;]+\d+([ \t;]+[^\s;]+){2}[ \t;]*$",
    ),
    Format("ZMAP+ grid", (".zmap", ".zmp", ".zmapplus"), "grids.zmap:read", signature=r"^[ \t]*@.*[,;][ \t]*GRID\b"),
    Format("Surfer grid", (".grd",), "grids.surfer:read", signature=r"\ADS[BR]B|^[ \t]*DSAA\b"),
    Format("ESRI ASCII grid", (".asc",), "grids.esri:read", signature=r"^[ \t]*ncols[ \t;]+\d"),
    Format("GeoTIFF", (".tif", ".tiff"), "grids.geotiff:read"),
    Format("GOCAD points, lines and wells", (".vs", ".pl", ".wl", ".mx", ".gp"), "gocad.reader:read", signature=_GOCAD),
    Format(
        "Table of points or wells",
        (".csv", ".xyz", ".txt", ".dat", ".tsv", ".poi", ".pts", ".pol"),
        "tables.reader:read",
        (("Survey", "tables.writer:write"),),
        signature=_NONE,
    ),
    Format("Volumes of realisations", (".csv",), writers=(("VolumeTable", "volume_table:write"),)),
    Format(
        "Polygons of a fault (VTK)",
        (".vtu",),
        writers=(("Overlay", "overlay:write_vtu"), ("Juxtaposition", "overlay:write_allan")),
    ),
    Format(
        "Connections across a fault",
        (".csv",),
        writers=(("Overlay", "overlay:write_csv"), ("Juxtaposition", "overlay:write_connections")),
    ),
    Format("Fracture network", (".csv",), "fractures:read", signature=_FRACTURES),
    Format("Gmsh", (".msh",), writers=(("VolumeMesh", "cells.gmsh:write"),)),
    Format("Abaqus", (".inp",), writers=(("VolumeMesh", "cells.abaqus:write"),)),
    Format("FLAC3D", (".f3grid",), writers=(("VolumeMesh", "cells.flac3d:write"),)),
    Format("PFLOTRAN implicit", (".ugi",), writers=(("VolumeMesh", "cells.pflotran:write_ugi"),)),
    Format("PFLOTRAN explicit", (".uge",), writers=_of_any_cells("cells.pflotran:write_uge")),
    Format("TOUGH", (".tough",), writers=_of_any_cells("cells.tough:write")),
    Format("MODFLOW 6 DISU", (".disu",), writers=(("VoronoiGrid", "voronoi.disu:write"),)),
)


def readable() -> list[Format]:
    return [entry for entry in FORMATS if entry.reader]


def writable(holds: str = "Model") -> list[Format]:
    """The formats that take an object of the class with this name."""
    return [entry for entry in FORMATS if entry.writer(holds)]


def suffixes(formats: list[Format]) -> list[str]:
    return list(dict.fromkeys(suffix for entry in formats for suffix in entry.suffixes))


def load(function: str) -> Callable[..., Any]:
    module, name = function.split(":")
    loaded: Callable[..., Any] = getattr(import_module(f".{module}", __package__), name)
    return loaded
