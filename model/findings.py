"""What `check` finds, and what its reports on surfaces and on cells share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Literal

from .arrays import Ints
from .wording import counted

FindingKind = Literal["degenerate", "duplicate", "crossing", "free_border", "crossing_horizons"]
RemarkKind = Literal["out_of_order", "parts_nothing", "missing_horizon", "region_across_fault", "along_fault"]


@dataclass(frozen=True, eq=False)
class Finding:
    """One connected defect, or one remark of the audit."""

    kind: FindingKind | RemarkKind
    message: str
    surfaces: tuple[str, ...]
    triangles: Ints
    place: tuple[float, float, float]

    def as_dict(self, *, triangles: bool = True) -> dict[str, Any]:
        """A remark may be about a whole horizon, so reports list the audit without its triangles."""
        return {
            "kind": self.kind,
            "message": self.message,
            "surfaces": list(self.surfaces),
            **({"triangles": self.triangles.tolist()} if triangles else {}),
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
