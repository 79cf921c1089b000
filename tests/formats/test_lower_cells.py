"""OpenGeoSys solves flow along faults and wells that are cells of lower dimension."""

import json

import generated as g
import meshio
import numpy as np
import pytest
from preset_meshes import faulted, group_rows, mixed
from solver_runs import run

import stratamesh as sm

PROJECT = """<?xml version="1.0"?>
<OpenGeoSysProject>
<meshes><mesh>m.vtu</mesh><mesh>m_{high}.vtu</mesh><mesh>m_{low}.vtu</mesh></meshes>
<processes><process><name>flow</name><type>LIQUID_FLOW</type><integration_order>2</integration_order>
<process_variables><process_variable>pressure</process_variable></process_variables>
<specific_body_force>0 0 0</specific_body_force>
<aperture_size><parameter>aperture</parameter></aperture_size></process></processes>
<media><medium id="{materials}"><phases><phase><type>AqueousLiquid</type><properties>
<property><name>viscosity</name><type>Constant</type><value>1</value></property>
<property><name>density</name><type>Constant</type><value>1</value></property></properties></phase></phases><properties>
<property><name>permeability</name><type>Parameter</type><parameter_name>k</parameter_name></property>
<property><name>reference_temperature</name><type>Constant</type><value>293</value></property>
<property><name>porosity</name><type>Constant</type><value>0.1</value></property>
<property><name>storage</name><type>Constant</type><value>0</value></property></properties></medium></media>
<time_loop><processes><process ref="flow"><nonlinear_solver>picard</nonlinear_solver>
<convergence_criterion><type>DeltaX</type><norm_type>NORM2</norm_type><abstol>1e-6</abstol></convergence_criterion>
<time_discretization><type>BackwardEuler</type></time_discretization>
<time_stepping><type>SingleStep</type></time_stepping></process></processes>
<output><type>VTK</type><prefix>result</prefix><suffix>_{{:timestep}}</suffix><data_mode>Ascii</data_mode>
<variables/></output></time_loop>
<parameters><parameter><name>zero</name><type>Constant</type><value>0</value></parameter>
<parameter><name>one</name><type>Constant</type><value>1</value></parameter>
<parameter><name>k</name><type>MeshElement</type><field_name>k</field_name></parameter>{aperture}</parameters>
<process_variables><process_variable><name>pressure</name><components>1</components><order>{order}</order>
<initial_condition>zero</initial_condition><boundary_conditions>
<boundary_condition><mesh>m_{high}</mesh><type>Dirichlet</type><parameter>one</parameter></boundary_condition>
<boundary_condition><mesh>m_{low}</mesh><type>Dirichlet</type><parameter>zero</parameter></boundary_condition>
</boundary_conditions></process_variable></process_variables>
<nonlinear_solvers><nonlinear_solver><name>picard</name><type>Picard</type><max_iter>5</max_iter>
<linear_solver>direct</linear_solver></nonlinear_solver></nonlinear_solvers>
<linear_solvers><linear_solver><name>direct</name><eigen><solver_type>SparseLU</solver_type></eigen></linear_solver>
</linear_solvers></OpenGeoSysProject>
"""
ON_CELLS = "<parameter><name>aperture</name><type>MeshElement</type><field_name>aperture</field_name></parameter>"
BY_MATERIAL = """<parameter><name>aperture</name><type>Group</type><group_id_property>MaterialIDs</group_id_property>
{}</parameter>"""


def flow(mesh, folder, high, low, sections=None):
    """The flow from one side to another under a unit fall of pressure. `sections` go to the groups that they name."""
    sm.write(mesh, folder / "m.vtu", solver="ogs_faults")
    materials = json.loads((folder / "m_ids.json").read_text())["materials"]
    sizes = [1.0] * len(mesh.regions) + [(sections or {}).get(word) for word in materials]
    listed = "".join(
        f"<index_values><index>{k}</index><value>{own}</value></index_values>" for k, own in enumerate(sizes)
    )
    aperture, ids = BY_MATERIAL.format(listed) if sections else ON_CELLS, ",".join(map(str, range(len(sizes))))
    (folder / "flow.prj").write_text(
        PROJECT.format(high=high, low=low, materials=ids, aperture=aperture, order=mesh.order)
    )
    run("ogs", "flow.prj", folder=folder)
    at_nodes = meshio.read(folder / "result_1.vtu").point_data["VolumetricFlowRate"].ravel()
    return abs(at_nodes[meshio.read(folder / f"m_{high}.vtu").point_data["bulk_node_ids"].ravel()].sum())


def dipping_fault(thickness):
    """It strikes north, and moves 300 east over the 500 of its depth. It offsets a level layer."""
    heights = [-500.0, -400, -400 + thickness, -200, -200 + thickness, 0]
    u, y, z = np.meshgrid([0, 0.5, 1], np.linspace(0, g.LENGTH, 3), heights, indexing="ij")
    grid = np.stack([g.WIDTH * u - (u == 0.5) * 0.6 * (z + 250), y, z], axis=-1)
    parts = [(f"h{k}", "horizon", [g.grid_soup(grid[:2, :, 3 + k]), g.grid_soup(grid[1:, :, 1 + k])]) for k in range(2)]
    sides = grid[0], grid[-1], grid[:, 0], grid[:, -1], grid[:, :, 0], grid[:, :, -1]
    parts += [(f"side{k}", "boundary", [g.grid_soup(side)]) for k, side in enumerate(sides)]
    return g.from_soups([*parts, ("F", "fault", [g.grid_soup(grid[1])])])


@pytest.mark.parametrize("options", [{}, {"cells": "mixed"}, {"order": 2}], ids=str)
def test_flow_along_a_conductive_fault(options, tmp_path):
    """Rock and fault conduct side by side, and the fault carries 85% of the flow."""
    mesh = sm.mesh_volume(dipping_fault(20 if "cells" in options else 100), sites=250, **options)
    assert bool(len(mesh.wedges)) == ("cells" in options)
    rock, fault, aperture = 1e-3, 500.0, 0.01
    on_fault = np.where(np.isin(np.arange(len(mesh.faces)), group_rows(mesh, "F")), 1.0, np.nan)
    values = {"k": fault * on_fault, "aperture": aperture * on_fault}
    mesh = mesh.replace(properties={"k": np.full(len(mesh), rock)}, fault_properties=values)
    exact = (rock * g.WIDTH * g.DEPTH + fault * aperture * np.hypot(300, 500)) / g.LENGTH
    assert flow(mesh, tmp_path, "south", "north") == pytest.approx(exact, rel=1e-8)


def test_flow_down_a_well(tmp_path):
    wells = {"well": [(300, 300, 10), (600, 500, -510)]}
    mesh = sm.mesh_volume(g.layer_cake(lambda u, v: [-200.0], cells=2), sites=200, wells=wells)
    length = g.DEPTH / 520 * np.linalg.norm([300, 200, 520])
    exact = g.WIDTH * g.LENGTH / g.DEPTH + 3e6 / length
    mesh = mesh.replace(properties={"k": np.ones(len(mesh))})
    assert flow(mesh, tmp_path, "top", "bottom", {"well": 3e6}) == pytest.approx(exact, rel=1e-8)


def test_the_rock_keeps_its_numbers_and_a_fault_takes_its_own_values(tmp_path):
    mesh = mixed()
    rows = group_rows(mesh, "fault")
    on_fault = np.where(np.isnan(mesh.fault_properties["aperture"]), np.nan, 7.0)
    mesh = mesh.replace(fault_properties={**mesh.fault_properties, "k": on_fault, "friction": on_fault})
    sm.write(mesh, tmp_path / "m.vtu", solver="ogs_faults")
    read, legend = meshio.read(tmp_path / "m.vtu"), json.loads((tmp_path / "m_ids.json").read_text())
    values = {name: np.concatenate(own) for name, own in read.cell_data.items()}
    assert np.array_equal(values["MaterialIDs"][: len(mesh)], mesh.region) and values["MaterialIDs"].dtype == np.int32
    fault = values["MaterialIDs"] == legend["materials"]["fault"]
    assert sorted(values["aperture"][fault]) == sorted(mesh.fault_properties["aperture"][rows])
    assert (values["aperture"][~fault] == 1).all() and np.isnan(values["friction"][~fault]).all()
    assert (values["k"][fault] == 7 * np.eye(3).ravel()).all() and np.isfinite(values["porosity"]).all()
    back = sm.read(tmp_path / "m.vtu")
    assert np.array_equal(back.nodes, mesh.nodes) and "friction" not in back.properties


def test_a_split_fault_stays_a_gap_and_a_shared_edge_is_one_cell(tmp_path):
    mesh = faulted(split_faults=("splay",))
    trunk = mesh.wells["well 1"]
    sm.write(mesh.replace(wells={"short": trunk[:4], "long": trunk}), tmp_path / "m.vtu", solver="ogs_faults")
    assert list(json.loads((tmp_path / "m_ids.json").read_text())["materials"]) == ["main", "short", "long"]
    assert len(meshio.read(tmp_path / "m.vtu").cells_dict["line"]) == len(trunk) - 1
