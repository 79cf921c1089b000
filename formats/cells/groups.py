"""What the writers of cells share: numbered groups with harmless names, and the files beside a mesh."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import BinaryIO, NamedTuple

import numpy as np

from ...model.arrays import Ints
from ...model.cell_shapes import LINE, QUAD, TRIANGLE, VERTEX, Shape
from ...model.cell_values import components
from ...model.cells import Cells
from ...model.errors import WriteError
from ...model.volume_mesh import VolumeMesh
from ...model.volume_validity import chain_edges, edge_cells
from ..distinct_names import distinct_names
from ..output import put, put_rows

Files = dict[str, Callable[[BinaryIO], None]]  # by what follows the mesh's stem; "" is the mesh itself

LONGEST = 60  # letters: Abaqus and CalculiX take 80, with our prefixes


class Group(NamedTuple):
    """Named faces, a well, a line or a receiver."""

    name: str
    word: str  # the name in letters, digits and underscores, unlike any other in the mesh
    tag: int  # unique too: regions have 1 and up, and the groups follow
    kind: str  # a surface's kind, "well", "line" or "receiver"
    dimension: int
    nodes: Ints  # (k, 4) faces, (k, 2) edges or (1, 1)
    cells: Ints  # a cell that has each

    def pieces(self) -> Iterator[tuple[Shape, Ints, Ints]]:
        """The elements of each shape: their nodes, without padding, and their cells."""
        if self.dimension < 2:
            yield (VERTEX, LINE)[self.dimension], self.nodes, self.cells
            return
        for shape, rows in ((TRIANGLE, self.nodes[:, 3] < 0), (QUAD, self.nodes[:, 3] >= 0)):
            if rows.any():
                yield shape, self.nodes[rows, : shape.corners], self.cells[rows]


def words(names: Iterable[str], taken: Iterable[str] = (), longest: int = LONGEST) -> list[str]:
    """Names that any solver and file system takes: ASCII, a letter first, and distinct whatever the case."""
    return distinct_names(map(_word, names), longest, taken)


def _word(name: str) -> str:
    bare = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    spelled = "".join(f"u{ord(c):04x}" if c.isalpha() and not c.isascii() else c for c in bare)
    plain = re.sub(r"[^A-Za-z0-9_]", "_", spelled)
    return plain if plain[:1].isalpha() else f"n{plain}"


def named_groups(mesh: VolumeMesh, longest: int = LONGEST) -> tuple[list[str], list[Group]]:
    """The words for the regions, and the groups. Outer sides have the first claim to their names."""
    behind = np.where(mesh.face_cells[:, 1] >= 0, mesh.face_cells[:, 1], mesh.face_cells[:, 0])
    found: list[tuple[str, str, int, Ints, Ints]] = [
        (own.name, own.kind, 2, mesh.faces[own.rows], behind[own.rows]) for own in mesh.face_groups
    ]
    for name, path in mesh.wells.items():
        edges = chain_edges(mesh, path)
        found.append((name, "well", 1, edges, edge_cells(mesh, edges)))
    found += [(name, "line", 1, edges, edge_cells(mesh, edges)) for name, edges in mesh.lines.items()]
    if mesh.receivers:
        home = np.zeros(len(mesh.points) + 1, np.int64)
        home[mesh.nodes] = np.arange(len(mesh))[:, None]
        found += [(name, "receiver", 0, np.array([[node]]), home[[node]]) for name, node in mesh.receivers.items()]
    spelled = words([*(row[0] for row in found), *(region.name for region in mesh.regions)], longest=longest)
    first = len(mesh.regions) + 1
    groups = [Group(name, spelled[k], first + k, *rest) for k, (name, *rest) in enumerate(found)]  # type: ignore[arg-type]
    return spelled[len(found) :], groups


def legend_file(
    mesh: Cells,
    ids: Iterable[object],
    groups: Mapping[str, object] | None = None,
    more: Mapping[str, object] | None = None,
) -> Files:
    """A file that says which number or word stands for which region and group. `more` are a preset's own keys."""
    regions = [region._asdict() | {"id": own} for region, own in zip(mesh.regions, ids, strict=True)]
    text = json.dumps(
        {"version": 1, "unit": mesh.unit, "regions": regions, "groups": groups or {}, **(more or {})}, indent=1
    )
    return {"_ids.json": lambda stream: put(stream, text)}


def property_file(mesh: Cells, ids: Mapping[str, np.ndarray] | None = None) -> Files:
    """For formats that hold no values on cells: a table with a row a cell, numbered from 1 or by its `ids`."""

    def write(stream: BinaryIO) -> None:
        names, columns = ids or {"cell": np.arange(1, len(mesh) + 1)}, components(mesh.properties)
        put(stream, ",".join([*names, *words(columns, names)]))
        put_rows(stream, "", *names.values(), *columns.values(), separator=",")

    return {"_properties.csv": write} if mesh.properties else {}


def require_first_order(mesh: Cells, solver: str) -> None:
    if isinstance(mesh, VolumeMesh) and mesh.order == 2:
        raise WriteError(f"{solver} takes no middle nodes. Fill the model again with order=1")


def put_list(stream: BinaryIO, numbers: Ints, separator: str, width: int = 10) -> None:
    whole = len(numbers) // width * width
    for rows in (numbers[:whole].reshape(-1, width), numbers[None, whole:]):
        if rows.size:
            put_rows(stream, "", rows, separator=separator)


def cell_sets(mesh: VolumeMesh) -> Iterator[tuple[str, str, Ints]]:
    """The sort ("region", "layer" or "block"), name and cells of each set."""
    regions = [region.name for region in mesh.regions]
    sorts = (
        ("region", regions, mesh.region),
        ("layer", mesh.layers, mesh.layer),
        ("block", mesh.fault_blocks, mesh.fault_block),
    )
    for sort, names, label in sorts:
        for index, name in enumerate(names):
            if name and len(cells := np.flatnonzero(label == index)):
                yield sort, name, cells
