"""`VolumeTable`: the volumes of a model's regions over many realisations."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .arrays import Floats
from .report import step_report


@dataclass(frozen=True, eq=False)
class VolumeTable:
    regions: list[str]
    seeds: list[int]
    volumes: Floats  # (seeds, regions)
    base: Floats  # (regions,) of the model itself
    unit: str = ""  # of length
    damped: list[int] = field(default_factory=list)  # the seeds whose fields did not fit whole

    def statistics(self) -> list[dict[str, Any]]:
        """For each region. A tenth of the realisations are under p10, and nine tenths under p90."""
        p10, p50, p90 = np.percentile(self.volumes, (10, 50, 90), axis=0)
        spread = self.volumes.std(axis=0, ddof=len(self.seeds) > 1)
        columns = {
            "base": self.base,
            "mean": self.volumes.mean(axis=0),
            "sd": spread,
            "p10": p10,
            "p50": p50,
            "p90": p90,
        }
        return [
            {"name": name, **{key: float(values[region]) for key, values in columns.items()}}
            for region, name in enumerate(self.regions)
        ]

    @property
    def report(self) -> dict[str, Any]:
        rows = self.statistics()
        widest = max(rows, key=lambda row: row["sd"] / row["base"], default=None)
        summary = f"{len(self.seeds)} realisations"
        if widest:
            summary += f"; {widest['name']!r} varies most, by {widest['sd'] / widest['base']:.2%} of its volume"
        damped = f"In {len(self.damped)} of them a surface had no room for its whole field, which narrows the spread"
        facts = {"statistics": rows, "damped_seeds": list(self.damped)}
        return step_report("perturbed_volumes", summary, facts, warnings=[damped] * bool(self.damped))
