"""Cells for SeisSol: its own PUML file, or a Gmsh file that PUMGen turns into one."""

import io
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import BinaryIO
from xml.sax.saxutils import escape

import numpy as np

from ...kernels.cells.adjacency import OPEN
from ...model.arrays import Floats
from ...model.cell_values import components
from ...model.errors import WriteError, place_text
from ...model.volume_mesh import WALL, VolumeMesh
from ...model.wording import counted
from ..output import put, put_rows
from .blocks import require_shared_nodes
from .gmsh import put_mesh
from .groups import Files, Group, legend_file, named_groups, property_file, words
from .remainder import remainder
from .starter import Starter

FREE_SURFACE, RUPTURE, ABSORBING, FURTHER_FAULTS = 1, 3, 5, 65  # SeisSol's tags
SIDES = np.array([2, 3, 1, 0])  # SeisSol's number of each face of a tetrahedron
OWN_GROUP = "stratamesh"  # in the file: what only we read
_IN_GMSH = 100  # which PUMGen takes off a tag
FORMATS = {"i32": (np.int32, 8), "i64": (np.int64, 16)}  # the integer for a cell's four tags, and each one's bits


def files(mesh: VolumeMesh, suffix: str) -> Files:
    """The top and the walls of openings are free, the other sides absorb, and faults rupture."""
    require_shared_nodes(mesh, "SeisSol")
    regions, named = named_groups(mesh)
    tagged = _tagged(mesh, named)
    more = {"fault_tags": {own.name: own.tag for own, _ in tagged if own.kind == "fault"}}
    form = _boundary_format(tagged)
    if suffix == ".msh":
        groups = [own._replace(tag=own.tag + _IN_GMSH) for own, _ in tagged]
        found: Files = {"": partial(put_mesh, mesh=mesh, regions=regions, groups=groups)}
    else:
        groups, found = [own for own, _ in tagged], {"": partial(_put_puml, mesh, tagged, form)}
    if mesh.receivers:
        found["_receivers.dat"] = lambda stream: put_rows(stream, "", mesh.points[list(mesh.receivers.values())])
    tags = {group.name: group.tag for group in groups}
    legend = legend_file(mesh, range(1, len(regions) + 1), tags, {**more, "boundary_format": form})
    return found | legend | property_file(mesh)


def starter(mesh: VolumeMesh, path: Path) -> Starter:
    """A description of a PUML file, with which ParaView opens it."""
    if path.suffix.lower() == ".msh":
        return Starter({}, [])
    return Starter({f"{path.stem}.xdmf": partial(_put_xdmf, mesh, path.name)}, [])


def doubts(mesh: VolumeMesh, path: Path) -> list[str]:
    tagged, found = _tagged(mesh, named_groups(mesh)[1]), []
    bare = np.setdiff1d(np.flatnonzero(mesh.adjacency.across.ravel() == OPEN), mesh.adjacency.beside)
    if len(bare):
        found.append(
            f"SeisSol will refuse {counted(len(bare), 'outer face')} with no name and so no boundary condition, as at "
            f"{place_text(mesh.centres[bare[0] // 4])}. Start from a file that keeps the faces, such as a plain .vtu"
        )
    if path.suffix.lower() == ".msh" and _boundary_format(tagged) != "i32":
        found.append("The tags of the faults pass 255, so run PUMGen with --boundarytype=int64")
    return found


Tagged = Sequence[tuple[Group, np.ndarray]]  # groups with SeisSol's tags, and their rows of `faces`


def _tagged(mesh: VolumeMesh, named: Sequence[Group]) -> Tagged:
    """A boundary condition needs a face with one cell, and a rupture one with two."""
    found, faults, outer = [], 0, (mesh.face_cells < 0).any(axis=1)
    for group, (_, _, rows) in zip(named, mesh.face_groups, strict=False):
        if (own := outer[rows]).any():
            free = group.name in ("top", "free_surface") or mesh.face_side[rows[0]] == WALL
            word, tag = ("free_surface", FREE_SURFACE) if free else ("absorbing", ABSORBING)
            kept = group._replace(word=word, tag=tag, kind="boundary", nodes=group.nodes[own], cells=group.cells[own])
            found.append((kept, rows[own]))
        if group.kind == "fault" and not own.all():
            tag = FURTHER_FAULTS + faults - 1 if faults else RUPTURE
            found.append((group._replace(tag=tag, nodes=group.nodes[~own], cells=group.cells[~own]), rows[~own]))
            faults += 1
    return found


def _boundary_format(tagged: Tagged) -> str:
    highest = max((own.tag for own, _ in tagged), default=0)
    for name, (_, bits) in FORMATS.items():
        if highest < 2**bits:
            return name
    raise WriteError(f"The faults would need tags up to {highest:,}, and a PUML file of ours holds 65,535")


def _columns(mesh: VolumeMesh, holder: str) -> dict[str, Floats]:
    columns = components(getattr(mesh, holder))
    return dict(zip(words(columns, ["group", "boundary"]), columns.values(), strict=True))


def _put_puml(mesh: VolumeMesh, tagged: Tagged, form: str, stream: BinaryIO) -> None:
    """Both cells beside a fault carry its tag."""
    import h5py

    integer, bits = FORMATS[form]
    tags = np.zeros((len(mesh), 4), np.uint64)
    for group, rows in tagged:
        slots = mesh.adjacency.beside[rows]
        cell, face = np.divmod(slots[slots >= 0], 4)
        tags[cell, SIDES[face]] = group.tag
    boundary = (tags << np.arange(0, 4 * bits, bits, dtype=np.uint64)).sum(axis=1, dtype=np.uint64)
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        file["geometry"], file["connect"] = mesh.points, mesh.tetrahedra.astype(np.uint64)
        file["group"], file["boundary"] = (mesh.region + 1).astype(np.int32), boundary.astype(integer)
        file.attrs["boundary-format"] = np.bytes_(form)
        tables = {holder: _columns(mesh, holder) for holder in ("properties", "node_properties")}
        for title, table in {**tables, OWN_GROUP: remainder(mesh)}.items():
            if table:
                file.create_group(title, track_order=True).update(table)
    stream.write(buffer.getbuffer())


def _put_xdmf(mesh: VolumeMesh, name: str, stream: BinaryIO) -> None:
    def item(dataset: str, sort: str, size: int, *shape: int) -> str:
        where = f'Format="HDF" Dimensions="{" ".join(map(str, shape))}"'
        return f'<DataItem NumberType="{sort}" Precision="{size}" {where}>{escape(name)}:/{dataset}</DataItem>'

    cells, nodes = len(mesh), len(mesh.points)
    put(stream, '<?xml version="1.0" encoding="UTF-8"?>', '<Xdmf Version="2.0"><Domain><Grid GridType="Uniform">')
    put(stream, f'<Topology TopologyType="Tetrahedron" NumberOfElements="{cells}">')
    put(stream, item("connect", "Int", 8, cells, 4), "</Topology>")
    put(stream, '<Geometry GeometryType="XYZ">', item("geometry", "Float", 8, nodes, 3), "</Geometry>")
    put(stream, '<Attribute Name="group" Center="Cell">', item("group", "Int", 4, cells), "</Attribute>")
    for holder, centre, count in (("properties", "Cell", cells), ("node_properties", "Node", nodes)):
        for word in _columns(mesh, holder):
            values = item(f"{holder}/{word}", "Float", 8, count)
            put(stream, f'<Attribute Name="{word}" Center="{centre}">', values, "</Attribute>")
    put(stream, "</Grid></Domain></Xdmf>")
