"""What `check` returns."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from .arrays import Ints
from .audit import Remark, audit, layer_volumes, volumes_text
from .model import Model
from .wording import counted

FindingKind = Literal["degenerate", "duplicate", "crossing", "free_border", "crossing_horizons"]


@dataclass(frozen=True, eq=False)
class Finding:
    """One connected defect."""

    kind: FindingKind
    message: str
    surfaces: tuple[str, ...]
    triangles: Ints
    place: tuple[float, float, float]

    def as_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "message": self.message,
            "surfaces": list(self.surfaces),
            "triangles": self.triangles.tolist(),
            "place": list(self.place),
        }


class Verdict(ABC):
    """What the reports on surfaces and on cells share: they are true when they have no finding."""

    findings: tuple[Any, ...]

    @property
    def ok(self) -> bool:
        return not self.findings

    @property
    def warnings(self) -> list[str]:
        return []

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary()}>"

    @abstractmethod
    def summary(self) -> str:
        """One line: the verdict and what was checked."""

    def _verdict(self) -> str:
        return "Valid" if self.ok else f"Not valid ({counted(len(self.findings), 'finding')})"


@dataclass(frozen=True, eq=False, repr=False)
class CheckReport(Verdict):
    model: Model
    findings: tuple[Finding, ...]
    counts: Mapping[FindingKind, int]  # of triangles, pairs of them, or edges

    @cached_property
    def audit(self) -> list[Remark]:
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
            "audit": [remark.as_dict() for remark in self.audit],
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
