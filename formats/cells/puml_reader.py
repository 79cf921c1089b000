"""Read cells from SeisSol's PUML. Our own files give the whole mesh back."""

import io
from typing import Any

import numpy as np

from ...kernels.cells.shapes import FACES
from ...model.arrays import Ints
from ...model.cell_shapes import SOLIDS
from ...model.volume_mesh import VolumeMesh
from ..grids3d.netcdf_variables import HDF5, require_sound_heaps
from ..source import Source
from . import seissol
from .foreign import foreign_mesh, named_faces, whole_numbers
from .remainder import restored


def read(source: Source) -> VolumeMesh | None:
    """None for any other HDF5 file."""
    if not source.data.startswith(HDF5):
        return None
    import h5py

    require_sound_heaps(source)
    with source.library_errors("h5py", "HDF5 file"), h5py.File(io.BytesIO(source.data)) as file:
        held = _datasets(source, file)
        if not {"geometry", "connect"} <= held.keys():
            return None
        if held["connect"].shape[1:] != (4,):
            raise source.error("its cells are not all linear tetrahedra")
        fields = {"points": held["geometry"], "tetrahedra": whole_numbers(source, held["connect"]).reshape(-1, 4)}
        group = whole_numbers(source, held.get("group", np.ones(len(held["connect"]))))
        kept, on_cells, on_nodes = (
            _datasets(source, file[name]) if isinstance(file.get(name, getlink=True), h5py.HardLink) else {}
            for name in (seissol.OWN_GROUP, "properties", "node_properties")
        )
        columns = list(on_cells.values()), list(on_nodes.values())
        if mesh := restored(source, kept, {**fields, "region": group - 1}, *columns):
            return mesh
        form = file.attrs.get("boundary-format", "i32")
        faces = _tagged_faces(
            fields["tetrahedra"], held.get("boundary"), form.decode() if isinstance(form, bytes) else form
        )
        none = {shape.table: np.empty((0, shape.corners), np.int64) for shape in SOLIDS}
        return foreign_mesh(source, none | fields | named_faces(faces), {"region": group}, {})


def _datasets(source: Source, group: Any) -> dict[str, np.ndarray]:
    """Links to other files are not followed."""
    import h5py

    found = {}
    for name in group:
        item = group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None
        if isinstance(item, h5py.Dataset) and item.shape and not item.external and not item.is_virtual:
            source.require_count(item.size // 10, f"tens of values of {name}")
            found[name] = item[()]
    return found


def _tagged_faces(tetrahedra: Ints, boundary: np.ndarray | None, form: str) -> dict[str, Ints]:
    if boundary is None:
        return {}
    bits = seissol.FORMATS.get(form, seissol.FORMATS["i32"])[1]
    tags = boundary if boundary.ndim == 2 else (boundary.astype(np.int64)[:, None] >> bits * np.arange(4)) % 2**bits
    found = {}
    for tag in np.setdiff1d(tags, 0).tolist():
        cell, face = np.nonzero(tags[:, seissol.SIDES] == tag)
        nodes = np.take_along_axis(tetrahedra[cell], FACES[0, face, :3], axis=1)
        is_fault = tag == seissol.RUPTURE or tag >= seissol.FURTHER_FAULTS
        names = {seissol.FREE_SURFACE: "free_surface", seissol.ABSORBING: "absorbing"}
        found[f"fault_{tag}" if is_fault else names.get(tag, f"boundary_{tag}")] = nodes
    return found
