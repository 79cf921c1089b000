"""Each form of value, against what it must give."""

import numpy as np
import pytest
from flow_runs import block
from property_cells import KINDS, NORMAL, SLOPE, faulted, filled, in_layer, tilted
from raw_shapes import box, join, level

import stratamesh as sm


def values(cells, given, **options):
    return sm.set_properties(cells, {"v": given}, **options).properties["v"]


@pytest.mark.parametrize("kind", KINDS)
def test_numbers_laws_functions_arrays_and_formulas(kind):
    cells, every = tilted(kind), np.arange(len(tilted(kind)))
    table = {
        "rho": "2000 + 'a b' * poro + law",
        "poro": {"Sand": 0.25, "*": "0.05"},
        "a b": lambda points: points[:, 0],
        "law": (1, 0, 0, 2),
        "n": every,
        "part": {"Sand": np.ones(in_layer(cells, "Sand").sum()), "*": every},
    }
    found, (x, _, z) = sm.set_properties(cells, table), cells.centres.T
    poro = np.where(in_layer(cells, "Sand"), 0.25, 0.05)
    assert type(found) is type(cells) and list(found.properties) == list(table) and not cells.properties
    assert found.properties["rho"] == pytest.approx(2001 + x * poro + 2 * z)
    assert np.array_equal(found.properties["part"], np.where(poro == 0.25, 1, found.properties["n"]))
    assert found.report["properties"]["poro"]["most"] == 0.25 and not found.report["warnings"]


def test_a_change_keeps_all_else():
    first = sm.set_properties(tilted(), {"k": 2, "n": 0.1, "old": 1})
    second = sm.set_properties(first, {"k": {"Sand": "k * 5 * old"}}, remove="old")
    assert np.array_equal(second.properties["k"], np.where(in_layer(first, "Sand"), 10, 2))
    assert list(second.properties) == ["k", "n"] and (first.properties["k"] == 2).all()


def test_layers_may_have_the_names_of_keys():
    model = sm.rename(tilted().surface_model(), layers={"Sand": "grid", "Cover": "value", "Basement": "default"})
    cells = sm.mesh_volume(model, properties={"k": {"grid": 1, "value": (2, 0, 0, 0), "default": 3}})
    assert cells.properties["k"].tolist() == [
        {"grid": 1, "value": 2, "default": 3}[cells.layers[k]] for k in cells.layer
    ]


def test_vectors_and_tensors_in_all_their_forms():
    cells, matrix = tilted(), [[1, 4, 6], [4, 2, 5], [6, 5, 3]]
    for given in (matrix, [1, 2, 3, 4, 5, 6], {"tensor": matrix}, {"tensor": ["1", 2, 3, 4, 5, 6]}):
        assert (values(cells, given) == matrix).all()
    assert (values(cells, [1, 2, 3]) == (1, 2, 3)).all()
    assert np.array_equal(values(cells, {"vector": ["x", "y", "z"]}), values(cells, lambda points: points))
    found = sm.set_properties(cells, {"half": "k / 2", "kz": "k_zz", "k": {"Sand": {"tensor": [1, 2, 3]}, "*": 8}})
    sand = in_layer(cells, "Sand")
    assert (found.properties["half"][~sand] == 4 * np.eye(3)).all() and (found.properties["kz"][sand] == 3).all()


@pytest.mark.parametrize("kind", KINDS)
def test_a_tensor_follows_tilted_beds_and_not_the_lid(kind):
    wanted = 10 * np.eye(3) - 9 * np.outer(NORMAL, NORMAL)
    assert np.abs(values(tilted(kind), {"along": 10, "across": 1}) - wanted).max() < 1e-3
    up_dip = values(tilted(kind), {"vector": [0, 1, 0], "axes": "bedding"})
    assert np.abs(up_dip - np.array([1, 0, SLOPE]) / np.hypot(1, SLOPE)).max() < 1e-3


def test_beds_follow_a_fold_and_ignore_an_unconformity():
    fold = level("fold", lambda x, y: 300 + 100 * np.sin(x / 200), cells=(24, 2))
    cells = sm.mesh_volume(sm.seal(join(box(), fold, level("cut", 450.0, cells=2, kind="unconformity"))), size=70)
    found = sm.set_properties(cells, {"n": {"vector": [0, 0, 1], "axes": "bedding"}})
    x, _, z = cells.centres.T
    near, normal = np.abs(z - 300 - 100 * np.sin(x / 200)) < 60, found.properties["n"]
    assert np.abs(-normal[:, 0] / normal[:, 2] - np.cos(x / 200) / 2)[near & (z < 450)].max() < 0.15
    assert (normal[z > 450] == (0, 0, 1)).all() and "as flat" in found.report["warnings"][0]


@pytest.mark.parametrize("kind", KINDS)
def test_means_over_cells_add_up_to_integrals(kind):
    cells, rising = tilted(kind), lambda points: 1 + 9 * (points[:, 2] > 480)
    integrals = {"arithmetic": (np.positive, 5.68), "harmonic": (np.reciprocal, 0.532), "geometric": (np.log10, 0.52)}
    for mean, (scale, wanted) in integrals.items():
        found = values(cells, rising, mean=mean, samples=32)
        assert scale(found) @ cells.volumes / 1e9 == pytest.approx(wanted, rel=0.005)
        assert ((found > 1) & (found < 10)).any()
    share, most = (values(cells, rising, mean=mean, samples=32) for mean in ("arithmetic", "most_frequent"))
    assert np.array_equal(most[np.abs(share - 5.5) > 0.01], np.where(share > 5.5, 10, 1)[np.abs(share - 5.5) > 0.01])


def test_the_mean_of_a_square_over_a_tetrahedron():
    z = tilted().points[tilted().tetrahedra, 2]
    exact = (z.sum(axis=1) ** 2 + (z**2).sum(axis=1)) / 20
    assert values(tilted(), "z^2", mean="arithmetic", samples=4) == pytest.approx(exact)
    assert values(tilted(), "z^2", mean="arithmetic") == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize("kind", ["tet", "voronoi", "layered"])
def test_depth_and_burial(kind):
    horizons = level("ground", lambda x, y: 600 + 0.2 * x, cells=2), level("roof", 300.0, cells=2)
    cells = filled(sm.seal(join(*horizons), box=(0, 1000, 0, 1000, 0, 1000), top="ground"), kind)
    found = sm.set_properties(cells, {"b": "burial", "n": {"on": "nodes", "value": "burial"}})
    for own, points in ((found.properties["b"], cells.centres), (found.node_properties["n"], cells.points)):
        assert own == pytest.approx(600 + 0.2 * points[:, 0] - points[:, 2], abs=0.01)
    found = sm.set_properties(cells, {"d": "depth"})
    assert np.array_equal(found.properties["d"], -cells.centres[:, 2]) and "burial" in found.report["warnings"][0]


@pytest.mark.parametrize("kind", KINDS)
def test_values_on_nodes_and_faults(kind):
    cells = faulted(kind)
    table = {"h": {"on": "nodes", "value": {"Sand": 4, "*": 1}, "mean": "geometric"}}
    table |= {"a": {"on": "faults", "value": {"F": "z"}}, "k": {"on": "faults", "along": 5, "across": "a"}}
    found, (x, y, z) = sm.set_properties(cells, table), cells.points.T
    h, west = found.node_properties["h"], x < 490
    on_roof = set(h[west & (np.abs(z - 450 - 0.1 * y) < 0.01)].round(9))
    assert on_roof == {2} or (kind == "voronoi" and on_roof <= {1, 2, 4})  # whose cells have their own nodes there
    assert (h[z < 200] == 1).all() and h.max() <= 4
    a, k = found.fault_properties.values()
    on_fault = cells.row_surface == [own.name for own in cells.surfaces].index("F")
    assert on_fault.any() and np.array_equal(np.isnan(a), ~on_fault) and not found.properties
    assert k[on_fault, 0, 0] == pytest.approx(a[on_fault], rel=1e-3) and k[on_fault, 1, 1] == pytest.approx(5, abs=0.1)


def test_a_place_with_no_value_is_named_unless_there_is_a_default():
    cells, sand = tilted(), in_layer(tilted(), "Sand")
    place = ", ".join(f"{own:.9g}" for own in cells.centres[sand][0])
    with pytest.raises(sm.OptionError, match=rf"no value in layer 'Sand', at \({place}\).* {sand.sum():,} of"):
        values(cells, {"Cover": 1, "Basement": 1})
    found = sm.set_properties(cells, {"v": {"Cover": 1, "Basement": 1}}, default=7)
    assert np.array_equal(found.properties["v"], 1 + 6 * sand)
    assert found.report["properties"]["v"]["defaulted"] == sand.sum()
    known = np.where(cells.centres[:, 1] < 500, cells.layer, np.nan)
    assert np.array_equal(values(cells, {"array": known, "default": "nearest"}), cells.layer)


def test_meshing_takes_the_same_table_and_checks_it_first():
    model, table = tilted().surface_model(), {"k": {"value": {"Sand": {"along": 2, "across": 1}}, "default": 3}}
    cells = sm.mesh_volume(model, properties=table)
    assert np.array_equal(cells.properties["k"], sm.set_properties(cells, table).properties["k"])
    assert cells.report["step"] == "mesh_volume" and cells.report["properties"]["k"]["sort"] == "tensor"
    stages = []
    with pytest.raises(sm.OptionError, match=r"no value in layer '\w+', as at \("):
        sm.mesh_volume(model, properties={"k": {"Sand": 1}}, progress=lambda share, stage: stages.append(stage))
    assert set(stages) == {"Checking the input"}
    assert len(sm.mesh_volume(model, omit="Cover", properties={"k": {"Sand": 1, "Basement": 2}}).layers) == 2


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"Chalk": 1}, "'Chalk', which is no layer"),
        ("w + 1", "need each other"),
        ("v", "'v' is no property"),
        ("sqrt(-x)", r"at \(.*gives no finite number"),
        ([1, 2], "has 2 values, but there are"),
        (None, "must be a number"),
        (float("nan"), "finite"),
        (10**400, "must be a number"),
        ([[1, 2, 0], [0, 1, 0], [0, 0, 1]], "symmetric"),
        ({"along": 1}, "needs 'across'"),
        ({"tensor": [1, 2]}, "must list xx"),
        ({"vector": [1, 2, [1, 2, 3]]}, "must be one number"),
        ({"Sand": [1, 2, 3], "*": {"tensor": [1, 2, 3]}}, "a vector in some places"),
        ({"value": 1, "maen": "harmonic"}, "'maen' does not go with 'value'"),
        ({"value": 1, "mean": "median"}, "must be one of arithmetic"),
        ({"value": 1, "default": "big"}, "a number, or 'nearest'"),
        ({"value": "-z", "mean": "harmonic"}, "takes no negative value"),
        ({"Sand": 1, "on": "nodes"}, "under 'value'"),
        ({"on": "faults", "value": 1}, "there is none"),
        ("data/vp.nc", "Put a file under"),
        ({"grid": 3}, "must be a 3D grid"),
        (lambda points: points[:, :2], "gave the shape"),
        (lambda points: None, "gave the shape"),
    ],
    ids=lambda own: own if isinstance(own, str) else "",
)
def test_a_wrong_value_is_refused(given, message):
    with pytest.raises(sm.OptionError, match=message):
        sm.set_properties(tilted(), {"v": given, "w": "v"})


def test_beds_keep_their_dip_in_columns_where_a_fault_has_cut_the_horizons_out():
    model = block([0, -30, -60, -200], [0, -120, -150, -200], width=600.0, length=100.0, lean=-1.2, cells=1)
    sheared = model.points + SLOPE * model.points[:, 1:2] * (0, 0, 1)
    model = model.replace(points=sheared, labels=model.regions.labels())
    grid = sm.mesh_volume(model, cells="corner_point", pillars="vertical", size=25, sublayers=3)
    found = sm.set_properties(grid, {"n": {"vector": [0, 0, 1], "axes": "bedding"}})
    assert not found.report["warnings"]
    off = np.degrees(np.arccos((found.properties["n"] @ NORMAL[[1, 0, 2]]).min()))
    assert off < 5  # flat beds are 17 degrees off, and the grid's own levels bend a little beside the fault
