"""Read tables of a million rows beside pandas.

python benchmarks/tables.py

Times are processor seconds, the best of three runs in turn, after both are imported and warm.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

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
    yield "all 17 digits", exact, {}
    yield "blanks, no header", points, {"sep": " ", "header": None}
    yield "names and a property", picks, {}
    yield "decimal commas", picks, {"sep": ";", "decimal": ","}
    yield "1,000 well paths", wells.rename(columns={"z": "elevation"}), {}


def seconds(read, *arguments, **options):
    start = time.process_time()
    read(*arguments, **options)
    return time.process_time() - start


def main():
    print(f"{'table':<24}{'ours, s':>10}{'pandas, s':>11}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for name, frame, options in tables():
            frame.to_csv(path, index=False, **options)
            assert len(sm.read(path).points) == ROWS
            ours, theirs = np.min(
                [(seconds(sm.read, path), seconds(pd.read_csv, path, **options)) for _ in range(3)], 0
            )
            print(f"{name:<24}{ours:>10.2f}{theirs:>11.2f}{ours / theirs:>8.2f}", flush=True)


if __name__ == "__main__":
    main()
