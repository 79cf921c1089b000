"""Check a model or cells, for the sidebar."""

from typing import Any

from ...meshing.progress import Progress
from ...model.measure import check
from ...model.model import Model
from .measuring import fingerprint


def check_model(checked: Model, progress: Progress) -> dict[str, Any]:
    """What is stored as records.CHECK. The audit's remarks are listed as findings too."""
    report = check(checked, progress=progress)
    findings = [
        {
            **finding.as_dict(),
            "title": f"{finding.kind.replace('_', ' ').capitalize()}: {', '.join(finding.surfaces)}",
        }
        for finding in (*report.findings, *report.audit)
    ]
    return {**report.as_dict(), "findings": findings, "summary": report.summary(), "fingerprint": fingerprint(checked)}


def check_cells(mesh: Any, progress: Progress) -> dict[str, Any]:
    report = check(mesh, progress=progress)
    return {"ok": report.ok, "summary": ". ".join([report.summary(), *(own.message for own in report.findings)])}
