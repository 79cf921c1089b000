"""The formats, for `read`, `write`, the command's help and Blender's menus. Imports nothing heavy."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from .cells.solvers import EXODUS, GRIDS
from .pictures import PICTURE_SUFFIXES
from .tables import signatures


class Format(NamedTuple):
    """Functions are named as "module:function" within this package, and imported on first use."""

    label: str
    suffixes: tuple[str, ...]  # lower case, the usual one first
    reader: str = ""  # (Source) -> list[Found]
    writers: tuple[tuple[str, str], ...] = ()  # (name of the class written, (object, binary stream) -> None)
    signature: str = ""  # a pattern in the first lines, which counts for more than the suffix

    def writer(self, holds: str) -> str:
        return dict(self.writers).get(_WRITTEN_AS.get(holds, holds), "")


def _of_any_cells(writer: str) -> tuple[tuple[str, str], ...]:
    return ("VolumeMesh", writer), *_of_grids(writer)


def _of_grids(writer: str, *sorts: str) -> tuple[tuple[str, str], ...]:
    return tuple((GRIDS[sort], writer) for sort in sorts or GRIDS)


_WRITTEN_AS = {"Convexified": "Model"}  # classes that use the writers of another
_GOCAD = r"^[ \t]*GOCAD[ \t]+\w"
_OBJ = r"\A(?:[ \t]*(?:#|mtllib |usemtl |[og] ).*\n|[ \t]*\n)*+[ \t]*v([ \t]+[-+.\d]\S*){3}"
_DXF = r"\AAutoCAD Binary DXF|^[ \t]*0\s+SECTION\s+2\s+(?:HEADER|TABLES|BLOCKS|ENTITIES)\b"
_GEOJSON = r'\A[^\w{]*\{(?s:.*)"type"\s*:\s*"(?:Feature|Geometry|Multi|Point|LineString|Polygon)'
_ZMAP_LINES = r"^[ \t]*@.*[,;][ \t]*(?:DATA|VERT|FALT|CNTR)\b"
_IRAP_LINES = r"^[ \t]*(?:999(?:[.,]0*)?(?:[ \t,;]+|$)){3}$"
_GRDECL = r"^[ \t]*(?:SPECGRID|COORD|ZCORN|ACTNUM|MAPAXES|PORO|PERM[XYZ]|NTG)[ \t]*(?:--.*)?\n(?:--.*|\s)*+[-+.\d]"
_EGRID = r"\A(?:\0\0\0\x10|\s*')(?:FILEHEAD|INTEHEAD)"
# The first row of numbers has six, and the next nine or more. Commas part the cells, or else the decimals.
_ROW = r"[ \t]*(?:{0}(?:, *{0}){{{2}}}|{1}(?:[; \t]+{1}){{{2}}}|{3}(?: *[;\t] *{3}){{{2}}})".format
_CELLS = r'"?[-+.\d][-+.\ded]*"?', r'"?[-+.\d][-+.,\ded]*"?'
_SPACED = r'"?[-+.\d]++(?:[ \']\d{3})*+[-+.,\ded]*+"?'  # with gaps between thousands
_TITLES, _BLANKS = r'(?:(?![ \t]*"?[-+.\d]).*\n)*', r"(?:[,; \t\r]*\n|#.*\n)+"
_FRACTURES = rf"\A{_TITLES}{_ROW(*_CELLS, 5, _SPACED)}{_BLANKS}{_ROW(*_CELLS, 8, _SPACED)}"

FORMATS: tuple[Format, ...] = (
    Format("GOCAD Model3d", (".ml",), "gocad.reader:read", (("Model", "gocad.model3d_writer:write"),), _GOCAD),
    Format("GOCAD TSurf", (".ts", ".tsurf"), "gocad.reader:read", (("Model", "gocad.writer:write_surfaces"),), _GOCAD),
    Format("Wavefront OBJ", (".obj",), "obj:read", (("Model", "obj:write"),), _OBJ),
    Format(
        "VTK unstructured grid",
        (".vtu",),
        "vtk.reader:read",
        (("Model", "vtk.writer:write_vtu"), ("VolumeMesh", "cells.vtu:write"), *_of_grids("voronoi.vtu:write")),
        r"\A\s*<(?s:.*)VTKFile\b",
    ),
    Format("VTK polygons", (".vtp",), "vtk.reader:read", (("Model", "vtk.writer:write_vtp"),)),
    Format("Legacy VTK", (".vtk",), "vtk.legacy:read", signature=r"^[^\w\n]*#\s*vtk\s+DataFile"),
    Format("STL", (".stl",), "stl:read", (("Model", "stl:write"),), r"^[ \t]*solid\b.*\s+facet\s+normal\b"),
    Format(
        "PLY", (".ply",), "ply.mesh:read", (("Model", "ply.mesh:write"),), r"^[^\w\n]*ply\s+(?:comment.*\s+)*format\b"
    ),
    Format("DXF", (".dxf",), "dxf.reader:read", (("Model", "dxf.writer:write"),), _DXF),
    Format(
        "Irap grid",
        (".gri", ".irap", ".fgr", ".irapbin", ".irapasc"),
        "grids.irap:read",
        signature=r"\A\0\0\0 \xff\xff\xfc\x1c|^[ \t]*-996[ \t;]+\d+([ \t;]+[^\s;]+){2}[ \t;]*$",
    ),
    Format("ZMAP+ grid", (".zmap", ".zmp", ".zmapplus"), "grids.zmap:read", signature=r"^[ \t]*@.*[,;][ \t]*GRID\b"),
    Format("Surfer grid", (".grd",), "grids.surfer:read", signature=r"\ADS[BR]B|^[ \t]*DSAA\b"),
    Format("ESRI ASCII grid", (".asc",), "grids.esri:read", signature=r"^[ \t]*ncols[ \t;]+\d"),
    Format("CPS-3 grid", (".cps", ".cps3"), "grids.cps3:read", signature=r"^[ \t]*FSASCI\b"),
    Format("GeoTIFF", (".tif", ".tiff"), "grids.geotiff:read", signature=r"\A(?-i:II[*+]\0|MM\0[*+])"),
    Format("SRTM tile", (".hgt",), "grids.srtm:read"),
    Format("Shapefile", (".shp",), "maps.shapefile:read", signature=r"\A\0\0'\n\0{20}"),
    Format("GeoJSON", (".geojson", ".json"), "maps.geojson:read", signature=_GEOJSON),
    Format("ZMAP+ points and lines", (".zmap",), "maps.zmap:read", signature=_ZMAP_LINES),
    Format("CPS-3 lines", (".cps",), "maps.cps3:read", signature=r"^[ \t]*FFASCI\b"),
    Format("Irap polygons", (".pol",), "maps.irap:read", signature=_IRAP_LINES),
    Format("NetCDF grid", (".nc", ".nc4", ".cdf"), "grids3d.netcdf:read", signature=r"\A(?-i:CDF[\1\2\5]|\x89HDF)"),
    Format("Eclipse text grid", (".grdecl", ".data"), "grids3d.grdecl:read", signature=_GRDECL),
    Format("Eclipse grid or properties", (".egrid", ".fegrid", ".init", ".finit"), "grids3d.egrid:read", (), _EGRID),
    Format(
        "ROFF grid or properties",
        (".roff", ".roffasc", ".roffbin"),
        "grids3d.roff:read",
        (),
        r"^[^\w\n]*roff-(asc|bin)",
    ),
    Format("Archive of such files", (".zip", ".gz"), "archives:refuse"),
    Format("GOCAD points, lines and wells", (".vs", ".pl", ".wl", ".mx", ".gp"), "gocad.reader:read", signature=_GOCAD),
    Format(
        "Table of points or wells",
        (".csv", ".xyz", ".txt", ".dat", ".tsv", ".poi", ".pts", ".pol"),
        "tables.reader:read",
        (("Survey", "tables.writer:write"),),
        signature=signatures.TABLE,
    ),
    Format("Well path, Surpac strings or RMS points", (".dev", ".str", ".rmsattr"), "tables.reader:read"),
    Format("RMS well", (".w", ".rmswell", ".rmsw"), "tables.rms:read", signature=signatures.RMS_WELL),
    Format("LAS well log", (".las",), "tables.las:read", signature=signatures.LAS),
    Format("Excel workbook", (".xlsx", ".xlsm"), "tables.workbook:read", signature=signatures.WORKBOOK),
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
    Format(  # these writers take a path, and return warnings
        "Picture",
        PICTURE_SUFFIXES,
        writers=(("Section", "pictures.section:write"), ("Juxtaposition", "pictures.allan:write")),
    ),
    Format(
        "Regions of points or of cells",
        (".csv",),
        writers=(("Located", "located:write_points"), ("Fractions", "located:write_table")),
    ),
    Format("Regions' shares of cells (VTK)", (".vtu",), writers=(("Fractions", "located:write_grid"),)),
    Format("Regions' shares of cells (Eclipse)", (".grdecl",), writers=(("Fractions", "located:write_keywords"),)),
    Format("Fracture network", (".csv",), "fractures:read", signature=_FRACTURES),
    Format("Gmsh", (".msh",), writers=(("VolumeMesh", "cells.gmsh:write"),)),
    Format("Exodus II", EXODUS, writers=(("VolumeMesh", "cells.exodus:write"),)),
    Format("Abaqus", (".inp",), writers=(("VolumeMesh", "cells.abaqus:write"),)),
    Format("FLAC3D", (".f3grid",), writers=(("VolumeMesh", "cells.flac3d:write"),)),
    Format("PFLOTRAN implicit", (".ugi",), writers=(("VolumeMesh", "cells.pflotran:write_ugi"),)),
    Format("PFLOTRAN explicit", (".uge",), writers=_of_any_cells("cells.pflotran:write_uge")),
    Format("TOUGH", (".tough",), writers=_of_any_cells("cells.tough:write")),
    Format("MODFLOW 6 DISU", (".disu",), writers=_of_grids("modflow.disu:write")),
    Format("MODFLOW 6 DISV", (".disv",), writers=_of_grids("modflow.disv:write", "layered", "corner_point")),
    Format("Eclipse corner-point grid", (".grdecl",), writers=_of_grids("opm.grdecl:write", "corner_point")),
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
