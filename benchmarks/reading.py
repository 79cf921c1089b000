"""Read GOCAD files beside the readers that pip can install: OpenGeode (C++), xtgeo and pygcd."""

import tempfile
from pathlib import Path

import numpy as np
import opengeode
import opengeode_geosciences
import opengeode_geosciencesio  # noqa: F401  (it registers the GOCAD readers)
import pygcd
import xtgeo
from common import DATA, clock, row, table

import stratamesh as sm

PEERS = {
    "OpenGeode": lambda path: (
        opengeode_geosciences.load_structural_model(path)
        if path.endswith(".ml")
        else opengeode.load_triangulated_surface3D(path)
    ),
    "xtgeo": lambda path: xtgeo.triangulated_surface_from_file(path, fformat="tsurf"),
    "pygcd": pygcd.read,
}


def seconds(reader, path):
    """None if the reader fails on this file."""
    times = []
    while len(times) < 2 or (sum(times) < 1 and len(times) < 30):
        start = clock()
        try:
            reader(str(path))
        except Exception:
            return None
        times.append(clock() - start)
    return min(times)


def large_surface(path, nodes=500):
    """Half a million triangles with full-length numbers, as GOCAD writes them."""
    x, y = np.mgrid[:nodes, :nodes].reshape(2, -1) * 25.0 + np.random.default_rng(0).random((2, nodes**2))
    a = np.arange(nodes**2).reshape(nodes, nodes)[:-1, :-1].ravel()
    triangles = np.r_[np.c_[a, a + nodes, a + nodes + 1], np.c_[a, a + nodes + 1, a + 1]]
    header = "GOCAD TSurf 1\nHEADER {\nname: top\n}\nTFACE"  # the least that all readers take
    with open(path, "w") as stream:
        lines = np.c_[1 : nodes**2 + 1, x + 4.6e5, y + 5.9e6, 100 * np.sin(x / 900) - 1500]
        np.savetxt(stream, lines, "VRTX %d %.17g %.17g %.17g CNXYZ", header=header, comments="")
        np.savetxt(stream, triangles + 1, "TRGL %d %d %d", footer="END", comments="")
    return path


def main():
    opengeode.Logger.set_level(opengeode.Logger.LEVEL.off)
    with tempfile.TemporaryDirectory() as folder:
        rewritten = Path(folder) / "CloudSpin.ml"  # OpenGeode refuses the original
        sm.write(sm.read(DATA / "sealed" / rewritten.name), rewritten)
        paths = {f"`model{name}.ml`": DATA / "sealed" / f"model{name}.ml" for name in ("A1", "A2", "A4")} | {
            "`CloudSpin.ml`, as we write it": rewritten,
            "`F5.ts`": DATA / "formats" / "F5.ts",
            "The Santa Monica thrust": next((DATA / "faults").glob("*.ts")),
            "A `.ts` of 498,002 triangles": large_surface(Path(folder) / "large.ts"),
        }
        table("File", "kB", "Ours, ms", *PEERS)
        for name, path in paths.items():
            ours = seconds(sm.read, path)
            ratios = (f"{theirs / ours:.2g}" if (theirs := seconds(peer, path)) else "–" for peer in PEERS.values())
            row(name, f"{path.stat().st_size / 1e3:,.0f}", f"{1000 * ours:.1f}", *ratios)


if __name__ == "__main__":
    main()
