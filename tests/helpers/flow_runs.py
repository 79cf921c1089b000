"""Run MODFLOW 6 and OPM Flow on written grids, and make blocks whose flow is known."""

import csv
import importlib.util
import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from generated import from_soups, grid_soup
from solver_runs import run

import stratamesh as sm

OPM = """import sys, opm.simulators
flow = getattr(opm.simulators, sys.argv[2])(sys.argv[1])
sys.exit(flow.run())
"""


def block(west, east=None, width=1000.0, length=400.0, lean=0.0, cells=2):
    """Level layers between the heights `west`. With `east`, the east half has those, beyond a fault.

    Both run from the top down, and start and end alike. The layers are named L0, L1...
    """
    heights = np.array(sorted({*west, *(east or west)}), float)
    u, y, z = np.meshgrid(np.linspace(0, 1, 2 * cells + 1), np.linspace(0, length, cells + 1), heights, indexing="ij")
    grid = np.stack([width * u + (1 - np.abs(2 * u - 1)) * lean * (z - heights.mean()), y, z], axis=-1)
    parts = [
        (f"L{k}", "horizon", [grid_soup(grid[part, :, list(heights).index(own)]) for part, own in halves])
        for k, pair in enumerate(zip(west[1:-1], (east or west)[1:-1], strict=True), 1)
        for halves in [zip((slice(cells + 1), slice(cells, None)), pair, strict=True)]
    ]
    parts += [("F", "fault", [grid_soup(grid[cells])])] * bool(east)
    faces = grid[0], grid[-1], grid[:, 0], grid[:, -1], grid[:, :, 0], grid[:, :, -1]
    parts += [(f"side{k}", "boundary", [grid_soup(face)]) for k, face in enumerate(faces)]
    model = from_soups(parts, unit="m")
    first = next(name for name in model.regions.layers if not re.fullmatch(r"L\d+", name))
    return sm.rename(model, layers={first: "L0"})


def table(path):
    with open(path, newline="") as stream:
        rows = list(csv.DictReader(stream))
    return {title: np.array([row[title] for row in rows]) for title in rows[0]}


class Modflow:
    """A steady model of the test's own on a written grid. It learns of cells from the files alone."""

    def __init__(self, grid, folder, suffix):
        self.folder, self.suffix = Path(folder), suffix
        sm.write(grid, self.folder / f"m{suffix}", solver="modflow")
        self.properties = self.table("properties")

    def table(self, name):
        """With `id`, as MODFLOW's lists name each cell, and `node`, its place in MODFLOW's arrays."""
        own = table(self.folder / f"m_{name}.csv")
        if "cell" in own:
            return own | {"id": own["cell"], "node": own["cell"].astype(int) - 1}
        count = int(re.search(r"NCPL (\d+)", (self.folder / "m.disv").read_text())[1])
        node = (own["layer"].astype(int) - 1) * count + own["icell2d"].astype(int) - 1
        return own | {"id": np.char.add(np.char.add(own["layer"], " "), own["icell2d"]), "node": node}

    def array(self, name):
        values = np.ones(len((self.folder / "m_region.txt").read_text().split()))
        values[self.properties["node"]] = self.properties[name].astype(float)
        return values

    def held(self, side, head, name="k"):
        """Rows of a general-head boundary on a side."""
        own = self.table(side)
        conductance = self.array(name)[own["node"]] * own["area"].astype(float) / own["distance"].astype(float)
        return [f"{cell} {head} {value!r}" for cell, value in zip(own["id"], conductance.tolist(), strict=True)]

    def solve(self, k33="k", water_table=False, start=1.0, rcha=None, as_written=False, **lists):
        """The heads, and the flow into the model from each package. `as_written` keeps the written conductivities."""
        import flopy

        def internal(name):
            return "INTERNAL\n" + "\n".join(map(repr, self.array(name).tolist()))

        def properties():
            arrays = f"ICELLTYPE\nCONSTANT {int(water_table)}\nK\n{internal('k')}\nK33\n{internal(k33)}"
            return f"BEGIN OPTIONS\nSAVE_SPECIFIC_DISCHARGE\nEND OPTIONS\nBEGIN GRIDDATA\n{arrays}\nEND GRIDDATA"

        texts = {
            "npf": (self.folder / "m_run.npf").read_text() if as_written else properties(),
            "ic": f"BEGIN GRIDDATA\nSTRT\nCONSTANT {start}\nEND GRIDDATA",
            "oc": "BEGIN OPTIONS\nHEAD FILEOUT t.hds\nBUDGET FILEOUT t.cbc\nEND OPTIONS\n"
            "BEGIN PERIOD 1\nSAVE HEAD ALL\nSAVE BUDGET ALL\nPRINT BUDGET ALL\nEND PERIOD",
        }
        for name, rows in lists.items():
            listed = "\n".join(rows)
            texts[name] = (
                f"BEGIN DIMENSIONS\nMAXBOUND {len(rows)}\nEND DIMENSIONS\nBEGIN PERIOD 1\n{listed}\nEND PERIOD"
            )
        if rcha is not None:
            period = f"IRCH\nOPEN/CLOSE m_irch.txt\nRECHARGE\nCONSTANT {rcha}"
            texts["rch"] = f"BEGIN OPTIONS\nREADASARRAYS\nEND OPTIONS\nBEGIN PERIOD 1\n{period}\nEND PERIOD"
        packages = "\n".join(f"{name.split('_')[0]}6 t.{name} {name}" for name in texts)
        texts["nam"] = f"BEGIN OPTIONS\nSAVE_FLOWS\nEND OPTIONS\nBEGIN PACKAGES\n{self.suffix[1:]}6 m{self.suffix}\n"
        texts["nam"] += f"{packages}\nEND PACKAGES"
        texts["ims"] = "BEGIN NONLINEAR\nOUTER_DVCLOSE 1e-8\nOUTER_MAXIMUM 200\nEND NONLINEAR\nBEGIN LINEAR\n"
        texts["ims"] += "INNER_MAXIMUM 999\nINNER_DVCLOSE 1e-10\nINNER_RCLOSE 1e-6\nEND LINEAR"
        for name, text in texts.items():
            (self.folder / f"t.{name}").write_text(text + "\n")
        names = self.folder / "mfsim.nam"
        names.write_text(names.read_text().replace("m_run.nam", "t.nam").replace("m_run.ims", "t.ims"))
        run("mf6", folder=self.folder)
        with flopy.utils.HeadFile(self.folder / "t.hds") as heads:
            return heads.get_data().ravel(), budget(self.folder / "t.lst")


def budget(listing):
    """The net flow into the model from each package, and the share that is not accounted for."""
    text, flows = listing.read_text(), {}
    going_in, going_out = text[text.rindex("VOLUME BUDGET") :].split("OUT:", 1)
    for sign, part in ((1, going_in), (-1, going_out)):
        for value, name in re.findall(r"=\s+\S+\s+\S+ =\s+(\S+)\s+([A-Z][\w-]*)\s*$", part, re.MULTILINE):
            flows[name.lower()] = flows.get(name.lower(), 0) + sign * float(value)
    return flows | {"discrepancy_pct": float(re.findall(r"DISCREPANCY =\s+(\S+)", text)[-1])}


def opm_flow(deck):
    """Runs a deck of water alone, and gives its summary. Skips if OPM is not installed, except in CI."""
    if not importlib.util.find_spec("opm"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("opm-simulators is not installed")
    run(Path(sys.executable).name, "-c", OPM, deck.name, "OnePhaseSimulator", folder=deck.parent)
    import resfo

    stem = deck.parent / deck.stem.upper()
    names = [own.decode().strip() for own in dict(resfo.read(f"{stem}.SMSPEC"))["KEYWORDS"]]
    summary = dict(zip(names, dict(resfo.read(f"{stem}.UNSMRY"))["PARAMS  "].tolist(), strict=True))
    return summary, {key.strip(): own for ending in ("INIT", "UNRST") for key, own in resfo.read(f"{stem}.{ending}")}
