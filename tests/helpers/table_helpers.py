"""Small tables of each program and sort, and comparisons of surveys."""

import zipfile
from xml.sax.saxutils import escape

import numpy as np

import stratamesh as sm

COLLARS = "hole_id,x,y,z,max_depth\nA,0,0,100,50\nB,500.5,0,110,80\nC,0,500.5,105,60\nD,400,450,100,40\n"
STATIONS = "hole_id,depth,dip,azimuth\nA,0,-90,0\nB,0,-60,90\nB,40,-60,90\nC,0,-90,0\nC,50,-60,180\n"
INTERVALS = (
    "hole_id,from,to,lithology,Au\nA,0,10.5,Clay,0.5\nA,10.5,50,Sand,\nB,0,20,Clay,1.5\nB,20,70,Sand,2\n"
    "C,0,25,Clay,\nC,25,60,Sand,\nD,0,12,Clay,\nD,12,30,Sand,\n"
)
PETREL_TOPS = """# Petrel well tops
# Unit in X and Y direction: m
# Unit in depth: ft
VERSION 2
BEGIN HEADER
X
Y
Z
MD
Type
Surface
Well
Dip angle
Dip azimuth
END HEADER
500000.5 6100000.5 -5000.5 5025 Horizon "Top Sand" "W-1" 30 90
500000.5 6100500.5 -999 5026 Horizon "Top Sand" "W-2" -999 -999
500500.5 6100000.5 -5100.5 5125 Fault "Main" "W-3" -999 -999
"""
DEV = """# WELL TRACE FROM PETREL
# WELL NAME:              A-1
# WELL HEAD X-COORDINATE: 1000.00 (m)
# WELL HEAD Y-COORDINATE: 2000.00 (m)
# WELL DATUM (KB, Kelly bushing, from MSL): 25.00 (ft)
# DEPTH (Z, tvd_z) GIVEN IN ft-UNITS
#=========
MD X Y Z TVD DX DY AZIM INCL DLS
#=========
0.0 1000.0 2000.0 25.0 0 0 0 0 0 0
500.0 1000.0 2000.0 -475.0 500 0 0 0 0 0
1000.0 1039.0 2000.0 -952.5 977.5 39 0 90 30 1.8
"""
LAS = """~Version
VERS. 2.0 : version
WRAP. NO : one line a step
~Well
STRT.M 30.48 : start
STOP.M 91.44 : stop
NULL. -1.5 : null
WELL. A-1 : well
~Curve
DEPT.M : depth
GR.GAPI : gamma
RHOB.G/C3 : density
~ASCII
30.48 50.5 2.25
60.96 -1.5 2.5
91.44 70.5 2.75
"""
RMS_WELL = """1.0
Undefined
OP_1 100.5 200.5 25.0
2
Zonelog DISC 1 Upper 2 Lower
Poro UNK lin
100.5 200.5 1000.0 1 0.25
100.5 200.5 1010.0 1 -999
100.5 200.5 1020.0 2 0.125
100.5 200.5 1030.0 2 0.5
"""
RESINSIGHT = """WELLNAME: 'A-1'
# X Y TVDMSL MDMSL
1000.5 2000.5 1100.0 1130.0
1010.5 2000.5 1200.0 1230.5
-999

WELLNAME: 'A-2'
RKB 25
3000.5 2000.5 1100.0 1130.0
3010.5 2000.5 1200.0 1230.5
-999
"""
SURPAC = """pit,01-Jan-20,,
0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
1, 7000.5, 2400.5, 150.0,
1, 7050.5, 2400.5, 150.0,
0, 0.0, 0.0, 0.0,
1, 7000.5, 2450.5, 151.0,
1, 7050.5, 2450.5, 151.0,
0, 0.0, 0.0, 0.0, END
"""
EARTHVISION = """# Type: scattered data
# Field: 1 wellid non-numeric
# Field: 2 x
# Field: 3 y
# Field: 4 z feet
# Units: meters
# Null_value: -1.5
# End:
2900100 300000.5 3900000.5 -1000.0
2900107 300000.5 3900500.5 -1.5
2900114 301000.5 3900000.5 -2000.0
"""
OPENDTECT = "# 1: X\n# 2: Y\n# 3: Inline\n# 4: Crossline\n# 5: Z\n# - - - - -\n500.5\t600.5\t300\t900\t1200.5\n"
OPENWORKS = """@File_Version: 4
#Export_XY_Unit__________-> meters
#Horizon_name____________-> Top_Sand
#Export_Z_Unit___________-> feet
#Horizon_data_domain_____-> DEPTH
Horizon from Grid on Mon Jan 6 10:00:00 CET 2020
#End_of_Horizon_ASCII_Header_
5.0e+05 6.1e+06 1.0e+03
5.1e+05 6.1e+06 2.0e+03
EOD
"""
DIPS = "X,Y,Z,azimuth,dip,polarity,formation\n200.5,500,780,90,30.5,1,rock1\n200.5,500,220,180,60,-1,rock2\n"
ONE_FILE = "hole,x,y,z,dip,azimuth,from,to,rock\nA,10.5,20,100,-60,90,0,10,Clay\nA,10.5,20,100,-60,90,10,40.5,Sand\n"

TABLES = {
    "tops.txt": PETREL_TOPS,
    "a.dev": DEV,
    "a.las": LAS,
    "a.w": RMS_WELL,
    "paths.txt": RESINSIGHT,
    "a.str": SURPAC,
    "earthvision.dat": EARTHVISION,
    "opendtect.dat": OPENDTECT,
    "openworks.dat": OPENWORKS,
    "dips.csv": DIPS,
    "holes.csv": ONE_FILE,
}


def rich_survey():
    """Some of all that a survey can hold."""
    corner = np.array([4.6e5, 5.9e6, -100.1])
    picks = sm.PointSet(
        "=Top", np.eye(3) * 50 + corner, lines=[[0, 1]], properties={"dip": sm.Property(np.eye(3)[:, :1])}
    )
    logs = {
        "zone": sm.Log([1.5, 2.5], [1, np.nan], codes={1: "Upper, sandy"}),
        "Au": sm.Log([[0, 1], [1, 2.5]], [0.1, 0.3], "g/t"),
    }
    intervals = [("Clay", 0, 10.1), ("Sand", 10.1, 30)]
    well = sm.Well("#1", np.array([[0, 0, 0], [3, 4, -100]]) + corner, [0, 101], {"Sand": 10.1}, intervals, logs)
    dips = [
        sm.Orientations("Top", np.eye(3)[:2] + corner, [[1, 2, 3], [0, 1, -1]], [False, True], "unconformity"),
        sm.Orientations("", [corner], [[1, 0, 0]]),
    ]
    square = np.array([[0, 0], [90, 0], [90, 90], [0, 90.5]])
    lines = [
        sm.MapLine(
            "lease", square + corner[:2], True, holes=[square[::-1] / 9 + 5 + corner[:2]], notes={"owner": "a, b"}
        ),
        sm.MapLine("river", np.eye(3) * 70 + corner),
        sm.MapLine("lease", square[:3] + 100 + corner[:2], True),
    ]
    return sm.Survey([picks], [well], unit="m", notes={"crs": "EPSG:32631"}, orientations=dips, map_lines=lines)


def survey_content(survey):
    """All but the normals, which are not kept to the last bit."""

    def listed(values):
        return np.nan_to_num(values, nan=-1e99).tolist()

    def of_picks(each):
        held = [(name, listed(own.values), own.unit) for name, own in each.properties.items()]
        return each.name, each.kind, listed(each.points), [line.tolist() for line in each.lines], held

    def of_well(each):
        logs = [(k, listed(v.measured_depth), listed(v.values), v.unit, v.codes) for k, v in each.logs.items()]
        return each.name, listed(each.points), listed(each.measured_depth), dict(each.markers), each.intervals, logs

    return (
        (survey.unit, survey.z_positive, dict(survey.notes)),
        list(map(of_picks, survey.point_sets)),
        list(map(of_well, survey.wells)),
        [(each.name, each.kind, listed(each.points), each.polarized.tolist()) for each in survey.orientations],
        [
            (each.name, listed(each.points), each.closed, each.has_z, list(map(listed, each.holes)), dict(each.notes))
            for each in survey.map_lines
        ],
    )


def assert_same_survey(found, wanted):
    assert survey_content(found) == survey_content(wanted)
    for ours, theirs in zip(found.orientations, wanted.orientations, strict=True):
        np.testing.assert_allclose(ours.normals, theirs.normals, atol=1e-8)


def workbook(path, sheets, **parts):
    """An .xlsx from the CSV text, or the XML of the rows, of each sheet. `parts` are more files in its folder xl."""
    schema = "http://schemas.openxmlformats.org"
    main, links = f'xmlns="{schema}/spreadsheetml/2006/main"', f"{schema}/officeDocument/2006/relationships"

    def relations(*targets):
        items = (
            f'<Relationship Id="r{k}" Type="{links}/{sort}" Target="{to}"/>' for k, (sort, to) in enumerate(targets)
        )
        return f'<Relationships xmlns="{schema}/package/2006/relationships">{"".join(items)}</Relationships>'

    def cell(place, text):
        if text.lstrip("-").replace(".", "").isdecimal():
            return f'<c r="{place}"><v>{text}</v></c>'
        if text.startswith("#"):
            return f'<c r="{place}" t="e"><v>{text}</v></c>'
        return f'<c r="{place}" t="inlineStr"><is><t>{escape(text)}</t></is></c>' if text else ""

    def rows(text):
        for k, line in enumerate(text.splitlines(), 1):
            cells = [cell(f"{chr(65 + j)}{k}", own) for j, own in enumerate(line.split(","))]
            yield f'<row r="{k}">{"".join(cells)}</row>'

    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("[Content_Types].xml", f'<Types xmlns="{schema}/package/2006/content-types"/>')
        book.writestr("_rels/.rels", relations(("officeDocument", "xl/workbook.xml")))
        listed = "".join(f'<sheet name="{name}" sheetId="{k + 1}" r:id="r{k}"/>' for k, name in enumerate(sheets))
        book.writestr("xl/workbook.xml", f'<workbook {main} xmlns:r="{links}"><sheets>{listed}</sheets></workbook>')
        book.writestr(
            "xl/_rels/workbook.xml.rels", relations(*(("worksheet", f"s{k}.xml") for k in range(len(sheets))))
        )
        for k, text in enumerate(sheets.values()):
            body = text if text.startswith("<") else "".join(rows(text))
            book.writestr(f"xl/s{k}.xml", f"<worksheet {main}><sheetData>{body}</sheetData></worksheet>")
        for name, text in parts.items():
            book.writestr(f"xl/{name}.xml", text)
    return path
