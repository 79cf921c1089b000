"""Write a GOCAD Model3d: a TFACE for each patch, wound one way and cut open along the lines within it."""

from typing import BinaryIO

import numpy as np

from ...kernels.graphs.components import components, members
from ...kernels.graphs.edges import following
from ...model.arrays import Ints
from ...model.model import Model
from ...model.topology import wound_against_patch
from ...model.transfer import turned_over
from ..output import put, put_rows
from .writer import (
    Part,
    Spelling,
    feature_of,
    file_points,
    geological_type,
    names_in,
    put_head,
    put_surface,
    stratigraphic_positions,
)

IDS_A_LINE = 5


def write(model: Model, stream: BinaryIO) -> None:
    model = model.welded()
    model = turned_over(model, wound_against_patch(model))
    regions, topology = model.regions, model.topology
    own_names = [model.name, *regions.names, *regions.layers, *regions.fault_blocks]
    spelling = Spelling([name for surface in model.surfaces for name in names_in(surface)] + own_names)
    patches = members(topology.patch, topology.patch_count)
    faces = [patches[patch] for patch in np.argsort(topology.patch_surface, kind="stable")]

    header = {"name": spelling.bare(model.name)}
    put_head(stream, "Model3d", header, model, names=spelling.exact(own_names), notes=dict(model.notes))
    put(stream, *(f"TSURF {spelling.word(name)}" for name in model.names))
    _put_faces(stream, model, faces, spelling)
    _put_groups(stream, model, np.array([rows[0] for rows in faces]), spelling)
    put(stream, "END")
    positions = stratigraphic_positions(model, spelling)
    for index, parts in enumerate(_parts(model, faces)):
        put_surface(stream, model, index, parts, spelling, positions)


def _put_faces(stream: BinaryIO, model: Model, faces: list[Ints], spelling: Spelling) -> None:
    """The key triangle is the largest, which no reader can mistake for another."""
    for number, rows in enumerate(faces, 1):
        surface = model.surfaces[model.surface[rows[0]]]
        key = model.triangles[rows[model.areas[rows].argmax()]]
        put(stream, f"TFACE {number}  {geological_type(surface)} {spelling.word(surface.name)}")
        put_rows(stream, " ", file_points(model.points[key], model.z_positive))


def _put_groups(stream: BinaryIO, model: Model, first_rows: Ints, spelling: Spelling) -> None:
    """As in GOCAD's own files, "+" is the side of the key triangle's normal once z points up, even with depths."""
    regions, universe = model.regions, len(first_rows) + 1
    sides = regions.sides[first_rows]
    for region, name in enumerate(["Universe", *map(spelling.word, regions.names)], -1):
        signed = [f"{'+-'[side]}{face + 1}" for face, side in np.argwhere(sides == region)]
        _put_list(stream, f"REGION {universe + 1 + region}  {name}", signed)
    features: dict[str, list[str]] = {}
    for number, index in enumerate(model.surface[first_rows], 1):
        features.setdefault(feature_of(model.surfaces[index], spelling), []).append(str(number))
    for feature, numbers in features.items():
        _put_list(stream, f"SURFACE {feature}", numbers)
    for keyword, groups in (("LAYER", regions.layers), ("FAULT_BLOCK", regions.fault_blocks)):
        for name, group in groups.items():
            _put_list(stream, f"{keyword} {spelling.word(name)}", [str(universe + 1 + region) for region in group])


def _put_list(stream: BinaryIO, title: str, ids: list[str]) -> None:
    ids = [*ids, "0"]
    put(stream, title, *("  " + "  ".join(ids[k : k + IDS_A_LINE]) for k in range(0, len(ids), IDS_A_LINE)))


def _parts(model: Model, faces: list[Ints]) -> list[list[Part]]:
    """The parts of each surface."""
    topology, edges, points = model.topology, model.topology.edges, model.triangles.ravel()
    # Corners share a vertex if they hang together around their point, across edges that are on no line.
    here = edges.first[~topology.on_line]
    there = edges.next[here]
    alike = points[here] == points[there]
    tails, heads = np.where(alike, there, following(there)), np.where(alike, following(there), there)
    nodes = components(len(points), np.r_[here, following(here)], np.r_[tails, heads])[1].reshape(-1, 3)
    # A border begins at each corner of the model, and at the first point of a line that is a loop.
    is_stone = np.zeros(len(model.points), bool)
    is_stone[[line[end] for line in topology.lines for end in (0, -1)]] = True
    opens_border = (topology.on_line[edges.edge] & is_stone[points]).reshape(-1, 3)
    parts: list[list[Part]] = [[] for _ in model.surfaces]
    for rows in faces:
        index, sides = model.surface[rows[0]], np.flatnonzero(opens_border[rows])
        parts[index].append(Part(np.searchsorted(model.rows(index), rows), nodes[rows], np.c_[sides, following(sides)]))
    return parts
