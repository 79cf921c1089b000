"""Read cells from Exodus II. Our own files give the whole mesh back."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.cell_shapes import SECOND_ORDER, SOLIDS, Shape
from ...model.volume_mesh import VolumeMesh
from ..grids3d.netcdf_variables import Variable, opened
from ..source import Source
from . import exodus
from .foreign import foreign_mesh, named_faces, whole_numbers
from .middle_nodes import solids_among, with_corners_alone
from .remainder import restored

Variables = Mapping[str, Variable]


_Block = tuple[int, Shape, Ints, Ints]  # its number from 1, its shape, its nodes, and the places of its elements


def read(source: Source) -> VolumeMesh:
    with opened(source) as (variables, _):
        if "eb_prop1" not in variables:
            raise source.error("it is a NetCDF file, but no Exodus mesh: it has no block of elements")
        points, blocks = _coordinates(source, variables), _solid_blocks(source, variables)
        own = _own_mesh(source, variables, points, blocks)
        return _foreign_mesh(source, variables, points, blocks) if own is None else own


def _own_mesh(source: Source, variables: Variables, points: Floats, blocks: list[_Block]) -> VolumeMesh | None:
    """The map of elements has the order of the cells before they were sorted into blocks."""
    kept = {name.removeprefix(exodus.PREFIX): _raw(own) for name, own in variables.items() if exodus.PREFIX in name}
    elements = np.concatenate([own for *_, own in blocks])
    if len(kept.get("region", ())) != len(elements):
        return None
    order = np.argsort(_numbers(source, variables, "elem_num_map")[elements])
    tables = _tables(source, blocks, order)
    fields = {shape.table: tables[shape.table][:, : shape.corners] for shape in SOLIDS}
    on_cells, on_nodes = [own[order] for own in _cell_values(variables, blocks).values()], _node_values(variables)
    return restored(
        source, kept, {"points": points, "region": kept["region"], **fields}, on_cells, [*on_nodes.values()]
    )


def _foreign_mesh(source: Source, variables: Variables, points: Floats, blocks: list[_Block]) -> VolumeMesh:
    """Each block is a region, and each side set a surface."""
    elements, tags = np.concatenate([own for *_, own in blocks]), _numbers(source, variables, "eb_prop1")
    tables = _tables(source, blocks, np.arange(len(elements)))
    fields, corners = with_corners_alone(source, {"points": points, **tables})
    region = np.concatenate([np.full(len(own), tags[k - 1]) for k, _, _, own in blocks])
    names = {(3, int(tag)): name for tag, name in zip(tags, _names(variables, "eb_names"), strict=False) if name}
    mesh = foreign_mesh(source, fields, {**_cell_values(variables, blocks), "region": region}, names)
    on_nodes = {name: own[corners] for name, own in _node_values(variables).items()}
    return mesh.replace(node_properties=on_nodes, **_side_sets(source, variables, mesh, elements))


def _raw(variable: Variable) -> np.ndarray:
    assert variable.load
    values = variable.load()
    return values.astype(values.dtype.newbyteorder("="))


def _numbers(source: Source, variables: Variables, name: str) -> Ints:
    if name not in variables:
        raise source.error(f"the variable {name} is missing")
    return whole_numbers(source, _raw(variables[name]))


def _names(variables: Variables, name: str) -> list[str]:
    letters = variables[name].letters if name in variables else None
    return [row.tobytes().partition(b"\0")[0].decode(errors="replace").strip() for row in letters()] if letters else []


def _coordinates(source: Source, variables: Variables) -> Floats:
    axes = _raw(variables["coord"]) if "coord" in variables else None
    listed = [_raw(variables[name]) for name in ("coordx", "coordy", "coordz") if name in variables]
    if len(listed if axes is None else axes) != 3:
        raise source.error("its nodes do not have three coordinates")
    return np.transpose(listed if axes is None else axes).astype(np.float64)


def _solid_blocks(source: Source, variables: Variables) -> list[_Block]:
    """Sorted by shape. Blocks of faces and edges are passed over."""
    blocks, start = [], 0
    for k in range(1, variables["eb_prop1"].shape[0] + 1):
        if (block := variables.get(f"connect{k}")) is None:  # it is empty
            continue
        sort, (count, size) = block.text("elem_type").strip("\0").upper(), block.shape
        linear = next((shape for shape in SOLIDS if shape.name[:3].upper() == sort[:3]), None)
        shapes = [own for own in (linear, SECOND_ORDER[linear.name]) if own.size == size] if linear else []
        if sort.startswith(("HEX", "NFACED")) or (linear and not shapes):
            raise source.error(
                f"it has {sort} cells of {size} nodes; only tetrahedra, pyramids and wedges are read, "
                "with nodes at their corners and the middles of their edges"
            )
        if shapes:
            nodes = _numbers(source, variables, f"connect{k}").reshape(count, size) - 1
            order = exodus.ORDERS.get(shapes[0].name, slice(None))
            blocks.append((k, shapes[0], nodes[:, order], start + np.arange(count)))
        start += count
    if not blocks:
        raise source.error("it holds no volume cells")
    return sorted(blocks, key=lambda block: block[1].corners)


def _tables(source: Source, blocks: list[_Block], order: Ints) -> dict[str, Ints]:
    tables, start = {}, 0
    for shape in solids_among(source, [own for _, own, _, _ in blocks]):
        table = np.vstack([np.empty((0, shape.size), np.int64), *(own for _, each, own, _ in blocks if each == shape)])
        tables[shape.table], start = table[order[start : start + len(table)] - start], start + len(table)
    return tables


def _cell_values(variables: Variables, blocks: list[_Block]) -> dict[str, Floats]:
    """At the last time step. Those that some block lacks are left out."""
    found = {}
    for column, name in enumerate(_names(variables, "name_elem_var"), 1):
        parts = [variables.get(f"vals_elem_var{column}eb{k}") for k, *_ in blocks]
        if all(own and own.shape[0] for own in parts):
            found[name] = np.concatenate([_raw(own)[-1] for own in parts if own]).astype(np.float64)
    return found


def _node_values(variables: Variables) -> dict[str, Floats]:
    parts = {name: variables.get(f"vals_nod_var{k}") for k, name in enumerate(_names(variables, "name_nod_var"), 1)}
    return {name: _raw(own)[-1].astype(np.float64) for name, own in parts.items() if own and own.shape[0]}


def _side_sets(source: Source, variables: Variables, mesh: VolumeMesh, elements: Ints) -> dict[str, Any]:
    """`elements` is the place of each cell in the file."""
    faces, names, sorter = {}, _names(variables, "ss_names"), np.argsort(elements)
    for k, tag in enumerate(_numbers(source, variables, "ss_prop1") if "ss_prop1" in variables else (), 1):
        if f"elem_ss{k}" not in variables:  # it is empty
            continue
        element, side = _numbers(source, variables, f"elem_ss{k}") - 1, _numbers(source, variables, f"side_ss{k}")
        solid = np.isin(element, elements)
        cell, side = sorter[np.searchsorted(elements, element[solid], sorter=sorter)], side[solid]
        matches = (exodus.SIDES[mesh.cell_type[cell]] == side[:, None]) & (side[:, None] > 0)
        if not matches.any(axis=1).all():
            raise source.error(f"side set {tag} names a side that its cell does not have")
        name = names[k - 1] if names and names[k - 1] else f"surface_{tag}"
        faces[name] = mesh.slot_faces(cell * mesh.adjacency.width + matches.argmax(axis=1))
    return named_faces(faces)
