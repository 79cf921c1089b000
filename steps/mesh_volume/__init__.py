"""`mesh_volume`: fill a sealed model with cells. docs/cells.md gives the method and its limits."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...meshing.filling.shells import naming_surfaces
from ...meshing.locate import with_regions
from ...meshing.paths import well_paths
from ...meshing.progress import Progress, reporting, silent, within
from ...meshing.size_field import SizeAt
from ...model.arguments import require_model
from ...model.arrays import Floats as Floats
from ...model.cells import Cells
from ...model.model import Model
from ...model.regular_grid import RegularGrid
from ...model.split_faults import split_along
from ...model.transfer import with_triangles
from ...model.volume_mesh import VolumeMesh
from ...model.volume_validity import require_valid_cells
from ...model.voronoi_grid import VoronoiGrid
from .floor import protected
from .layered import corner_point_grid, layered_grid
from .mixed import mixed_cells
from .openings import Openings, find_openings, omitted_names, omitted_volumes, with_openings
from .options import Options, chosen_faults, map_lines, named_points
from .properties import read_properties, with_properties
from .report import Log, log_contacts, mesh_report
from .second_order import second_order
from .size_options import size_functions, zones
from .sizes import remeshes
from .tetrahedra import tetrahedra
from .voronoi import voronoi_grid
from .voronoi.omitting import without_omitted

# Each takes a valid model with one region at least.
_BUILDERS: dict[str, Callable[[Model, Options, Log, Progress], Cells]] = {
    "tet": tetrahedra,
    "mixed": mixed_cells,
    "voronoi": voronoi_grid,
    "layered": layered_grid,
    "corner_point": corner_point_grid,
}


def mesh_volume(
    model: Model,
    *,
    cells: str = "tet",
    sites: int | None = None,
    size: float | SizeAt | None = None,
    keep_surfaces: bool | None = None,
    region_sizes: Mapping[str, float] | None = None,
    fault_size: float | None = None,
    well_size: float | Mapping[str, float] | None = None,
    line_size: float | None = None,
    point_size: float | None = None,
    grade: float = 0.25,
    wells: Any = None,
    lines: Any = None,
    receivers: Any = None,
    refine_at: Any = None,
    split_faults: bool | str | Collection[str] = False,
    properties: Mapping[str, Any] | None = None,
    prisms: bool | Mapping[str, bool] | None = None,
    sublayers: int | Mapping[str, int] = 1,
    sites_on: str = "both",
    pillars: str = "leaning",
    rotation: float | None = None,
    region_sites: Mapping[str, int] | None = None,
    simplify: float = 0.0,
    tolerance: float | None = None,
    min_angle: float | None = None,
    protect: str | Collection[str] = (),
    surface_sizes: Mapping[str, float] | None = None,
    size_grid: RegularGrid | None = None,
    grid_property: str | None = None,
    grid_factor: float = 1.0,
    refine_in: Model | None = None,
    refine_box: Sequence[float] | None = None,
    inside_size: float | Mapping[str, float] | None = None,
    density: str | None = None,
    contrast: float = 4.0,
    order: int = 1,
    omit: str | Collection[str] = (),
    stages: str | Collection[str] = (),
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Any:
    """Fill every region of a sealed model with cells that conform to all its surfaces. The result is valid.

    sites: about this many nodes on the surfaces, and the inside at the same spacing. size: this edge
    length instead. keep_surfaces: use the triangles as they are; by default they are remeshed, unless
    they are well shaped already and no size is given. region_sizes: edge lengths by the name of a
    region, layer or fault block. fault_size, well_size, point_size: edge lengths at faults, at wells,
    and at receivers and `refine_at`, which grow by `grade` for each unit of distance. wells: a `Survey`,
    or paths by name, that become chains of edges. receivers: a `Survey`, places by name, or (n, 3)
    places, that become nodes. split_faults: True, or names; these faults get doubled nodes. properties:
    values by name, as `set_properties` takes them.
    simplify: as in `remesh`. time_limit: seconds for TetGen.
    lines: a `Survey`, or (n, 3) or (n, 2) points by name, that become edges on the nearest surface, or
    without z on the ground. line_size: the edge length there.

    tolerance: how far surfaces may move to merge what is too small to mesh; by default a tenth of the local size,
    and 0 keeps the topology. protect: surfaces, layers or regions that stay as they are. min_angle: a floor for the
    dihedral angles; `report["floor"]` says whether it was met.

    The least of all sizes holds. size may also be a function of (n, 3) places, or a `RegularGrid`. size_grid: a grid
    whose `grid_property` times `grid_factor` is the size. surface_sizes: edge lengths by the name of a surface.
    inside_size: the edge length in the closed mesh `refine_in` and in `refine_box`. density: a property of the
    surfaces, such as painted weights; edges are `contrast` times shorter where it is highest.

    cells: "tet"; "mixed", with prisms wherever a layer is thin; both give a `VolumeMesh`. Or "voronoi",
    which gives a `VoronoiGrid`. For mixed cells, prisms: {layer or region: True to force them, False to
    forbid them}. sublayers: cut prisms into this many sublayers; or counts by name. sites_on: "surfaces",
    "regions" (`sites` then counts those in the volume) or "both". region_sites: inner sites by name.

    cells="layered" gives a `LayeredGrid`, and "corner_point" a `PillarGrid`: columns that are `size` wide, or
    `sites` in number, cut by the horizons and into `sublayers`. pillars: "leaning" into faults, or "vertical".
    rotation: of the lattice, in degrees anticlockwise.

    order: 2 gives every edge a middle node, on the model's surfaces wherever the cells stay positive. omit: regions,
    layers, bodies or fault blocks that are left empty; the faces around each are the group NAME_wall. stages: the
    same, but they keep their cells, to be dug out by the solver, and each wall is given on both of its sides.

    Raises `OptionError` for a wrong option or a size that would not fit in memory, `InvalidModelError`
    for a model that is not sealed, and `StratameshError` if TetGen fails.
    """
    require_model(model, "mesh_volume")
    options = Options(
        sites=sites,
        size=None if callable(size) else size,
        size_functions=size_functions(model, size, size_grid, grid_property, grid_factor),
        surface_sizes=surface_sizes or {},
        zones=zones(model, refine_in, refine_box, inside_size),
        density=density,
        contrast=contrast,
        tolerance=tolerance,
        min_angle=min_angle,
        protect=[protect] if isinstance(protect, str) else list(protect or ()),
        keep_surfaces=keep_surfaces,
        region_sizes={} if region_sizes is None else region_sizes,
        fault_size=fault_size,
        well_size=well_size,
        line_size=line_size,
        point_size=point_size,
        grade=grade,
        wells=well_paths(wells, model.unit),
        lines=map_lines(lines, model.unit),
        receivers=named_points(receivers, model.unit, "receivers"),
        refine_at=np.reshape(list(named_points(refine_at, model.unit, "refine_at").values()), (-1, 3)),
        simplify=simplify,
        time_limit=time_limit,
        seed=seed,
        prisms={"*": prisms} if isinstance(prisms, bool) else {} if prisms is None else prisms,
        sublayers=sublayers,
        sites_on=sites_on,
        pillars=pillars,
        rotation=rotation,
        region_sites={} if region_sites is None else region_sites,
    )
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        model = _fillable(model)
        options, log = replace(options, remeshes=remeshes(model, options)), Log()
        faults, openings = chosen_faults(model, split_faults), find_openings(model, omit, stages)
        entries = read_properties(model, properties, openings.omitted)
        protected(model, options)
        with naming_surfaces(model):
            mesh = _BUILDERS[cells](model, options, log, within(tell, 0.03, 0.92))
        tell(0.92, "Checking the cells")
        if isinstance(mesh, VolumeMesh):
            mesh = _finished(_shaped(mesh, model, order, openings, options, log), model, faults, options, log)
        elif isinstance(mesh, VoronoiGrid):
            mesh = without_omitted(mesh, model, openings)
        mesh = with_properties(mesh, entries, within(tell, 0.96, 1.0))
        tell(1.0, "Done")
    return mesh


def _fillable(model: Model) -> Model:
    """The model, welded, and without the parts of faults that stick out of it."""
    model = with_regions(model, "it is filled")
    inside = np.flatnonzero((model.regions.sides >= 0).any(axis=1))
    if len(inside) == len(model.triangles):
        return model
    labelled = model.replace(labels=model.regions.labels())
    return with_triangles(labelled, model.points, model.triangles[inside], inside).welded()


def _shaped(mesh: VolumeMesh, model: Model, order: int, openings: Openings, options: Options, log: Log) -> VolumeMesh:
    log_contacts(mesh, model, log)
    if openings.omitted.any():
        log.facts["omitted"] = omitted_names(mesh, openings)
        log.facts["omitted_volumes"] = omitted_volumes(mesh, openings)
    return second_order(mesh, model, openings, options.min_angle, log) if order == 2 else with_openings(mesh, openings)


def _finished(mesh: VolumeMesh, model: Model, faults: list[int], options: Options, log: Log) -> VolumeMesh:
    if faults:
        whole, mesh = mesh, split_along(mesh, faults)
        log.facts["doubled_nodes"] = len(mesh.points) - len(whole.points)
    require_valid_cells(mesh, "The cells failed their own check")
    return mesh.replace(report=mesh_report(mesh, model, options, log))
