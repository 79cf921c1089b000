"""What `check` returns for a model: its findings, its audit and what it consists of."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .audit import audit, layer_volumes, volumes_text
from .findings import Finding, FindingKind, Verdict
from .model import Model


@dataclass(frozen=True, eq=False, repr=False)
class CheckReport(Verdict):
    model: Model
    findings: tuple[Finding, ...]
    counts: Mapping[FindingKind, int]  # of triangles, pairs of them, or edges

    @cached_property
    def audit(self) -> list[Finding]:
        """What is valid and yet looks like wrong geology. It leaves `ok` as it is, and is worked out when asked for."""
        return audit(self.model) if self.ok else []

    @property
    def warnings(self) -> list[str]:
        return [remark.message for remark in self.audit]

    def summary(self) -> str:
        """One line: the verdict and what the model consists of, and the volume of each layer."""
        parts = (f"{count:,} {_ONE[what] if count == 1 else what}" for what, count in self._contents().items())
        layers = f"; layers: {volumes_text(layer_volumes(self.model), self.model.unit)}" if self._has_layers else ""
        return f"{self._verdict()}: {', '.join(parts)}{layers}"

    @property
    def _has_layers(self) -> bool:
        return self.ok and len(self.model.regions) > 0

    def as_dict(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            **self._contents(),
            "region_table": self.model.regions.as_list(),
            "layers": layer_volumes(self.model),
            "counts": dict(self.counts),
            "warnings": self.warnings,
            "audit": [remark.as_dict(triangles=False) for remark in self.audit],
            "findings": [finding.as_dict() for finding in self.findings],
        }

    def _contents(self) -> dict[str, int]:
        model = self.model
        sizes = {"surfaces": len(model.surfaces), "triangles": len(model.triangles)}
        return sizes | model.topology.counts() | {"regions": len(model.regions)}


_ONE = {
    "surfaces": "surface",
    "triangles": "triangle",
    "patches": "patch",
    "lines": "line",
    "corners": "corner",
    "regions": "region",
}
