"""Read faces through ezdxf: 3DFACE, MESH, polyface and polygon meshes, in blocks too.

A drawing with no faces gives its points and polylines, such as contours, as point sets.
"""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import ezdxf
import numpy as np
from ezdxf.document import Drawing
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.render import MeshBuilder
from ezdxf.tools.codepage import toencoding

from ...model.survey import Survey
from .. import extras
from ..found import Found, point_set_of
from ..georeference import system_beside
from ..polygons import grouped_model, require_mesh, triangulate
from ..source import Source
from .writer import UNIT_CODES

MAX_NESTING = 16  # of blocks; a block that inserts itself would never end
TEMPLATE_UNITS = ("in", "mm")  # AutoCAD's blank drawings say so, whatever is then drawn in them

_SOLIDS = {"3DSOLID", "BODY", "REGION", "SURFACE", "EXTRUDEDSURFACE", "LOFTEDSURFACE", "SWEPTSURFACE", "PLANESURFACE"}
_ANNOTATIONS = {"TEXT", "MTEXT", "ATTRIB", "ATTDEF", "DIMENSION", "LEADER", "MULTILEADER", "VIEWPORT"}

Shape = tuple[str, list[Any]]  # layer and positions


def read(source: Source) -> list[Found]:
    faces: list[Shape] = []
    strokes: list[Shape] = []
    left_out, curved = Counter[str](), 0
    with source.library_errors("ezdxf", "DXF"):
        drawing, fields = _load(source)
        source.require_count(_expanded_count(source, drawing.modelspace(), {}, 0), "entities")
        for entity, layer in _entities(drawing.modelspace(), "0"):
            before = len(faces) + len(strokes)
            faces += [(layer, ring) for ring in _faces(entity) if len(ring) > 2]
            strokes += [(layer, line) for line in _strokes(entity) if line]
            if len(faces) + len(strokes) == before and entity.dxftype() not in _ANNOTATIONS:
                left_out[entity.dxftype()] += 1
            curved += _has_arcs(entity)
        code = drawing.header.get("$INSUNITS") if "$INSUNITS" in source.head() or drawing.dxfversion > "AC1009" else 0
    frame = {"name": source.path.stem, "unit": next((unit for unit, own in UNIT_CODES.items() if own == code), "")}
    _report_losses(source, left_out, 0 if faces else curved)
    if frame["unit"] in TEMPLATE_UNITS and not fields and not source.choices.override:
        source.assume(f"its unit is {frame['unit']}, as in a blank drawing. If that is wrong, give unit, with override")
    crs = "" if fields else system_beside(source)
    if not faces:
        return (
            [Found(Survey(_point_sets(source, strokes), (), frame["name"], frame["unit"]), crs=crs)] if strokes else []
        )
    if strokes:
        source.assume(f"points and lines were left out: {len(strokes)}")
    layers = {layer: k for k, layer in enumerate(dict.fromkeys(layer for layer, _ in faces))}
    points = np.array([point.xyz for _, ring in faces for point in ring])
    corners = require_mesh(source, points, np.arange(len(points)))
    triangles, face = triangulate(points, corners, np.array([len(ring) for _, ring in faces]))
    group = np.array([layers[layer] for layer, _ in faces])[face]
    given = {layers.get(str(each.get("layer")), -1): each for each in fields.get("surfaces", [])}
    names = [_name(source, layer) for layer in layers]
    model = grouped_model(points, triangles, group, names, given, **{**frame, **extras.model_fields(fields)})
    return [Found(model, "elevation" if fields else None, crs=crs)]


def _report_losses(source: Source, left_out: Counter[str], curved: int) -> None:
    if left_out:
        listed = ", ".join(f"{count} {sort}" for sort, count in left_out.items())
        advice = ". Turn solids into meshes first (MESHSMOOTH in AutoCAD)" if left_out.keys() & _SOLIDS else ""
        source.assume(f"entities that are no mesh, polyline or point were left out: {listed}{advice}")
    if curved:
        source.assume(f"polylines whose arcs were read as straight segments: {curved}")


def _has_arcs(entity: Any) -> bool:
    return entity.dxftype() in ("LWPOLYLINE", "POLYLINE") and bool(entity.has_arc)


def _load(source: Source) -> tuple[Drawing, dict[str, Any]]:
    if source.data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(source.data)), {}
    if page := re.search(r"\$DWGCODEPAGE\s+3\s+(\S+)", source.head()):
        source.encoding = source.encoding or toencoding(page[1])
    if not source.text.rstrip().upper().endswith("EOF"):
        raise source.error("this is not a DXF file, or it is cut short: it does not end with EOF", len(source.text) - 1)
    comment = "".join(re.findall(r"(?m)^999\n\|(.*)\|[ \t]*$", source.text))
    return ezdxf.read(io.StringIO(source.text.lstrip())), extras.decode(source, comment) or {}


def _expanded_count(source: Source, entities: Iterable[Any], known: dict[str, int], depth: int) -> int:
    """How many entities there are once all blocks are inserted."""
    if depth > MAX_NESTING:
        raise source.error(f"blocks are nested more than {MAX_NESTING} deep")
    count = 0
    for entity in entities:
        if entity.dxftype() != "INSERT":
            count += 1
            continue
        if entity.dxf.name not in known:
            known[entity.dxf.name] = _expanded_count(source, entity.block() or (), known, depth + 1)
        count += entity.mcount * (1 + known[entity.dxf.name])
    return count


def _entities(entities: Iterable[Any], outer_layer: str) -> Iterator[tuple[Any, str]]:
    """Within a block, layer 0 stands for the layer of the insert."""
    for entity in entities:
        own = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
        layer = outer_layer if own == "0" else decode_dxf_unicode(own.strip())
        if entity.dxftype() == "INSERT":
            for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _entities(insert.virtual_entities(), layer)
        else:
            yield entity, layer


def _faces(entity: Any) -> Iterable[list[Any]]:
    sort = entity.dxftype()
    if sort == "3DFACE":
        ring = [entity.dxf.vtx0, entity.dxf.vtx1, entity.dxf.vtx2, entity.dxf.get("vtx3", entity.dxf.vtx2)]
        return [ring[:3] if ring[3] in (ring[2], ring[0]) else ring]
    if sort == "MESH":
        return MeshBuilder.from_mesh(entity).faces_as_vertices()
    if sort == "POLYLINE" and entity.is_poly_face_mesh:
        return (list(dict.fromkeys(each.dxf.location for each in face[:-1])) for face in entity.faces())
    if sort == "POLYLINE" and entity.is_polygon_mesh:
        nodes, rows, columns = list(entity.points()), entity.dxf.m_count, entity.dxf.n_count
        return (
            [nodes[(i + a) % rows * columns + (j + b) % columns] for a, b in ((0, 0), (0, 1), (1, 1), (1, 0))]
            for i in range(rows - 1 + entity.is_m_closed)
            for j in range(columns - 1 + entity.is_n_closed)
        )
    return ()


def _strokes(entity: Any) -> list[list[Any]]:
    sort = entity.dxftype()
    if sort == "POINT":
        return [[entity.dxf.location]]
    if sort == "LINE":
        return [[entity.dxf.start, entity.dxf.end]]
    if sort == "LWPOLYLINE":
        return [list(entity.vertices_in_wcs())]
    if sort == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        return [list(entity.points_in_wcs())]
    return []


def _point_sets(source: Source, strokes: list[Shape]) -> Any:
    layers: dict[str, list[list[Any]]] = {}
    for layer, line in strokes:
        layers.setdefault(layer, []).append(line)
    sets = []
    for layer, own in layers.items():
        points = np.array([point.xyz for line in own for point in line])
        lines = np.split(np.arange(len(points)), np.cumsum([len(line) for line in own]))
        sets.append(point_set_of(_name(source, layer), None, points, lines=[line for line in lines if len(line) > 1]))
    return sets


def _name(source: Source, layer: str) -> str:
    return source.path.stem if layer in ("", "0") else layer
