"""What `mesh_volume` says of its work."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...meshing.filling.merge_report import floor_facts, new_contacts
from ...model.arrays import Floats
from ...model.errors import place_text
from ...model.model import Model
from ...model.report import NOTABLE, Attempt, Report, step_report
from ...model.volume_mesh import VolumeMesh, triangulated
from ...model.volume_quality import SLIVER_ANGLE, CellQuality, cell_quality
from ...model.volume_validity import describe
from ...model.wording import counted
from .options import Options

FLAT_ANGLE = 0.1  # degrees: such a cell stiffens a solver's matrix about a thousandfold
_POOR_SHARE = 0.25  # of slivers in a region: far more than wedges and small throws cause
_NAMED_REGIONS = 5


@dataclass
class Log:
    """What the stages have found and done so far."""

    facts: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    attempts: list[Attempt] = field(default_factory=list)
    called: list[Report] = field(default_factory=list)

    def report(self, summary: str) -> Report:
        return step_report(
            "mesh_volume", summary, self.facts, warnings=self.warnings, attempts=self.attempts, called=self.called
        )


def log_contacts(mesh: VolumeMesh, model: Model, log: Log) -> None:
    """Before faults are split, which parts what touches across them."""
    log.facts.setdefault("merges", [])
    log.facts["new_contacts"] = []
    if log.facts["merges"]:
        triangles, face = triangulated(mesh.faces)
        sides = np.r_[mesh.region, -1][mesh.face_cells[face]]
        log.facts["new_contacts"], warnings = new_contacts(model, mesh.points, triangles, sides)
        log.warnings += warnings


def mesh_report(mesh: VolumeMesh, model: Model, options: Options, log: Log) -> Report:
    shape, names = cell_quality(mesh), [region.name for region in mesh.regions]
    unmerged: dict[str, Any] = {"moved": 0.0, "shared_areas": [], "thin_layers": []}
    log.facts = unmerged | log.facts | describe(mesh, shape)
    if options.min_angle:
        log.facts["floor"], missed = floor_facts(
            options.min_angle, shape.min_dihedral, mesh.centres, names, mesh.region, "cell"
        )
        log.warnings += missed
    if "prism_pct" not in log.facts:
        log.warnings += _thin_regions(mesh, shape.min_dihedral, log.facts["thin_layers"])
    log.warnings += _flat_cells(mesh, shape.min_dihedral, options)
    _compare_volumes(mesh, model, log)
    return log.report(f"{log.facts['worst_cell']['message']}. {_summary(mesh, shape, log)}")


def _summary(mesh: VolumeMesh, shape: CellQuality, log: Log) -> str:
    summary = f"Filled {counted(len(mesh.regions), 'region')} with {len(mesh):,} cells"
    if len(mesh) > len(mesh.tetrahedra):
        summary += f" ({len(mesh.wedges):,} prisms, {len(mesh.pyramids):,} pyramids)"
    if middles := log.facts.get("middle_nodes"):
        summary += f" of the second order ({counted(middles['off_surfaces'], 'middle node')} short of a surface)"
    if omitted := log.facts.get("omitted"):
        summary += f", and left {counted(len(omitted), 'region')} empty"
    clauses = [
        summary,
        f"smallest dihedral angle {shape.min_dihedral.mean():.1f}° on average, "
        f"under 10° in {100 * (shape.min_dihedral < SLIVER_ANGLE).mean():.3g}% of cells",
        f"smallest insphere {shape.insphere.min():.3g} {mesh.unit}".strip(),
    ]
    counts = {"merge": len(log.facts["merges"]), "new contact": len(log.facts["new_contacts"])}
    return "; ".join(clauses + [counted(count, noun) for noun, count in counts.items() if count])


def _compare_volumes(mesh: VolumeMesh, model: Model, log: Log) -> None:
    given = dict(zip(model.regions.names, model.regions.volumes, strict=True))
    made = dict(zip((region.name for region in mesh.regions), mesh.region_volumes, strict=True))
    made |= log.facts.get("omitted_volumes", {})
    errors = {name: float(100 * (made.get(name, 0.0) / volume - 1)) for name, volume in given.items()}
    log.facts["region_volume_error_pct"] = max(map(abs, errors.values()))
    for name, error in errors.items():
        if abs(error) > 100 * NOTABLE:
            merged = log.facts.get("merged_volume_pct", {}).get(name, 0.0) / error > 0.5
            cure = "Merges did most of that: a smaller tolerance or simplify" if merged else "A smaller size"
            log.warnings.append(f"The volume of {name!r} is {abs(error):.2g}% off the input's. {cure} brings it closer")


def _thin_regions(mesh: VolumeMesh, angles: Floats, unmerged: list[str]) -> list[str]:
    share = np.bincount(mesh.region, angles < SLIVER_ANGLE) / np.maximum(np.bincount(mesh.region), 1)
    found = []
    for rank, region in enumerate(np.argsort(-share)):
        name = mesh.regions[region].name
        if name in unmerged or (rank < _NAMED_REGIONS and share[region] > _POOR_SHARE):
            kept = " It is thinner than the tolerance over a wide area, and was not merged." * (name in unmerged)
            found.append(
                f"{name!r} is thin for this size: {share[region]:.0%} of its cells have an angle under "
                f"{SLIVER_ANGLE:g}°.{kept} Give it a smaller size, or use mixed cells, which fill it with prisms"
            )
    return found


def _flat_cells(mesh: VolumeMesh, angles: Floats, options: Options) -> list[str]:
    if not (count := int((angles < FLAT_ANGLE).sum())):
        return []
    cure = "a larger tolerance" if options.remeshes else "keep_surfaces=False"
    return [
        f"{count:,} of the cells {'have' if count > 1 else 'has'} an angle under {FLAT_ANGLE}°, the worst at "
        f"{place_text(mesh.centres[angles.argmin()])}, where surfaces are very close or have thin triangles. "
        f"Try {cure}, or a smaller size"
    ]
