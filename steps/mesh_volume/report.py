"""What `mesh_volume` says of its work."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...meshing.original import NOTABLE
from ...model.errors import place_text
from ...model.model import Model
from ...model.report import Attempt, Report, step_report
from ...model.volume_mesh import VolumeMesh
from ...model.volume_quality import SLIVER_ANGLE, cell_quality
from ...model.volume_validity import describe
from ...model.wording import counted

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


def mesh_report(mesh: VolumeMesh, model: Model, log: Log) -> Report:
    shape = cell_quality(mesh)
    log.facts |= describe(mesh, shape)
    if "prism_pct" not in log.facts:
        log.warnings += _thin_regions(mesh, shape.min_dihedral)
    log.warnings += _flat_cells(mesh, shape.min_dihedral)
    _compare_volumes(mesh, model, log)
    summary = f"Filled {counted(len(mesh.regions), 'region')} with {len(mesh):,} cells"
    if len(mesh) > len(mesh.tetrahedra):
        summary += f" ({len(mesh.wedges):,} prisms, {len(mesh.pyramids):,} pyramids)"
    if tetra := log.facts["quality"]["by_type"].get("tetra"):
        summary += (
            f"; smallest dihedral angle {tetra['mean_min_dihedral']:.1f}° on average, "
            f"under 10° in {tetra['under_10_pct']:.3g}% of tetrahedra"
        )
    if merges := log.facts.setdefault("merges", []):
        summary += f"; {counted(len(merges), 'merge')}"
    return log.report(summary)


def _compare_volumes(mesh: VolumeMesh, model: Model, log: Log) -> None:
    given = dict(zip(model.regions.names, model.regions.volumes, strict=True))
    made = dict(zip((region.name for region in mesh.regions), mesh.region_volumes, strict=True))
    errors = {name: float(100 * (made.get(name, 0.0) / volume - 1)) for name, volume in given.items()}
    log.facts["region_volume_error_pct"] = max(map(abs, errors.values()))
    for name, error in errors.items():
        if abs(error) > NOTABLE:
            merged = log.facts.get("merged_volume_pct", {}).get(name, 0.0) / error > 0.5
            cure = "Merges did most of that: a smaller simplify" if merged else "A smaller size"
            log.warnings.append(f"The volume of {name!r} is {abs(error):.2g}% off the input's. {cure} brings it closer")


def _thin_regions(mesh: VolumeMesh, angles: np.ndarray) -> list[str]:
    share = np.bincount(mesh.region, angles < SLIVER_ANGLE) / np.maximum(np.bincount(mesh.region), 1)
    return [
        f"{mesh.regions[region].name!r} is thin for this size: {share[region]:.0%} of its cells have an angle under "
        f"{SLIVER_ANGLE:g}°. Give it a smaller size, or use mixed cells"
        for region in np.argsort(-share)[:_NAMED_REGIONS]
        if share[region] > _POOR_SHARE
    ]


def _flat_cells(mesh: VolumeMesh, angles: np.ndarray) -> list[str]:
    if not (count := int((angles < FLAT_ANGLE).sum())):
        return []
    return [
        f"{count:,} of the cells {'have' if count > 1 else 'has'} an angle under {FLAT_ANGLE}°, the worst at "
        f"{place_text(mesh.points[mesh.nodes[angles.argmin(), :4]].mean(axis=0))}, where surfaces are very close or "
        "have thin triangles. Try simplify, or a smaller size"
    ]
