"""Cut a mesh open along faults, so that each wall has nodes of its own."""

import numpy as np

from ..kernels.graphs.components import components, first_of_each
from .arrays import Bools, Ints
from .cell_shapes import SHAPES
from .volume_mesh import BACK, FRONT, VolumeMesh, face_area_vectors, turned
from .volume_validity import edge_cells

_UPRIGHT = 0.02  # a fault whose mean normal rises less than this is vertical, and has no hanging wall


def split_along(mesh: VolumeMesh, faults: list[int]) -> VolumeMesh:
    """A node gets a copy for each group of its cells that the faults part. So a fault's tip stays whole."""
    cut = np.isin(mesh.face_surface, faults) & (mesh.face_side < 0)
    nodes, copied = _parted_nodes(mesh, cut)

    def renumbered(rows: Ints, cells: Ints) -> Ints:
        """Rows of nodes, as these cells now number them."""
        place = (mesh.nodes[cells][:, None, :] == rows[:, :, None]).argmax(axis=2)
        return np.where(rows >= 0, nodes[cells[:, None], place], -1)

    wrong_way = (cut & ~_faces_up(mesh))[:, None]
    faces = np.where(wrong_way, turned(mesh.faces), mesh.faces)
    front, back = np.where(wrong_way, mesh.face_cells[:, ::-1], mesh.face_cells).T
    wells = {}
    for name, path in mesh.wells.items():
        edges = np.column_stack([path[:-1], path[1:]])
        ends = renumbered(edges, edge_cells(mesh, edges)).ravel()
        wells[name] = ends[np.r_[True, ends[1:] != ends[:-1]]]
    origin = np.r_[np.arange(len(mesh.points)), copied]
    parted = mesh.replace(
        points=mesh.points[origin],
        node_properties={name: own[origin] for name, own in mesh.node_properties.items()},
        fault_properties={name: np.concatenate([own, own[cut]]) for name, own in mesh.fault_properties.items()},
        **{SHAPES[name].table: nodes[rows, : SHAPES[name].corners] for name, _, rows in mesh.blocks()},
        faces=np.concatenate([renumbered(faces, back), renumbered(turned(faces[cut]), front[cut])]),
        face_surface=np.r_[mesh.face_surface, mesh.face_surface[cut]],
        face_side=np.r_[np.where(cut, BACK, mesh.face_side), np.full(cut.sum(), FRONT)],
        face_openings=np.concatenate([mesh.face_openings, mesh.face_openings[cut]]),
        wells=wells,
        lines={name: renumbered(edges, edge_cells(mesh, edges)) for name, edges in mesh.lines.items()},
    )
    if mesh.order == 1:
        return parted
    return parted.with_bows(mesh.edge_bows[mesh.edge_numbers(origin[parted.edges])])


def _parted_nodes(mesh: VolumeMesh, cut: Bools) -> tuple[Ints, Ints]:
    """The cells' new nodes, and the node that each new one copies."""
    on_fault = np.zeros(len(mesh.points) + 1, bool)
    on_fault[mesh.faces[cut]] = True
    on_fault[-1] = False
    corners = np.flatnonzero(on_fault[mesh.nodes].ravel())
    (across, beside), width, columns = mesh.adjacency, mesh.adjacency.width, mesh.nodes.shape[1]
    slots = (np.unique(corners // columns)[:, None] * width + np.arange(width)).ravel()
    slots = np.setdiff1d(slots[across.ravel()[slots] > slots], beside[cut])
    shared = mesh.slot_faces(slots)
    row, k = np.nonzero(on_fault[shared])
    ends = []
    for cells in (slots[row] // width, across.ravel()[slots[row]] // width):
        place = (mesh.nodes[cells] == shared[row, k, None]).argmax(axis=1)
        ends.append(np.searchsorted(corners, cells * columns + place))
    count, group = components(len(corners), *ends)
    old = mesh.nodes.ravel()[corners[first_of_each(group, count)]]
    is_copy = first_of_each(old, len(mesh.points))[old] != np.arange(count)
    nodes = mesh.nodes.copy()
    nodes.ravel()[corners] = np.where(is_copy, len(mesh.points) + np.cumsum(is_copy) - 1, old)[group]
    return nodes, old[is_copy]


def _faces_up(mesh: VolumeMesh) -> Bools:
    """Whether a face looks at its surface's hanging wall, or on a vertical one east or north."""
    area = face_area_vectors(mesh.points, mesh.faces)
    up = np.empty(len(area), bool)
    for surface in np.unique(mesh.face_surface):
        own = mesh.face_surface == surface
        normal = np.linalg.eigh(area[own].T @ area[own])[1][:, -1]
        axis = 2 if abs(normal[2]) > _UPRIGHT else int(abs(normal[1]) > abs(normal[0]))
        up[own] = area[own] @ normal * normal[axis] > 0
    return up
