"""Cells as PFLOTRAN's unstructured grids: implicit (.ugi) and explicit (.uge). All is numbered from 1."""

from functools import partial
from typing import Any, BinaryIO

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.errors import WriteError
from ...model.volume_mesh import VolumeMesh
from ..output import put, put_rows
from .groups import Files, Group, legend_file, named_groups, property_file, put_list, words
from .links import links_of, outer_links
from .lists import cell_lists

_LETTERS = {"tetra": "T", "pyramid": "P", "wedge": "W", "triangle": "T", "quad": "Q"}


def files(mesh: Any, suffix: str) -> Files:
    """The grid, a list of cells for each region, and a side set or a list of connections for each boundary."""
    found: Files
    if suffix == ".uge":
        found = {"": partial(write_uge, mesh)}
        found |= {f"_{name}.ex": partial(_put_boundary, *links) for name, links in outer_links(mesh).items()}
    elif isinstance(mesh, VolumeMesh):
        found = {"": partial(write_ugi, mesh)}
        found |= {f"_{own.word}.ss": partial(_put_side_set, own) for own in named_groups(mesh)[1] if own.dimension == 2}
    else:
        raise WriteError("A .ugi file holds no polyhedral cells. Write a .uge")
    sets = [(region.name, np.flatnonzero(mesh.region == index)) for index, region in enumerate(mesh.regions)]
    sets += [(name, np.unique(cells)) for listed in cell_lists(mesh).values() for name, cells, _ in listed]
    spelled = words(name for name, _ in sets)
    for word, (_, cells) in zip(spelled, sets, strict=True):
        found[f"_{word}.txt"] = partial(put_list, numbers=cells + 1, separator=" ", width=1)
    regions = spelled[: len(mesh.regions)]
    return found | legend_file(mesh, regions) | property_file(mesh)


def write_ugi(mesh: VolumeMesh, stream: BinaryIO) -> None:
    put(stream, f"{len(mesh)} {len(mesh.points)}")
    for name, nodes, _ in mesh.blocks():
        put_rows(stream, _LETTERS[name], nodes + 1)
    put_rows(stream, "", mesh.points)


def write_uge(mesh: Any, stream: BinaryIO) -> None:
    links = links_of(mesh)
    put(stream, f"CELLS {len(mesh)}")
    put_rows(stream, "", np.arange(1, len(mesh) + 1), mesh.centres, mesh.volumes)
    put(stream, f"CONNECTIONS {len(links.cells)}")
    # PFLOTRAN is given no distances, and takes them from the face's point. The centroid of a skewed face would
    # give a thin layer the wrong share of the path, or lie beyond one of the cells.
    start, end = mesh.centres[links.cells.T]
    share = links.distances[:, :1] / links.distances.sum(axis=1, keepdims=True)
    put_rows(stream, "", links.cells + 1, start + share * (end - start), links.area)


def _put_boundary(cells: Ints, centres: Floats, areas: Floats, stream: BinaryIO) -> None:
    put(stream, f"CONNECTIONS {len(cells)}")
    put_rows(stream, "", cells + 1, centres, areas)


def _put_side_set(group: Group, stream: BinaryIO) -> None:
    put(stream, str(len(group.nodes)))
    for shape, nodes, _ in group.pieces():
        put_rows(stream, _LETTERS[shape.name], nodes + 1)
