"""Small maps and 3D grids, as text or written by other libraries."""

import io
import json

import h5py
import numpy as np
import shapefile
from format_helpers import HEIGHTS
from scipy.io import netcdf_file

X, Y = 459000.0, 5924000.0
SQUARE = np.array([[0, 0], [0, 100.5], [100.5, 100.5], [100.5, 0], [0, 0]]) + (X, Y)  # clockwise, and closed
HOLE = np.array([[20, 20], [40.5, 20], [40.5, 40], [20, 20]]) + (X, Y)
RIVER = np.array([[0.5, 50], [200, 60.5], [400, 20]]) + (X, Y)
RINGS = [np.c_[SQUARE, [1500.5, 1501, 1502, 1503, 1500.5]], np.c_[HOLE + 500, [1510.5, 1511, 1512, 1510.5]]]


def _lines(rows, form):
    return "".join(form.format(*row) + "\n" for row in rows)


POL = "".join(_lines(ring, "{} {} {}") + "999.0 999.0 999.0\n" for ring in RINGS)
ZMAP_LINES = """! Polygons/points Z-MAP file generated for 'Grès'.
@FREE POINT        , DATA, 80, 1
X (EASTING)        , 1, 1,  1,             1, 20,,         1.0E+30,,,       4, 0
Y (NORTHING)       , 2, 2,  1,            21, 40,,         1.0E+30,,,       4, 0
Z VALUE            , 3, 3,  1,            41, 60,,         1.0E+30,,,       4, 0
SEG I.D.           , 4, 35, 1,            61, 70,,         1.0E+30,,,       0, 0
@
""" + "".join(_lines(ring, f"{{:20.4f}}{{:20.4f}}{{:20.4f}}{k:10}") for k, ring in enumerate(RINGS))
CPS_LINES = 'FFASCI 0 1 "LINES" 0 1e+10\nFFATTR 0 1\n' + "".join(
    f"->{k}\n" + _lines(ring, "{} {} {}") for k, ring in enumerate(RINGS)
)
CPS_GRID = (
    f'FSASCI 0 1 "Computed" 0 -999.5\nFSATTR 0 0\nFSLIMI {X} {X + 75} {Y} {Y + 50} 10.5 32.5\nFSNROW 3 4\n'
    "FSXINC 25.0 25.0\n->MSMODL: Surface of z1\n" + _lines(np.nan_to_num(HEIGHTS, nan=-999.5)[::-1].T, "{} {} {}")
)
LEGACY_VTK = """# vtk DataFile Version 3.0
a roof
ASCII
DATASET POLYDATA
POINTS 5 double
0.5 0 1.5e+02 1.5 0 150
1.5 1 151.5 0.5 1 152 2.5 2 2
POLYGONS 2 9
4 0 1 2 3
3 1 4 2
POINT_DATA 5
SCALARS net%20sand float 1
LOOKUP_TABLE default
0.5 0.25 0 1 0.75
CELL_DATA 2
FIELD FieldData 1
zone 1 2 int
7 8
"""
# Two cells side by side on leaning pillars. The second is 5.5 lower, across a fault.
GRDECL = """-- Grès
MAPUNITS
 'METRES' /
MAPAXES
 459000.0 5924100.0 459000.0 5924000.0 459100.0 5924000.0 /
GRIDUNIT
 METRES /
SPECGRID
 2 1 1 1 F /
COORD
 0 0 1000 10 0 1100  50.0 0 1000 60.0 0 1100  100 0 1000 110 0 1100
 0 20 1000 10 20 1100  50.0 20 1000 60.0 20 1100  100 20 1000 110 20 1100 /
ZCORN
 2*1000 2*1005.5 2*1.0e+03 2*1005.5 -- tops
 2*1010 2*1015.5 2*1010 2*1015.5
/
PORO
 0.25 0.125 /
"""
ROFF = """roff-asc
#ROFF file#
tag filedata
int byteswaptest 1
char filetype "grid"
endtag
tag dimensions
int nX 1
int nY 1
int nZ 1
endtag
tag translate
float xoffset 459000.0
float yoffset 5924000.0
float zoffset 0.0
endtag
tag scale
float xscale 1.0
float yscale 1.0
float zscale -1.0
endtag
tag cornerLines
array float data 24
0 0 -1010 0 0 -1000  0 20 -1010 0 20 -1000  50.5 0 -1010 50.5 0 -1000  50.5 20 -1010 50.5 20 -1000
endtag
tag zvalues
array byte splitEnz 8
2 1 1 1 1 1 1 1
array float data 9
-1020 -1010 -1000 -1010 -1000 -1010 -1000 -1010 -1000
endtag
tag parameter
char name "PORO"
array float data 1
0.25
endtag
tag eof
endtag
"""


def geojson(*features, crs="urn:ogc:def:crs:EPSG::32631"):
    """From (type, coordinates, properties)."""
    listed = [
        {"type": "Feature", "properties": own, "geometry": {"type": sort, "coordinates": given}}
        for sort, given, own in features
    ]
    system = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    collection = {"type": "FeatureCollection", **system, "features": listed}
    return json.dumps(collection, default=np.ndarray.tolist, ensure_ascii=False, indent=0) + "\n"


GEOJSON = geojson(("Polygon", [SQUARE, HOLE], {"name": "Grès"}), ("LineString", RIVER, {"name": "Creek"}))

MAP_TEXTS = {
    "a.pol": POL,
    "lines.zmap": ZMAP_LINES,
    "lines.cps": CPS_LINES,
    "grid.cps": CPS_GRID,
    "a.geojson": GEOJSON,
    "a.vtk": LEGACY_VTK,
    "a.grdecl": GRDECL,
    "a.roff": ROFF,
}


def shapefile_parts(method, shapes, encoding="utf-8", **columns):
    """The bytes of each file by its suffix. `method` is that of pyshp's writer, such as "poly" or "pointz"."""
    streams = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(encoding=encoding, **streams) as writer:
        for title, values in columns.items():
            writer.field(title, *(("C",) if isinstance(values[0], str) else ("N", 18, 4)))
        for shape, *record in zip(shapes, *columns.values(), strict=True):
            getattr(writer, method)(*(shape if method.startswith("point") else [[part.tolist() for part in shape]]))
            writer.record(*record)
    return {suffix: stream.getvalue() for suffix, stream in streams.items()}


def write_netcdf(path, axes, variables, classic=False):
    """`axes` maps a name to (values, attributes), and `variables` to (dimensions, values, attributes)."""
    listed = {**{name: ((name,), *own) for name, own in axes.items()}, **variables}
    with netcdf_file(path, "w") if classic else h5py.File(path, "w") as file:
        for name, (dimensions, values, attributes) in listed.items():
            values = np.asarray(values)
            if classic:
                if name in axes:
                    file.createDimension(name, len(values))
                variable = file.createVariable(name, values.dtype, dimensions)
                variable.data[...] = values
                variable._attributes.update(attributes)
            else:
                file.create_dataset(name, data=values).attrs.update(attributes)
                for dimension, own in zip(file[name].dims, dimensions, strict=True):
                    file[name].make_scale(name) if name in axes else dimension.attach_scale(file[own])
    return path


def all_read(data):
    """What `format_helpers.content` gives, for maps and 3D grids too."""
    from format_helpers import content

    if hasattr(data, "corners"):
        return data.unit, data.corners.tolist(), {name: own.tolist() for name, own in data.properties.items()}
    rings = [(own.name, own.closed, own.points.tolist(), len(own.holes)) for own in getattr(data, "outlines", ())]
    return content(data), rings, dict(data.notes)
