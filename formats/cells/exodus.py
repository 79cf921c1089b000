"""Cells as Exodus II, which is NetCDF: named blocks, side sets and node sets, with values at one time step."""

import io
from collections.abc import Mapping, Sequence
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.cell_values import components
from ...model.errors import WriteError, place_text
from ...model.volume_mesh import VolumeMesh
from .blocks import Block, block_values, lower_blocks, node_values, region_blocks
from .groups import Files, Group, legend_file, named_groups, property_file, words
from .remainder import remainder

LONGEST = 32  # letters in a name, which is all that the Exodus library reads by default
PREFIX = "stratamesh_"  # of the variables that only we read
ELEMENTS = {  # by the name of a shape
    "tetra": "TETRA",
    "pyramid": "PYRAMID",
    "wedge": "WEDGE",
    "triangle": "TRI3",
    "quad": "QUAD4",
    "line": "BAR2",
    "tetra10": "TETRA10",
    "pyramid13": "PYRAMID13",
    "wedge15": "WEDGE15",
    "triangle6": "TRI6",
    "quad8": "QUAD8",
    "line3": "BAR3",
}
# Our nodes in Exodus's order, and the other way round. It has a wedge's upright edges before those of its top.
ORDERS = {"wedge15": [*range(9), 12, 13, 14, 9, 10, 11]}
SIDES = np.array([[2, 3, 1, 4, 0], [5, 1, 2, 3, 4], [4, 5, 1, 2, 3]])  # [cell type, our face]
_LARGEST = 2**31 - 1  # bytes in one variable, as SciPy writes them


class Set(NamedTuple):
    word: str
    tag: int
    members: Ints  # rows of `faces` for a side set; nodes for a node set


class Contents(NamedTuple):
    blocks: list[Block]  # each with a word and a tag of its own
    side_sets: list[Set]
    node_sets: list[Set]


def write(mesh: VolumeMesh, stream: BinaryIO) -> None:
    _put_file(mesh, contents(mesh), stream)


def files(mesh: VolumeMesh, held: Contents, more: Mapping[str, object] | None = None) -> Files:
    tags = {own.word: own.tag for own in (*held.side_sets, *held.node_sets)}
    named = {group.tag: group.name for group in named_groups(mesh, LONGEST)[1]}
    names = {own.word: named[own.tag] for own in (*held.side_sets, *held.node_sets) if own.tag in named}
    more = {"blocks": {own.word: own.tag for own in held.blocks}, "names": names, **(more or {})}
    found: Files = {"": lambda stream: _put_file(mesh, held, stream)}
    return found | legend_file(mesh, range(1, len(mesh.regions) + 1), tags, more) | property_file(mesh)


def contents(mesh: VolumeMesh, *, as_cells: bool = False) -> Contents:
    """Each group is a node set. A group of faces is a side set too, with the same name and number."""
    regions, groups = named_groups(mesh, LONGEST)
    blocks = region_blocks(mesh, regions) + (lower_blocks(mesh, groups) if as_cells else [])
    side_sets = [Set(own.word, own.tag, faces.rows) for own, faces in zip(groups, mesh.face_groups, strict=False)]
    node_sets = [Set(own.word, own.tag, _nodes_of(mesh, own)) for own in groups]
    taken = [*regions, *(own.word for own in groups)]
    return Contents(_one_shape_each(blocks, taken), side_sets, [own for own in node_sets if len(own.members)])


def _nodes_of(mesh: VolumeMesh, group: Group) -> Ints:
    return np.unique(np.concatenate([mesh.element(shape, nodes)[1].ravel() for shape, nodes, _ in group.pieces()]))


def _one_shape_each(blocks: Sequence[Block], taken: list[str]) -> list[Block]:
    """A second shape in a region or fault gets a name such as Sand_wedge, and the next free number."""
    found: dict[int, Block] = {}
    for block in blocks:
        if block.tag in found:
            ending = "_" + block.shape.name.rstrip("0123456789")
            taken = taken + words([block.word[: LONGEST - len(ending)] + ending], taken, LONGEST)
            block = block._replace(word=taken[-1], tag=len(taken))
        found[block.tag] = block
    return list(found.values())


class _File:
    """The dimensions and variables of a NetCDF file in memory."""

    def __init__(self) -> None:
        from scipy.io import netcdf_file

        self.buffer = io.BytesIO()
        self.netcdf = netcdf_file(self.buffer, "w", version=2)
        self.netcdf.createDimension("time_step", None)

    def add(self, name: str, values: Any, /, *dimensions: str, **attributes: Any) -> None:
        """Dimensions that are new take their lengths from the values."""
        values = np.asarray(values)
        values = values.astype(np.int32) if values.dtype.kind in "iu" and values.itemsize > 1 else values
        if values.nbytes > _LARGEST:
            raise WriteError(f"The mesh is too large for this form of Exodus: {name} takes over 2 GB. Write a .msh")
        for dimension, length in zip(dimensions, values.shape, strict=True):
            if dimension not in self.netcdf.dimensions:
                self.netcdf.createDimension(dimension, length)
        variable = self.netcdf.createVariable(name, values.dtype, dimensions)
        variable[:] = values
        variable._attributes.update(attributes)

    def add_names(self, name: str, names: Sequence[str], dimension: str) -> None:
        letters = np.array(names, f"S{LONGEST + 1}").view("S1").reshape(len(names), -1)
        self.add(name, letters, dimension, "len_name")

    def add_list(self, sort: str, members: Sequence[Block | Set], dimension: str) -> None:
        """The numbers and names of the blocks, or of one sort of set."""
        self.add(f"{sort}_status", np.ones(len(members), np.int32), dimension)
        self.add(f"{sort}_prop1", [own.tag for own in members], dimension, name=b"ID\0")
        self.add_names(f"{sort}_names", [own.word for own in members], dimension)

    def put(self, stream: BinaryIO) -> None:
        self.netcdf.flush()
        stream.write(self.buffer.getbuffer())
        self.netcdf.mode = "r"  # or closing writes it all again
        self.netcdf.close()


def _put_file(mesh: VolumeMesh, held: Contents, stream: BinaryIO) -> None:
    file = _File()
    _add_heading(file)
    for axis, values in zip("xyz", mesh.element_points.T, strict=True):
        file.add(f"coord{axis}", values, "num_nodes")
    element = _add_blocks(file, mesh, held.blocks)
    _add_side_sets(file, mesh, held.side_sets, element)
    _add_node_sets(file, held.node_sets)
    _add_cell_values(file, mesh, held.blocks)
    _add_node_values(file, components(node_values(mesh)))
    for name, values in remainder(mesh).items():
        file.add(PREFIX + name, values, f"len_{PREFIX}{name}")
    file.put(stream)


def _add_heading(file: _File) -> None:
    file.netcdf._attributes.update(
        api_version=np.float32(6.02),  # the first that states the length of its names
        version=np.float32(6.02),
        floating_point_word_size=np.int32(8),
        file_size=np.int32(1),  # a variable for each axis
        maximum_name_length=np.int32(LONGEST),
        int64_status=np.int32(0),
        title=b"Written by Stratamesh. z points up\0",
    )
    for name, length in (("len_string", 33), ("len_line", 81), ("four", 4)):  # which older readers look up
        file.netcdf.createDimension(name, length)
    file.add("time_whole", [0.0], "time_step")
    file.add_names("coor_names", list("xyz"), "num_dim")


def _add_blocks(file: _File, mesh: VolumeMesh, blocks: Sequence[Block]) -> Ints:
    """Elements are in the order of their blocks, and a map gives our numbers. Returns each cell's place, from 1."""
    file.add_list("eb", blocks, "num_el_blk")
    for k, block in enumerate(blocks, 1):
        nodes, sort = block.nodes[:, ORDERS.get(block.shape.name, slice(None))], ELEMENTS[block.shape.name]
        file.add(f"connect{k}", nodes + 1, f"num_el_in_blk{k}", f"num_nod_per_el{k}", elem_type=sort.encode() + b"\0")
    cells = np.concatenate([block.cells for block in blocks if block.kind == "region"])
    lower = np.arange(len(mesh), sum(len(block.cells) for block in blocks))
    file.add("elem_num_map", np.r_[cells, lower] + 1, "num_elem")
    return np.argsort(cells) + 1


def _add_side_sets(file: _File, mesh: VolumeMesh, sets: Sequence[Set], element: Ints) -> None:
    """A face between two cells is a side of the one behind it."""
    if not sets:
        return
    beside = mesh.adjacency.beside
    if len(loose := np.flatnonzero((beside < 0).all(axis=1))):
        name, place = mesh.surfaces[mesh.face_surface[loose[0]]].name, place_text(mesh.points[mesh.faces[loose[0], 0]])
        raise WriteError(f"Exodus names a face by its cell, and {name!r} has one at {place} that no cell has")
    cell, face = np.divmod(np.where(beside[:, 1] >= 0, beside[:, 1], beside[:, 0]), mesh.adjacency.width)
    file.add_list("ss", sets, "num_side_sets")
    for k, (_, _, rows) in enumerate(sets, 1):
        file.add(f"elem_ss{k}", element[cell[rows]], f"num_side_ss{k}")
        file.add(f"side_ss{k}", SIDES[mesh.cell_type[cell[rows]], face[rows]], f"num_side_ss{k}")
    columns = components(mesh.fault_properties)
    parts = [{name: own[rows] for name, own in columns.items()} for _, _, rows in sets]
    _add_table(file, "sset", "ss", "num_side_sets", "num_side_ss", parts)


def _add_node_sets(file: _File, sets: Sequence[Set]) -> None:
    if sets:
        file.add_list("ns", sets, "num_node_sets")
    for k, own in enumerate(sets, 1):
        file.add(f"node_ns{k}", own.members + 1, f"num_nod_ns{k}")


def _add_cell_values(file: _File, mesh: VolumeMesh, blocks: Sequence[Block]) -> None:
    columns = components(block_values(mesh, blocks, with_rock=False))
    stops = np.cumsum([len(block.cells) for block in blocks])
    rows = [slice(stop - len(block.cells), stop) for block, stop in zip(blocks, stops, strict=True)]
    parts = [{name: values[own] for name, values in columns.items()} for own in rows]
    _add_table(file, "elem", "eb", "num_el_blk", "num_el_in_blk", parts)


def _add_table(file: _File, sort: str, short: str, count: str, length: str, parts: list[dict[str, Floats]]) -> None:
    """The values on each block or side set. A table says which of them has which."""
    if not parts[0]:
        return
    file.add_names(f"name_{sort}_var", words(parts[0], longest=LONGEST), f"num_{sort}_var")
    given = np.array([[not np.isnan(values).all() for values in part.values()] for part in parts])
    file.add(f"{sort}_var_tab", given.astype(np.int32), count, f"num_{sort}_var")
    for k, part in enumerate(parts, 1):
        for column, values in enumerate(part.values(), 1):
            if given[k - 1, column - 1]:
                file.add(f"vals_{sort}_var{column}{short}{k}", values[None], "time_step", f"{length}{k}")


def _add_node_values(file: _File, columns: Mapping[str, Floats]) -> None:
    if columns:
        file.add_names("name_nod_var", words(columns, longest=LONGEST), "num_nod_var")
    for k, values in enumerate(columns.values(), 1):
        file.add(f"vals_nod_var{k}", values[None], "time_step", "num_nodes")
