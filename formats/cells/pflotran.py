"""Cells as PFLOTRAN's unstructured grids: implicit (.ugi) and explicit (.uge). All is numbered from 1."""

import re
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.errors import WriteError
from ...model.volume_mesh import VolumeMesh
from ..output import put, put_rows
from .groups import Files, Group, legend_file, named_groups, property_file, put_list, require_first_order, words
from .links import links_of, outer_links
from .lists import cell_lists
from .starter import Starter

_LETTERS = {"tetra": "T", "pyramid": "P", "wedge": "W", "triangle": "T", "quad": "Q"}
_LONGEST = 32  # letters in the name of a region


def files(mesh: Any, suffix: str) -> Files:
    """The grid, a side set or a list of connections for each boundary, and lists of cells for all else."""
    if suffix != ".uge" and not isinstance(mesh, VolumeMesh):
        raise WriteError("A .ugi file holds no polyhedral cells. Write a .uge")
    lists = _cell_lists(mesh)
    found: Files = {"": partial(write_uge if suffix == ".uge" else write_ugi, mesh), **_boundaries(mesh, suffix)}
    found |= {f"_{word}.txt": partial(put_list, numbers=own + 1, separator=" ", width=1) for word, own in lists.items()}
    return found | legend_file(mesh, list(lists)[: len(mesh.regions)]) | property_file(mesh)


def starter(mesh: Any, path: Path) -> Starter:
    """The GRID block, with the cards without which PFLOTRAN refuses these cells, and a REGION for each file."""
    suffix = path.suffix.lower()
    lines = ["GRID", f"  TYPE {'UNSTRUCTURED_EXPLICIT' if suffix == '.uge' else 'UNSTRUCTURED'} {path.name}"]
    if suffix == ".ugi":
        lines.append(f"  MAX_CELLS_SHARING_A_VERTEX {np.bincount(mesh.nodes[mesh.nodes >= 0]).max()}")
        # A warped quadrilateral may have its cell's centre in front of the plane of its first three nodes.
        lines += ["  RIGHT_HAND_RULE_CHECK_ALL"] * (len(mesh) > len(mesh.tetrahedra))
    endings = [*_boundaries(mesh, suffix), *(f"_{word}.txt" for word, own in _cell_lists(mesh).items() if len(own))]
    names = words((ending[1:].rpartition(".")[0] for ending in endings), longest=_LONGEST)
    regions = [f"\nREGION {name}\n  FILE {path.stem}{own}\nEND" for name, own in zip(names, endings, strict=True)]
    return Starter({f"{path.stem}_grid.in": lambda stream: put(stream, *lines, "END", *regions)}, [])


def doubts(mesh: Any, path: Path) -> list[str]:
    """PFLOTRAN ends a file's name at a space or comma, and tells its format by a suffix anywhere in it."""
    found = re.search(r"[\s,]|\.(h5|ss|ex)", path.stem)
    return [f"PFLOTRAN misreads a file's name with {found[0]!r} in it. Choose another name"] if found else []


def _boundaries(mesh: Any, suffix: str) -> Files:
    """PFLOTRAN stops at a side set that has a face between two cells."""
    if suffix == ".uge":
        return {f"_{name}.ex": partial(_put_boundary, *links) for name, links in outer_links(mesh).items()}
    found: Files = {}
    is_outer = (mesh.face_cells < 0).any(axis=1)
    for group, (_, _, rows) in zip(named_groups(mesh)[1], mesh.face_groups, strict=False):
        if (outer := is_outer[rows]).any():
            kept = group._replace(nodes=group.nodes[outer], cells=group.cells[outer])
            found[f"_{group.word}.ss"] = partial(_put_side_set, kept)
    return found


def _cell_lists(mesh: Any) -> dict[str, Ints]:
    """By their words: the regions, then wells, lines and receivers, then the cells beside each inner surface."""
    sets = [(region.name, np.flatnonzero(mesh.region == index)) for index, region in enumerate(mesh.regions)]
    sets += [(name, np.unique(cells)) for listed in cell_lists(mesh).values() for name, cells, _ in listed]
    if isinstance(mesh, VolumeMesh):
        pairs = mesh.face_cells
        beside = [(name, pairs[rows][(pairs[rows] >= 0).all(axis=1)]) for name, _, rows in mesh.face_groups]
    else:
        links = mesh.connections
        beside = [(own.name, links.cells[links.surface == index]) for index, own in enumerate(mesh.surfaces)]
    sets += [(f"{name}_cells", np.unique(cells)) for name, cells in beside if len(cells)]
    return dict(zip(words(name for name, _ in sets), (cells for _, cells in sets), strict=True))


def write_ugi(mesh: VolumeMesh, stream: BinaryIO) -> None:
    require_first_order(mesh, "PFLOTRAN")
    put(stream, f"{len(mesh)} {len(mesh.points)}")
    for name, nodes, _ in mesh.blocks():
        put_rows(stream, _LETTERS[name], nodes + 1)
    put_rows(stream, "", mesh.points)


def write_uge(mesh: Any, stream: BinaryIO) -> None:
    require_first_order(mesh, "PFLOTRAN")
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
