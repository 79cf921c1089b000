"""Small files and comparisons that the tests of formats share."""

import re
import struct

import numpy as np

import stratamesh as sm

HEIGHTS = np.array(
    [[10.5, 11.25, 12.0, 13.5], [20.0, 21.5, 22.75, 23.0], [30.5, 31.0, 32.5, np.nan]]
)  # south row first
ORIGIN, STEP = (459000.0, 5924000.0), 25.0

TS = """GOCAD TSurf 1
HEADER {
name:Grès fault
*solid*color:1 0 0 1
}
GOCAD_ORIGINAL_COORDINATE_SYSTEM
AXIS_UNIT "m" "m" "m"
ZPOSITIVE Depth
END_ORIGINAL_COORDINATE_SYSTEM
GEOLOGICAL_TYPE reverse_fault
PROPERTIES "net sand" dip
NO_DATA_VALUES -99999 -1
ESIZES 1 2
UNITS m none
TRGL_PROPERTIES zone
TFACE
PVRTX 10 0.5 0.0 1.5e+02 0.25 1 2
PVRTX 20 10.5 0.0 150.25 -99999 3 4
PVRTX 30 10.5 10.0 160.5 0.75 -1 6 CNXYZ
TRGL 10 20 30 7
TFACE
ATOM 40 10
PATOM 41 30 0.5 8 9
VRTX 50 0.5 10.0 170.5
TRGL 40 41 50 8
END
"""
OBJ = """# a roof
v 0.5 0 1.5e+02
v 1.5 0 150
v 1.5 1 151.5
v 0.5 1 152
v 2.5 2 2
o Grès
f 1 2 3 4
o b
f 2 5 3
"""
STL = """solid Grès
facet normal 0 0 1
outer loop
vertex 0.5 0 1.5e+02
vertex 1 0 1
vertex 0 1.5 2
endloop
endfacet
endsolid
"""
PLY = """ply
format ascii 1.0
element vertex 5
property float x
property float y
property float z
element face 2
property list uchar int vertex_indices
end_header
0.5 0 1.5e+02
1.5 0 150
1.5 1 151.5
0.5 1 152
2.5 2 2
4 0 1 2 3
3 1 4 2
"""
CSV = """x,y,depth,horizon,sand
1000.5,2000.25,1.5e+02,Grès,0.5
1010.5,2000.75,151.5,Grès,
1000.5,2010.5,252.5,Base,0.25
"""
XYZ = "1000.5 2000.25 1.5e+02\n1010.5 2000.75 151.5\n1000.5 2010.5 152.5\n"
WELL_CSV = """well,md,x,y,tvdss
A-1,0,10.5,20.5,-25.5
A-1,1.5e+02,12.5,20.5,124.25
B,0,0,0,0
B,10,0,0,10
"""
PLINE = """GOCAD PLine 1
HEADER {
name:sticks
}
GEOLOGICAL_TYPE fault
ILINE
VRTX 1 0.5 0 0
VRTX 2 0 1 1.5e+02
VRTX 3 0 3 200
SEG 1 2
SEG 2 3
ILINE
VRTX 4 50 0 0
VRTX 5 50 2 180
SEG 4 5
END
"""
WELL = """GOCAD Well 1
HEADER {
name:A-1
}
ZPOSITIVE Depth
WREF 100.5 200 -25
PATH 0 -25 0 0
PATH 1.5e+02 120 3.5 -4
MRKR Top Sand 1 80.5
END
"""


def _rows(values, blank):
    return "".join(" ".join(f"{v:.6e}" if v == v else blank for v in row) + "\n" for row in values)


IRAP = "-996 3 25.0 25.0\n459000.0 459075.0 5924000.0 5924050.0\n4 0.0 459000.0 5924000.0\n0 0 0 0 0 0 0\n" + _rows(
    HEIGHTS, "9999900.0"
)
ZMAP = (
    "! a grid\n@top, GRID, 3\n15, 1.0E+30, , 4, 1\n3, 4, 459000.0, 459075.0, 5924000.0, 5924050.0\n0.0, 0.0, 0.0\n@\n"
    + _rows(HEIGHTS[::-1].T, "1.0E+30")
)
ESRI = "ncols 4\nnrows 3\nxllcorner 458987.5\nyllcorner 5923987.5\ncellsize 25.0\nNODATA_value -1\n" + _rows(
    HEIGHTS[::-1], "-1"
)
SURFER = "DSAA\n4 3\n459000.0 459075.0\n5924000.0 5924050.0\n10.5 32.5\n" + _rows(HEIGHTS, "1.70141e38")

TEXTS = {
    "a.ts": TS,
    "a.obj": OBJ,
    "a.stl": STL,
    "a.ply": PLY,
    "a.csv": CSV,
    "a.xyz": XYZ,
    "wells.csv": WELL_CSV,
    "a.pl": PLINE,
    "a.wl": WELL,
    "a.irap": IRAP,
    "a.zmap": ZMAP,
    "a.asc": ESRI,
    "a.grd": SURFER,
}


def irap_binary(degrees=0.0, columns=4, rows=3):
    def record(content):
        return struct.pack(">i", len(content)) + content + struct.pack(">i", len(content))

    x, y = ORIGIN
    head = (
        struct.pack(">2i6f", -996, rows, x, x + 75, y, y + 50, STEP, STEP),
        struct.pack(">i3f", columns, degrees, x, y),
    )
    values = np.nan_to_num(HEIGHTS, nan=1e30).astype(">f4")
    return b"".join(map(record, [*head, bytes(28), *(row.tobytes() for row in values)]))


def surfer_6():
    x, y = ORIGIN
    head = struct.pack("<4s2h6d", b"DSBB", 4, 3, x, x + 75, y, y + 50, 10.5, 32.5)
    return head + np.nan_to_num(HEIGHTS, nan=1.70141e38).astype("<f4").tobytes()


def surfer_7():
    head = struct.pack("<4s2i4s3i8d", b"DSRB", 4, 2, b"GRID", 72, 3, 4, *ORIGIN, STEP, STEP, 10.5, 32.5, 0, -1)
    return head + struct.pack("<4si", b"DATA", 96) + np.nan_to_num(HEIGHTS, nan=-1).astype("<f8").tobytes()


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def content(data):
    """All that was read, as plain values that compare equal, NaN included."""

    def values(properties):
        return {name: (held.unit, held.values.shape, str(held.values.tolist())) for name, held in properties.items()}

    frame = data.unit, data.z_positive
    if isinstance(data, sm.Model):
        surfaces = [(each.name, each.kind, each.age, values(each.properties)) for each in data.surfaces]
        return frame, data.points[data.triangles].tolist(), data.surface.tolist(), surfaces
    sets = [
        (each.name, each.kind, each.points.tolist(), [line.tolist() for line in each.lines], values(each.properties))
        for each in data.point_sets
    ]
    return frame, sets, [(each.name, each.points.tolist(), each.measured_depth.tolist()) for each in data.wells]


WORDS = [
    *b"0 -1 1.5 nan inf -inf 1e999 1e308 -1e308 1e-320 99999999999999999999 1000000000 2147483648".split(),
    *b'" "" { } # @ , ; \\ / . - _ = < END TFACE GOCAD x list [] {} null'.split(),
    *(b"", b" ", b"\n", b"\t", b"\x0c", b"\x1c", b"\0", b"\xff", b"9" * 400, b"\xff\xff\xff\x7f", b"\0\0\x80\x7f"),
    *(word.encode() for word in ("²", "٣", "\u2028", "ß", "İ")),
]


def mutated(data, rng):
    for _ in range(rng.choice((1, 1, 2, 4))):
        at, lines, word = rng.randrange(len(data) + 1), data.split(b"\n"), rng.choice(WORDS)
        k, j = rng.randrange(len(lines)), rng.randrange(len(lines))
        token = rng.choice([*re.finditer(rb"[\w.+-]+|$", data)])
        data = rng.choice(
            [
                *[data[: token.start()] + word + data[token.end() :]] * 4,
                data[:at] + word + data[at + len(word) :],
                data[:at] + rng.randbytes(1) + data[at + 1 :],
                data[:at],
                b"\n".join(lines[:k] + lines[k + 1 :]),
                b"\n".join([*lines[:k], lines[j], *lines[k:]]),
            ]
        )
    return data
