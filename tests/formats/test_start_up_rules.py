"""The rules by which simulators that we cannot run refuse a mesh or drop a part of it, applied to the written files.

Each test names the source file that has the rules.
"""

import json
import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import ezdxf
import generated as g
import h5py
import meshio
import numpy as np
import pytest
from preset_meshes import boxed, face_set, faulted, group_rows, mixed
from scipy.io import netcdf_file
from vtk_reading import read_with_vtk

import stratamesh as sm
from stratamesh.model.model import RegionName, Surface

PFLOTRAN_FACES = {"T": "124 234 143 132", "P": "125 235 345 415 1432", "W": "1254 2365 3146 132 456"}
EXODUS_SIDES = np.array([[0, 1, 3], [1, 2, 3], [0, 3, 2], [0, 2, 1]])
PUML_SIDES = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]


def legend(path):
    return json.loads(path.with_name(f"{path.stem}_ids.json").read_text())


def rows_of(path):
    return [line.split() for line in path.read_text().splitlines()]


def tunnelled():
    """A closed body that is left empty."""
    cave = ("cave", "body", [g.cube_soup((400, 300, -300), (600, 500, -200))])
    box = ("box", "boundary", [g.cube_soup((0, 0, -g.DEPTH), (g.WIDTH, g.LENGTH, 0))])
    return sm.mesh_volume(g.from_soups([cave, box]), sites=200, omit=["cave"])


def assert_pflotran_starts(path):
    """grid_unstructured.F90: the cells at a vertex, the right-hand rule, and side sets of outer faces alone."""
    (count, _), *rows = rows_of(path)
    cells, points = rows[: int(count)], np.array([[0, 0, 0], *rows[int(count) :]], float)
    deck = path.with_name(f"{path.stem}_grid.in").read_text()
    assert f"TYPE UNSTRUCTURED {path.name}\n" in deck
    most = max(Counter(node for cell in cells for node in cell[1:]).values())
    assert most <= int(re.search(r"MAX_CELLS_SHARING_A_VERTEX (\d+)", deck)[1])
    owners = Counter()
    for letter, listed in PFLOTRAN_FACES.items():
        nodes = np.array([cell[1:] for cell in cells if cell[0] == letter], int)
        for face in listed.split() if len(nodes) else ():
            ring = nodes[:, [int(digit) - 1 for digit in face]]
            owners.update(map(frozenset, ring.tolist()))
            centre, behind = points[nodes].mean(axis=1), False
            for turn in range(4 if len(face) == 4 and "RIGHT_HAND_RULE_CHECK_ALL" in deck else 1):
                a, b, c = points[np.roll(ring, -turn, axis=1)[:, :3].T]
                behind |= (np.cross(b - a, c - a) * (centre - a)).sum(axis=1) <= 0
            assert behind.all()
    regions = dict(re.findall(r"REGION (\w{1,32})\n  FILE (\S+)\nEND", deck))
    assert sorted(regions.values()) == sorted(
        own.name for own in path.parent.iterdir() if own.suffix in (".ss", ".txt")
    )
    for name in regions.values():
        assert (listed := rows_of(path.with_name(name)))
        if name.endswith(".ss"):
            assert int(listed[0][0]) == len(listed) - 1
            assert all(owners[frozenset(map(int, face[1:]))] == 1 for face in listed[1:])
        else:
            assert all(1 <= int(cell) <= int(count) for (cell,) in listed)
    return regions


@pytest.mark.parametrize("make", [faulted, mixed, tunnelled, lambda: faulted(split_faults=True)])
def test_pflotran(make, tmp_path):
    assert not sm.write(mesh := make(), path := tmp_path / "m.ugi", solver="pflotran")["warnings"]
    regions = assert_pflotran_starts(path)
    for name, _, rows in mesh.face_groups:
        pairs = mesh.face_cells[rows]
        assert (name in regions) == (pairs < 0).any()
        if (pairs >= 0).all():
            assert set(np.loadtxt(tmp_path / regions[f"{name}_cells"], int) - 1) == set(pairs.ravel())


def test_pflotran_on_a_public_model(data, tmp_path):
    mesh = sm.mesh_volume(sm.read(data / "sealed" / "modelA4.ml"), cells="mixed", sites=800)
    sm.write(mesh, path := tmp_path / "m.ugi", solver="pflotran")
    assert len(mesh.wedges) and assert_pflotran_starts(path)


def test_pflotran_gets_a_block_for_an_explicit_grid_and_a_warning_of_a_name(tmp_path):
    """init_common.F90 looks for a suffix anywhere in a name."""
    assert "'.ex'" in sm.write(faulted(), tmp_path / "m.example.uge", solver="pflotran")["warnings"][0]
    deck = (tmp_path / "m.example_grid.in").read_text()
    assert "TYPE UNSTRUCTURED_EXPLICIT m.example.uge\n" in deck and "FILE m.example_top.ex\n" in deck


def libmesh_reads(path):
    """gmsh_io.C: the elements that stay, and the sets that the others become. A tag has one name, of any dimension."""
    text = path.read_text()
    lines = [
        re.search(rf"\${part}\n\d+\n(.*?)\$End", text, re.S)[1].splitlines() for part in ("PhysicalNames", "Elements")
    ]
    names = {line.split()[1]: line.split()[2].strip('"') for line in lines[0]}
    assert len(names) == len(set(names.values())) == len(lines[0])
    kept = {line.split()[1] for line in lines[0] if line[0] == "3" or "lower_dimensional_block" in line}
    blocks, sets = defaultdict(list), defaultdict(list)
    for _, _, _, tag, _, *nodes in map(str.split, lines[1]):
        (blocks if tag in kept else sets)[names[tag]].append([int(node) - 1 for node in nodes])
    return blocks, sets


@pytest.mark.parametrize("solver", ["moose", "moose_faults", "golem"])
def test_libmesh(solver, tmp_path):
    assert not sm.write(mesh := faulted(), path := tmp_path / "m.msh", solver=solver)["warnings"]
    blocks, sets = libmesh_reads(path)
    lower = sets if solver == "moose" else blocks
    for name in ("main", "splay"):
        assert face_set(lower[name]) == face_set(mesh.faces[group_rows(mesh, name)])
    assert len(lower["well_1"]) == len(mesh.wells["well 1"]) - 1
    assert {"top", "gauge"} <= sets.keys() and {own.name for own in mesh.regions} <= blocks.keys()
    back = sm.read(path)
    assert np.array_equal(back.tetrahedra, mesh.tetrahedra) and face_set(back.faces) == face_set(mesh.faces)


def test_moose_is_warned_of_a_block_with_two_shapes(tmp_path):
    """exodusII_io_helper.C writes no results for one."""
    assert ".exo" in sm.write(mixed(), tmp_path / "m.msh", solver="moose")["warnings"][0]
    assert not sm.write(mixed(), tmp_path / "m.exo", solver="moose")["warnings"]


def seissol_reads(path):
    """PUMLReader.cpp: positive cells, a neighbour behind each plain or ruptured side, and none behind any other."""
    with h5py.File(path) as file:
        points, cells, packed = (file[name][()] for name in ("geometry", "connect", "boundary"))
        bits = {b"i32": 8, b"i64": 16}[file.attrs["boundary-format"]]
        assert packed.itemsize * 2 == bits and file["group"].shape == (len(cells),)
    assert (np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) > 0).all()
    sides, tagged = defaultdict(list), defaultdict(set)
    for cell, word in zip(cells.tolist(), packed.tolist(), strict=True):
        for k, side in enumerate(PUML_SIDES):
            sides[frozenset(cell[corner] for corner in side)].append(word >> bits * k & 2**bits - 1)
    for face, tags in sides.items():
        assert tags in ([1], [5], [0, 0], [3, 3]) or (len(tags) == 2 and tags[0] == tags[1] > 64)
        tagged[tags[0]].add(face)
    return tagged


@pytest.mark.parametrize("make", [faulted, mixed, tunnelled])
def test_seissol(make, tmp_path):
    assert not sm.write(make(), path := tmp_path / "m.puml.h5", solver="seissol")["warnings"]
    mesh, tagged, said = sm.as_tetrahedra(make()), seissol_reads(path), legend(path)
    for name, kind, rows in mesh.face_groups:
        tag = said["fault_tags"].get(name, 1 if name in ("top", "cave_wall") else 5 if kind == "boundary" else 0)
        assert face_set(mesh.faces[rows]) <= tagged[tag] and said["groups"].get(name, 0) == tag
    with h5py.File(path) as file:
        for item in ElementTree.parse(tmp_path / "m.puml.xdmf").iter("DataItem"):
            name, dataset = item.text.split(":")
            assert name == path.name and file[dataset].shape == tuple(map(int, item.get("Dimensions").split()))


def test_seissols_legend_has_the_tags_that_pumgen_leaves(tmp_path):
    """ParallelGMSHReader.h takes 100 off."""
    sm.write(mesh := faulted(), path := tmp_path / "m.msh", solver="seissol")
    said, tags = legend(path), meshio.read(path, "gmsh").cell_data_dict["gmsh:physical"]["triangle"]
    assert said["fault_tags"] == {"splay": 3, "main": 65} and said["groups"]["main"] == 165
    assert (tags == 165).sum() == len(group_rows(mesh, "main"))
    assert np.allclose(np.loadtxt(tmp_path / "m_receivers.dat"), (200, 600, -100))


@pytest.mark.parametrize(("count", "form"), [(192, "i32"), (193, "i64")])
def test_seissol_with_many_faults(count, form, tmp_path):
    mesh = faulted()
    slots = np.flatnonzero(mesh.adjacency.across.ravel() > np.arange(4 * len(mesh)))[:count]
    outer, first = mesh.face_side >= 0, len(mesh.surfaces)
    mesh = mesh.replace(
        surfaces=(*mesh.surfaces, *(Surface(f"f{k}", "fault") for k in range(count))),
        faces=np.r_[mesh.faces[outer], mesh.slot_faces(slots)],
        face_surface=np.r_[mesh.face_surface[outer], first + np.arange(count)],
        face_side=np.r_[mesh.face_side[outer], np.full(count, -1)],
        fault_properties={},
    )
    warned = sm.write(mesh, tmp_path / "m.msh", solver="seissol")["warnings"]
    assert not sm.write(mesh, path := tmp_path / "m.h5", solver="seissol")["warnings"]
    assert legend(path)["boundary_format"] == form and bool(warned) == (form == "i64")
    assert set(seissol_reads(path)) == {0, 1, 5, *legend(path)["fault_tags"].values()}


def test_seissol_is_warned_of_outer_faces_with_no_condition(tmp_path):
    sm.write(faulted(), tmp_path / "m.inp")
    assert (
        "no boundary condition"
        in sm.write(sm.read(tmp_path / "m.inp"), tmp_path / "m.h5", solver="seissol")["warnings"][0]
    )


def pylith_reads(path):
    """MeshIOCubit.cc: cells of one type, and a label for each name among side sets and node sets alike."""
    with netcdf_file(path, mmap=False) as file:
        held = {name: own.data for name, own in file.variables.items()}
        cells = np.vstack([held[f"connect{k + 1}"] for k in range(file.dimensions["num_el_blk"])]) - 1
        assert cells.shape == (file.dimensions["num_elem"], 4) and file.dimensions["num_dim"] == 3
    sides, nodes = (
        [row.tobytes().partition(b"\0")[0].decode() for row in held[name]] for name in ("ss_names", "ns_names")
    )
    assert len({*sides, *nodes, "depth", "celltype"}) == len(sides) + len(nodes) + 2
    labels = {name: held[f"node_ns{k}"] - 1 for k, name in enumerate(nodes, 1)}
    for k, name in enumerate(sides, 1):
        labels[name] = np.take_along_axis(cells[held[f"elem_ss{k}"] - 1], EXODUS_SIDES[held[f"side_ss{k}"] - 1], axis=1)
    return labels


def test_pylith(tmp_path):
    """A fault that ends on another comes after it, and that end is a buried edge too."""
    mesh = faulted().replace(receivers={"depth": 0})
    assert not sm.write(mesh, path := tmp_path / "m.exo", solver="pylith")["warnings"]
    labels, (main, splay) = pylith_reads(path), legend(path)["faults"]
    assert main == {"name": "main", "label": "main", "nodes": "main_nodes"} and splay["edge"] == "splay_edge"
    assert face_set(labels["splay"]) == face_set(mesh.faces[group_rows(mesh, "splay")])
    x, _, z = mesh.points[nodes := labels["splay_nodes"]].T
    assert set(labels["splay_edge"]) == set(nodes[np.isclose(x, 500) | np.isclose(x, 2500 / 3) | np.isclose(z, -375)])
    with pytest.raises(sm.WriteError, match="split_faults"):
        sm.write(faulted(split_faults=True), path, solver="pylith")


def test_pylith_is_warned_of_faults_that_cross(tmp_path):
    mesh = sm.mesh_volume(boxed(one=np.s_[3], other=np.s_[:, 3]), sites=200)
    assert "'one' and 'other' cross at (500" in sm.write(mesh, tmp_path / "m.exo", solver="pylith")["warnings"][0]


@pytest.mark.parametrize("make", [faulted, mixed, lambda: faulted(split_faults=("splay",))])
def test_geos(make, tmp_path):
    """VTKUtilities.cpp wants global numbers, and VTKFaceBlockUtilities.cpp two open faces at each cell of a fault."""
    mesh = make()
    done = sm.write(mesh, path := tmp_path / "m.vtm", solver="geos")
    assert done["written"][0] == str(path) and not done["warnings"]
    said = ". ".join(done["changes"])
    assert ("they were split" in said) != mesh.is_split.any()
    rock, faults = (read := read_with_vtk(path))["main"], read["faults"]
    assert rock["numbered"] and faults["numbered"] and "collocated_nodes" in faults["ids"]["on_points"]
    for held in ("on_points", "on_cells"):
        numbers = np.concatenate([own[held]["global_ids"] for own in (rock, faults)])
        assert len(set(numbers)) == len(numbers) and all("global_ids" in own["ids"][held] for own in (rock, faults))
    copies, cells_at = faults["on_points"]["collocated_nodes"], defaultdict(set)
    for cell, nodes in enumerate(rock["cells"]):
        for node in nodes:
            cells_at[node].add(cell)
    for point, own in zip(faults["points"], copies, strict=True):
        assert set(own[own >= 0]) == set(np.flatnonzero((rock["points"] == point).all(axis=1)))
    for corners in faults["cells"]:
        nodes = set(copies[corners].ravel()) - {-1}
        touched = Counter(cell for node in nodes for cell in cells_at[node])
        walls = [nodes & set(rock["cells"][cell]) for cell, count in touched.items() if count == len(corners)]
        assert len(walls) == 2 and walls[0] != walls[1]
    for name, tag in legend(path)["faults"].items():
        own = faults["on_cells"]["attribute"] == tag
        rows = np.flatnonzero(np.array([each.name == name for each in mesh.surfaces])[mesh.face_surface])
        faces = {frozenset(map(tuple, mesh.points[face[face >= 0]])) for face in mesh.faces[rows]}
        cells = {frozenset(map(tuple, faults["points"][faults["cells"][cell]])) for cell in np.flatnonzero(own)}
        assert len(cells) == own.sum() and cells <= faces and len(cells) > 0.9 * len(faces)
        lost = re.search(rf"Fault '{name}' has no cell on (\d+) face", said)
        assert (int(lost[1]) if lost else 0) == len(faces) - len(cells)
        assert set(faults["on_cells"]["aperture"][own]) <= set(mesh.fault_properties["aperture"][rows])


def test_the_faces_that_geos_loses_along_a_tip_line_are_told(tmp_path):
    mesh = sm.mesh_volume(boxed(blind=np.s_[3, 1:6, 1:4]), sites=200)
    changes = sm.write(mesh, path := tmp_path / "m.vtm", solver="geos")["changes"]
    lost = len(group_rows(mesh, "blind")) - len(read_with_vtk(path)["faults"]["cells"])
    assert lost and f"Fault 'blind' has no cell on {lost} face" in changes[1]


def test_geos_gets_a_well_as_one_polyline(tmp_path):
    """VTKWellGenerator.cpp reads only the first."""
    sm.write(mesh := faulted(), tmp_path / "m.vtm", solver="geos_faults")
    well = read_with_vtk(tmp_path / "m_well_1.vtp")
    assert np.array_equal(well["points"][well["cells"]], mesh.points[mesh.wells["well 1"]][None])


def test_code_aster_tells_groups_apart_by_eight_letters(tmp_path):
    mesh = faulted()
    mesh = mesh.replace(regions=tuple(RegionName(f"sandstone_block_{k}") for k in range(len(mesh.regions))))
    sm.write(mesh, path := tmp_path / "m.msh", solver="code_aster")
    names = list(meshio.read(path, "gmsh").field_data)
    assert all(one[:8].upper() != other[:8].upper() for one, other in combinations(names, 2))
    assert {*(own["id"] for own in legend(path)["regions"]), *legend(path)["groups"].values()} == set(names)


def test_dxf_layers_have_the_names_that_r12_allows(tmp_path):
    model = g.dying_fault(cells=4)
    names = ["Top Sand (v2)", "top sand (v2)", "a" * 40, "A" * 41, "F-1", "x.y", "n#", "50%"]
    model = model.replace(
        surfaces=tuple(replace(own, name=name) for own, name in zip(model.surfaces, names, strict=True))
    )
    sm.write(model, path := tmp_path / "m.dxf")
    layers = {face.dxf.layer.upper() for face in ezdxf.readfile(path).modelspace()}
    assert len(layers) == len(names) and all(re.fullmatch(r"[A-Z0-9$_-]{1,31}", layer) for layer in layers)
    assert sm.read(path).names == names
