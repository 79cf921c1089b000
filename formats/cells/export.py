"""Write cells for a simulator: the mesh and the files that go with it, all of them or none."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ...meshing.progress import Progress
from ...model.errors import OptionError, WriteError
from ..output import replacing
from ..paths import require_writable
from ..reports import write_report
from ..table import load
from .solvers import GRIDS, SOLVERS, Solver


def preset_for(path: Path, solver: str) -> Solver:
    """Call it before long work, to learn early of a wrong name, suffix or folder."""
    preset = SOLVERS.get(str(solver).lower())
    if preset is None:
        raise OptionError(f"There is no preset {solver!r}. There are: {', '.join(SOLVERS)}")
    if path.suffix.lower() not in preset.suffixes:
        endings = " or ".join(suffix or "no suffix" for suffix in preset.suffixes)
        raise WriteError(f"Cannot write {path} for {preset.label}: its name must end in {endings}")
    require_writable(path)
    return preset


def write_for(mesh: Any, path: Path, solver: str, progress: Progress) -> dict[str, Any]:
    """Write the files of a preset, and return the report."""
    preset = preset_for(path, solver)
    mesh, changes = _suited(mesh, preset)
    if preset.adapted:
        mesh, adapted = load(preset.adapted)(mesh, path.suffix.lower())
        changes += adapted
    files = load(preset.files)(mesh, path.suffix.lower())
    files |= load("cells.lists:list_files")(mesh) if preset.lists else {}
    for ending, table in load("cells.value_tables:value_tables")(mesh, path.suffix.lower()).items():
        files.setdefault(ending, table)  # a preset that names its cells in another way has its own
    writers = {path.with_name(path.stem + ending) if ending else path: writer for ending, writer in files.items()}
    if preset.starter:
        more, remarks = load(preset.starter)(mesh, path)
        writers, changes = writers | {path.with_name(name): own for name, own in more.items()}, [*changes, *remarks]
    targets = sorted(writers, key=lambda target: target != path)
    warnings = load(preset.doubts)(mesh, path) if preset.doubts else []
    for target in targets:
        require_writable(target)
    with ExitStack() as stack:
        for done, target in enumerate(targets):
            progress(done / len(targets), f"Writing {target.name}")
            stream = stack.enter_context(replacing(target))
            writers[target](stream)
            stream.flush()  # a full disk shows here, before any file has taken its place
    return write_report(targets, changes) | {"warnings": warnings}


def _suited(mesh: Any, preset: Solver) -> tuple[Any, list[str]]:
    holds = type(mesh).__name__
    if holds in map(GRIDS.get, preset.takes):
        return mesh, []
    if "tetra" not in preset.takes:
        sorts = " or ".join(f'cells="{sort}"' for sort in preset.takes)
        raise WriteError(f"{preset.label} cannot take a {holds}. Fill the model with {sorts}")
    if holds != "VolumeMesh":
        raise WriteError(f"{preset.label} cannot take a {holds}. Fill the model with tetrahedra or mixed cells")
    if not preset.second_order:
        load("cells.groups:require_first_order")(mesh, preset.label)
    takes, order = (preset.takes, "") if mesh.order == 1 else (preset.second_order, " of the second order")
    if not (others := [f"{block.type}s" for block in mesh.blocks() if block.type not in takes]):
        return mesh, []
    from ...model.split import as_tetrahedra

    split = as_tetrahedra(mesh)
    return split, [
        f"{preset.label} takes no {' or '.join(others)}{order}, so the cells were split into {len(split):,} tetrahedra"
    ]
