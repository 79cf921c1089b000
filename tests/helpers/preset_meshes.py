"""Small meshes with all that a preset must carry. Each is made once in a process."""

from functools import cache

import generated as g
import numpy as np

import stratamesh as sm


def boxed(**faults):
    """Upright faults in a box, each given by its part of a grid of 7 by 7 by 5 points."""
    axes = np.linspace(0, g.WIDTH, 7), np.linspace(0, g.LENGTH, 7), np.linspace(-g.DEPTH, 0, 5)
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    sides = grid[0], grid[-1], grid[:, 0], grid[:, -1], grid[:, :, 0], grid[:, :, -1]
    parts = [(name, "fault", [g.grid_soup(grid[part])]) for name, part in faults.items()]
    return g.from_soups(parts + [(f"side{k}", "boundary", [g.grid_soup(side)]) for k, side in enumerate(sides)])


def with_values(mesh):
    x, y, z = mesh.centres.T
    tensor = np.einsum("i,jk->ijk", 1 + x, [[3.0, 1, 0.5], [1, 2, 0.25], [0.5, 0.25, 1]])
    on_fault = np.array([own.kind == "fault" for own in mesh.surfaces])[mesh.face_surface]
    depth = -mesh.points[mesh.faces[:, :3], 2].mean(axis=1)
    return mesh.replace(
        properties={"porosity": 0.3 + z / 5000, "k": tensor, "flow": np.c_[x, y, z]},
        node_properties={"head": mesh.points[:, 0] / 10},
        fault_properties={"aperture": np.where(on_fault, 1e-3 + depth * 1e-6, np.nan)},
    )


@cache
def faulted(**options):
    """A fault that ends on another, and dies out at its other end and below. A well passes through the other."""
    model = boxed(splay=np.s_[3:6, 3, 1:], main=np.s_[3])
    wells = {"well 1": [(380, 210, 10), (640, 230, -420)]}
    return with_values(sm.mesh_volume(model, sites=350, wells=wells, receivers={"gauge": (200, 600, -100)}, **options))


@cache
def mixed(order=1):
    """Tetrahedra, pyramids and wedges, with a fault that has quadrilaterals."""
    wells = {"well": [(100, 400, -210), (300, 420, -280)]}
    mesh = sm.mesh_volume(g.faulted_thin_layer(), cells="mixed", sites=500, sublayers=2, wells=wells, order=order)
    assert len(mesh.tetrahedra) and len(mesh.pyramids) and len(mesh.wedges)
    return with_values(mesh)


def group_rows(mesh, name):
    return next(group.rows for group in mesh.face_groups if group.name == name)


def face_set(faces):
    return {frozenset(int(node) for node in face if node >= 0) for face in faces}
