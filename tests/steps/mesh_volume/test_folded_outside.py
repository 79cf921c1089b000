"""Merging has no cells in the hollows of the outside to stop it, so what it does there is checked afterwards."""

import numpy as np
import pytest
from flow_runs import block

import stratamesh as sm
from stratamesh.meshing.filling.merging import Merged
from stratamesh.steps.mesh_volume import floor


@pytest.mark.parametrize(("folds", "held"), [(0, []), (1, ["there"]), (2, ["there", "everywhere"])])
def test_an_outside_that_merging_folds_is_held_still(folds, held, monkeypatch):
    free = []

    def merge(walls, filled, cells, pinned, rules, progress):
        """Pushes a node of the top out through the base, the first few times."""
        points = walls.points.copy()
        outer = np.unique(walls.triangles[(walls.sides < 0).any(axis=1)])
        node = outer[np.linalg.norm(points[outer] - (500, 200, 0), axis=1).argmin()]
        free.append((node not in pinned, len(np.setdiff1d(outer, pinned))))
        points[node] += np.array([7, 3, -130]) * (len(free) <= folds)
        merged = Merged(points, walls.triangles, np.arange(len(filled)), *cells, {"moved": 130.0})
        return merged if len(free) <= folds else merged._replace(facts={})

    monkeypatch.setattr(floor, "merge", merge)
    mesh = sm.mesh_volume(block([0, -100]), size=150)
    told = [own for own in mesh.report["attempts"] if "cut itself at (" in own["why"]]
    assert [own["instead"].split()[-1] for own in told] == held and mesh.volumes.sum() == pytest.approx(4e7)
    assert [(loose, count > 0) for loose, count in free] == [(True, True), (False, True), (False, False)][: folds + 1]
