"""Thin layers keep their prisms and sublayers beside faults and along wells."""

from functools import cache

import numpy as np
import pytest
from generated import thin_layers
from mixed_checks import assert_sound, poor_share
from raw_shapes import box, join, level, upright

import stratamesh as sm

THICKNESS = 7.0
THROWS = {  # the faults' places, where they end, and the throw of each along y
    "small": ([500], 1000, lambda y: 2.5 + 0 * y),
    "growing": ([500], 1000, lambda y: 2 + 0.03 * y),
    "scissors": ([500], 1000, lambda y: 0.02 * (y - 430)),
    "dying": ([500], 750, lambda y: 0.025 * np.maximum(750 - y, 0)),
    "close": ([460, 540], 1000, lambda y: 9 + 0.002 * y),
}


@cache
def faulted_pile(name, lean=0.5):
    """Three thin layers. The whole box leans with the faults."""
    places, end, throw = THROWS[name]
    parts = [box(), *(upright(f"f{k}", float(x), (0, end), (0, 1000), cells=4) for k, x in enumerate(places))]
    for k in range(4):
        blocks = [
            level(f"h{k}", lambda x, y, k=k, n=n: 520 - THICKNESS * k + 0.02 * x - n * throw(y), xs, (0, 1000), cells=4)
            for n, xs in enumerate(zip([0, *places], [*places, 1000], strict=True))
        ]
        triangles = [own[2] + n * len(own[1]) for n, own in enumerate(blocks)]
        parts.append((blocks[0][0], np.concatenate([own[1] for own in blocks]), np.concatenate(triangles)))
    model = sm.seal(join(*parts), gap=0.01)
    return model.replace(points=model.points + lean * model.points[:, 2:] * (1, 0, 0))


def thin(mesh):
    return np.isin(mesh.layer, [mesh.layers.index(name) for name in ("h0", "h1", "h2")])


def prism_share(mesh, cells):
    return mesh.volumes[cells & (mesh.cell_type == 2)].sum() / mesh.volumes[cells].sum()


def beside_faults(mesh):
    on_fault = np.array([surface.kind == "fault" for surface in mesh.surfaces])[mesh.face_surface]
    return np.isin(np.arange(len(mesh)), mesh.face_cells[on_fault])


@pytest.mark.parametrize("name", THROWS)
def test_prisms_reach_the_fault(name):
    model = faulted_pile(name)
    mesh = sm.mesh_volume(model, cells="mixed", size=90)
    assert_sound(mesh, model)
    assert prism_share(mesh, thin(mesh)) > 0.85
    assert poor_share(mesh) < 0.03 * len(THROWS[name][0])  # the slivers lie along each fault
    assert prism_share(mesh, thin(mesh) & beside_faults(mesh)) > 0.5


def test_sublayers_reach_the_fault_and_stay_in_their_layer():
    model = faulted_pile("growing")
    mesh = sm.mesh_volume(model, cells="mixed", size=90, sublayers={"h1": 3}, split_faults=True)
    assert sm.check(mesh).ok
    prisms = np.bincount(mesh.layer[mesh.cell_type == 2], minlength=len(mesh.layers))
    upper, middle, lower = (prisms[mesh.layers.index(name)] for name in ("h0", "h1", "h2"))
    assert middle > 2.7 * max(upper, lower)


@pytest.mark.parametrize("method", ["draped", "matched"])
def test_a_well_is_a_column_with_a_node_on_each_sublayer(method):
    model = faulted_pile("growing") if method == "matched" else thin_layers(thickness=10.0)
    top, layers = model.bounds[1, 2], {"matched": 3, "draped": 2}[method]
    wells = {"w": [(520, 400, top - 50), (540, 420, top - 0.9 * np.ptp(model.bounds[:, 2]))]}
    mesh = sm.mesh_volume(model, cells="mixed", size=90, wells=wells, sublayers=3)
    assert_sound(mesh, model)
    path = mesh.wells["w"]
    around = np.isin(mesh.wedges, path)
    assert mesh.report["method"] == method and len(np.unique(mesh.wedges[around])) == 3 * layers + 1
    way = np.diff(wells["w"], axis=0)[0]
    assert np.abs(np.cross(mesh.points[path] - wells["w"][0], way / np.linalg.norm(way))).max() < 1e-6


def test_a_well_may_end_within_a_thin_layer():
    model = faulted_pile("growing", 0.0)
    end = (250.0, 400.0, 525 - 1.5 * THICKNESS)
    mesh = sm.mesh_volume(model, cells="mixed", size=90, wells={"w": [(250, 400, 1000), end]})
    assert_sound(mesh, model)
    assert mesh.points[mesh.wells["w"][-1]] == pytest.approx(end) and mesh.wells["w"][-1] in mesh.wedges


@pytest.mark.sweep(sample="test_prisms_reach_the_fault")
def test_drogon_with_its_faults_and_wells(data):
    horizons = ("TopVolantis", "TopTherys", "TopVolon", "BaseVolantis")
    grids = sm.read(*(data / "drogon" / f"{name}.gri" for name in horizons), z="depth")
    model = sm.build(grids, sm.read(data / "drogon" / "sticks.csv"))
    mesh = sm.mesh_volume(model, cells="mixed", sites=5000, wells=sm.read(data / "drogon" / "wells.csv"))
    assert sm.check(mesh).ok and poor_share(mesh) <= 0.04
    assert min(prism_share(mesh, mesh.layer == mesh.layers.index(name)) for name in horizons[:3]) > 0.85
