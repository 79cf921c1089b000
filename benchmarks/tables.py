"""Read tables of a million rows beside pandas."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import row, table, timed

import stratamesh as sm

ROWS = 1_000_000


def tables():
    """For each: its name, its columns, and the options with which pandas writes it and reads it."""
    rng = np.random.default_rng(0)
    exact = pd.DataFrame(rng.random((ROWS, 3)) * (1e4, 1e4, 500) + (4.6e5, 5.9e6, -2000), columns=[*"xyz"])
    points = exact.round(2)
    picks = points.assign(
        surface=rng.choice(["Top Volantis", "Top Therys", "Grès", "F1"], ROWS), sand=rng.random(ROWS).round(3)
    )
    wells = points.assign(
        well=np.repeat([f"W-{k}" for k in range(1000)], ROWS // 1000), md=np.tile(np.arange(1000), 1000)
    )
    yield "x, y, z", points, {}
    yield "All 17 digits", exact, {}
    yield "Blanks, no header", points, {"sep": " ", "header": None}
    yield "Names and a property", picks, {}
    yield "Decimal commas", picks, {"sep": ";", "decimal": ","}
    yield "1,000 well paths", wells.rename(columns={"z": "elevation"}), {}


def main():
    table("Table", "Seconds", "pandas", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for name, frame, options in tables():
            frame.to_csv(path, index=False, **options)
            assert len(sm.read(path).points) == ROWS
            ours, theirs = np.min(
                [(timed(sm.read, path)[1], timed(pd.read_csv, path, **options)[1]) for _ in range(2)], 0
            )
            row(name, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.1f}")


if __name__ == "__main__":
    main()
