"""Cells as an input file of Abaqus or CalculiX: nodes, elements, sets and surfaces, to be included in a job."""

from functools import partial
from typing import BinaryIO

import numpy as np

from ...model.errors import WriteError
from ...model.volume_mesh import VolumeMesh
from ..output import ROWS_AT_ONCE, put, put_rows
from .groups import Files, cell_sets, named_groups, property_file, put_list, words

_ELEMENTS = {"tetra": "C3D4", "pyramid": "C3D5", "wedge": "C3D6", "tetra10": "C3D10", "wedge15": "C3D15"}
_FACE_NUMBERS = np.array([[3, 4, 2, 1, 0], [1, 2, 3, 4, 5], [1, 2, 3, 4, 5]])  # [cell type, our face]
_FIELD = 20  # CalculiX reads no more characters of a number


def files(mesh: VolumeMesh, suffix: str) -> Files:
    return {"": partial(write, mesh), **property_file(mesh)}


def write(mesh: VolumeMesh, stream: BinaryIO) -> None:
    if mesh.order == 2 and len(mesh.pyramids):
        raise WriteError("Abaqus has no pyramid of the second order. Its preset splits the cells into tetrahedra")
    put(stream, "** Written by Stratamesh. z points up.", "*NODE, NSET=NALL")
    for start in range(0, len(mesh.element_points), ROWS_AT_ONCE):
        rows = enumerate(mesh.element_points[start : start + ROWS_AT_ONCE].tolist(), start + 1)
        put(stream, *(f"{node}, {_number(x)}, {_number(y)}, {_number(z)}" for node, (x, y, z) in rows))
    for shape, nodes, rows_ in mesh.elements():
        put(stream, f"*ELEMENT, TYPE={_ELEMENTS[shape.name]}")
        put_rows(stream, "", np.arange(rows_.start, rows_.stop) + 1, nodes + 1, separator=", ")
    groups, sets = named_groups(mesh)[1], list(cell_sets(mesh))
    labels = [name if sort == "region" else f"{sort}_{name}" for sort, name, _ in sets]
    spelled = words([*(group.word for group in groups), *labels], ["NALL", "EALL"])
    for word, (_, _, cells) in zip(spelled[len(groups) :], sets, strict=True):
        put(stream, f"*ELSET, ELSET={word}")
        put_list(stream, cells + 1, ", ")
    put(stream, "*ELSET, ELSET=EALL, GENERATE", f"1, {len(mesh)}, 1")
    for word, group in zip(spelled, groups, strict=False):
        put(stream, f"*NSET, NSET={word}")
        nodes = np.concatenate([mesh.element(shape, own)[1].ravel() for shape, own, _ in group.pieces()])
        put_list(stream, np.unique(nodes) + 1, ", ")
    beside = mesh.adjacency.beside
    cell, face = np.divmod(np.where(beside[:, 1] >= 0, beside[:, 1], beside[:, 0]), mesh.adjacency.width)
    number = _FACE_NUMBERS[mesh.cell_type[cell], face]
    for word, faces in zip(spelled, mesh.face_groups, strict=False):
        put(stream, f"*SURFACE, NAME={word}, TYPE=ELEMENT")
        put_rows(stream, "", cell[faces.rows] + 1, number[faces.rows], separator=", S")


def _number(value: float) -> str:
    text = repr(value)
    return text if len(text) <= _FIELD else f"{value:.12e}"
