"""Write GOCAD TSurf objects."""

from collections.abc import Iterable, Mapping
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.model import Model, Property, Surface
from .. import extras
from ..found import age_ranks
from ..output import distinct_corners, one_line, put, put_rows, safe_names
from ..text import to_number, words
from .vocabulary import FRAME_NOTES, TYPE_OF_KIND, kind_of

NO_DATA = -99999.0  # GOCAD's usual mark


class Part(NamedTuple):
    """One TFACE."""

    rows: Ints  # among the surface's triangles
    nodes: Ints  # (r, 3); corners with the same number and values share a vertex
    stones: Ints  # (s, 2) the flat positions in `nodes` of the first two vertices of each border


class Spelling:
    """Names as GOCAD can hold them, and the way back."""

    def __init__(self, names: Iterable[str]) -> None:
        self.safe = safe_names(names, self._clean)

    @staticmethod
    def _clean(name: str) -> str:
        name = " ".join(one_line(name, '"{}').split())
        return name + "_" if name.lower() in ("universe", "none") else name  # GOCAD's words for the outside and no unit

    def bare(self, name: str) -> str:
        return self.safe[name]

    def word(self, name: str) -> str:
        return f'"{self.safe[name]}"' if " " in self.safe[name] else self.safe[name]

    def exact(self, names: Iterable[str]) -> dict[str, str]:
        return {self.safe[name]: name for name in names if self.safe[name] != name}


def names_in(surface: Surface) -> list[str]:
    return [surface.name, *surface.properties, *(each.unit for each in surface.properties.values() if each.unit)]


def write_surfaces(model: Model, stream: BinaryIO) -> None:
    spelling = Spelling(name for surface in model.surfaces for name in names_in(surface))
    positions = stratigraphic_positions(model, spelling)
    for index in range(len(model.surfaces)):
        nodes = model.triangles[model.rows(index)]
        whole = Part(np.arange(len(nodes)), nodes, np.empty((0, 2), np.int64))
        put_surface(stream, model, index, [whole], spelling, positions)


def file_points(points: Floats, z_positive: str) -> Floats:
    return points * (1, 1, -1) + 0.0 if z_positive == "depth" else points


def geological_type(surface: Surface) -> str:
    given = surface.notes.get("geological_type", "")
    return given if given.isidentifier() and kind_of(given) == surface.kind else TYPE_OF_KIND[surface.kind]


def feature_of(surface: Surface, spelling: Spelling) -> str:
    return one_line(surface.notes.get("geological_feature", spelling.word(surface.name)), "{}")


def put_head(stream: BinaryIO, sort: str, header: Mapping[str, str], frame: Any, **fields: Any) -> None:
    """`frame` is anything with a unit, a z direction and notes."""
    put(stream, f"GOCAD {sort} 1", "HEADER {", *(f"{key}:{value}" for key, value in header.items()), "}")
    put(stream, "GOCAD_ORIGINAL_COORDINATE_SYSTEM")
    crs = frame.notes.get("crs", "")
    notes = {"projection": crs, **frame.notes} if crs.startswith("EPSG:") else frame.notes
    for note, keyword in FRAME_NOTES.items():
        value = one_line(notes.get(note, "Default" if keyword == "NAME" else "Unknown"), '"{}')
        put(stream, f'{keyword} "{value}"' if " " in value else f"{keyword} {value}")
    unit = one_line(frame.unit or "unknown", '"{}')
    put(stream, 'AXIS_NAME "X" "Y" "Z"', f'AXIS_UNIT "{unit}" "{unit}" "{unit}"')
    put(stream, f"ZPOSITIVE {frame.z_positive.capitalize()}", "END_ORIGINAL_COORDINATE_SYSTEM")
    put(stream, "# " + extras.encode(**fields, crs=crs))


def stratigraphic_positions(model: Model, spelling: Spelling) -> dict[str, str]:
    """The times that a file gave, while they still rank as the ages do; or else the ages."""
    dated = [surface for surface in model.surfaces if surface.age is not None]
    given = [one_line(surface.notes.get("stratigraphic_position", ""), "{}") for surface in dated]
    times = [time for text in given if (time := to_number(words(text)[-1])) is not None]
    if len(times) < len(dated) or age_ranks(times) != [surface.age for surface in dated]:
        given = [f"{spelling.word(surface.name)} {surface.age}" for surface in dated]
    return {surface.name: text for surface, text in zip(dated, given, strict=True)}


def put_surface(
    stream: BinaryIO, model: Model, index: int, parts: list[Part], spelling: Spelling, positions: Mapping[str, str]
) -> None:
    surface = model.surfaces[index]
    header = dict.fromkeys(("name", "name_in_model_list"), spelling.bare(surface.name))
    if "color" in surface.notes:
        header["*solid*color"] = one_line(surface.notes["color"], "{}")
    age = None if surface.age is None else int(surface.age)
    kind = None if kind_of(geological_type(surface)) == surface.kind else surface.kind
    names = spelling.exact(names_in(surface))
    put_head(stream, "TSurf", header, model, names=names, notes=dict(surface.notes), age=age, kind=kind)
    put(stream, f"GEOLOGICAL_FEATURE {feature_of(surface, spelling)}", f"GEOLOGICAL_TYPE {geological_type(surface)}")
    if surface.name in positions:
        put(stream, f"STRATIGRAPHIC_POSITION {positions[surface.name]}")
    triangles = model.triangles[model.rows(index)]
    on_points = {name: each for name, each in surface.properties.items() if each.on_points}
    on_triangles = {name: each for name, each in surface.properties.items() if not each.on_points}
    point_values = declare(stream, "", on_points, spelling, (len(triangles), 3))
    triangle_values = declare(stream, "TRGL_", on_triangles, spelling, (len(triangles),))
    count, borders = 0, []
    for part in parts:
        corner = (part.rows[:, None] * 3 + np.arange(3)).ravel()
        values = point_values.reshape(triangles.size, point_values.shape[-1])[corner]
        first, vertex = distinct_corners(part.nodes.ravel(), values)
        points = file_points(model.points[triangles.ravel()[corner[first]]], model.z_positive)
        put(stream, "TFACE")
        put_rows(stream, "PVRTX" if on_points else "VRTX", np.arange(len(first)) + count + 1, points, values[first])
        put_rows(stream, "TRGL", vertex.reshape(-1, 3) + count + 1, triangle_values[part.rows])
        borders.append(vertex[part.stones] + count + 1)
        count += len(first)
    stones = np.concatenate(borders)
    put_rows(stream, "BSTONE", np.unique(stones[:, 0]))
    put_rows(stream, "BORDER", np.arange(len(stones)) + count + 1, stones)
    put(stream, "END")


def declare(
    stream: BinaryIO, prefix: str, properties: Mapping[str, Property], spelling: Spelling, shape: tuple[int, ...]
) -> Floats:
    """Write the lines that declare properties. Returns their values side by side, with no NaN."""
    values = np.concatenate([np.empty((*shape, 0)), *(each.values for each in properties.values())], axis=-1)
    blank = NO_DATA
    while (values == blank).any():
        blank = blank * 10 - 9
    if properties:
        names = [spelling.word(name) for name in properties]
        fields = {
            "PROPERTIES": names,
            "PROP_LEGAL_RANGES": ["**none** **none**"] * len(names),
            "NO_DATA_VALUES": [f"{blank:.17g}"] * len(names),
            "PROPERTY_CLASSES": names,
            "PROPERTY_KINDS": ["unknown"] * len(names),
            "PROPERTY_SUBCLASSES": ["QUANTITY Float"] * len(names),
            "ESIZES": [str(each.values.shape[-1]) for each in properties.values()],
            "UNITS": [spelling.word(each.unit) if each.unit else "none" for each in properties.values()],
        }
        put(stream, *(f"{prefix}{keyword} {' '.join(row)}" for keyword, row in fields.items()))
    return np.where(np.isnan(values), blank, values)
