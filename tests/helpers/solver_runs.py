"""Run real simulators on written meshes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest

OGS_PROJECT = """<?xml version="1.0"?>
<OpenGeoSysProject>
<meshes><mesh>{stem}.vtu</mesh><mesh>{stem}_top.vtu</mesh><mesh>{stem}_bottom.vtu</mesh></meshes>
<processes><process><name>flow</name><type>STEADY_STATE_DIFFUSION</type><integration_order>2</integration_order>
<process_variables><process_variable>head</process_variable></process_variables></process></processes>
<media>{media}</media>
<time_loop><processes><process ref="flow"><nonlinear_solver>picard</nonlinear_solver>
<convergence_criterion><type>DeltaX</type><norm_type>NORM2</norm_type><abstol>1e-6</abstol></convergence_criterion>
<time_discretization><type>BackwardEuler</type></time_discretization>
<time_stepping><type>SingleStep</type></time_stepping></process></processes>
<output><type>VTK</type><prefix>result</prefix><suffix>_{{:timestep}}</suffix><data_mode>Ascii</data_mode>
<variables><variable>head</variable></variables></output></time_loop>
<parameters><parameter><name>zero</name><type>Constant</type><value>0</value></parameter>
<parameter><name>one</name><type>Constant</type><value>1</value></parameter></parameters>
<process_variables><process_variable><name>head</name><components>1</components><order>1</order>
<initial_condition>zero</initial_condition><boundary_conditions>
<boundary_condition><mesh>{stem}_top</mesh><type>Dirichlet</type><parameter>one</parameter></boundary_condition>
<boundary_condition><mesh>{stem}_bottom</mesh><type>Dirichlet</type><parameter>zero</parameter></boundary_condition>
</boundary_conditions></process_variable></process_variables>
<nonlinear_solvers><nonlinear_solver><name>picard</name><type>Picard</type><max_iter>5</max_iter>
<linear_solver>direct</linear_solver></nonlinear_solver></nonlinear_solvers>
<linear_solvers><linear_solver><name>direct</name><eigen><solver_type>SparseLU</solver_type></eigen></linear_solver>
</linear_solvers></OpenGeoSysProject>
"""
OGS_MEDIUM = """<medium id="{}"><phases/><properties>
<property><name>diffusion</name><type>Constant</type><value>{}</value></property>
<property><name>reference_temperature</name><type>Constant</type><value>293</value></property></properties></medium>"""


def run(program, *arguments, folder):
    """Skips if the program is not installed, except in CI."""
    found = shutil.which(program, path=os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]))
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
    done = subprocess.run([found, *map(str, arguments)], cwd=folder, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def ogs_heads(path, conductivities, order=1):
    """The steady head at each node, with 1 at the top and 0 at the bottom. One conductivity a region."""
    media = "".join(OGS_MEDIUM.format(*row) for row in enumerate(conductivities))
    project = OGS_PROJECT.format(stem=path.stem, media=media).replace("<order>1", f"<order>{order}")
    (path.parent / "flow.prj").write_text(project.replace("<integration_order>2", f"<integration_order>{order + 1}"))
    run("ogs", "flow.prj", folder=path.parent)
    meshio._mesh.topological_dimension.update(pyramid13=3, wedge15=3)  # meshio 5.3 lacks these
    return meshio.read(path.parent / "result_1.vtu").point_data["head"].ravel()


def ccx_stresses(path, steps):
    """Six stresses at each integration point, with E = 1000 and Poisson's ratio 0.25."""
    material = "*MATERIAL, NAME=ROCK\n*ELASTIC\n1000., 0.25\n*SOLID SECTION, ELSET=EALL, MATERIAL=ROCK"
    job = f"*INCLUDE, INPUT={path.name}\n{material}\n*STEP\n*STATIC\n{steps}\n*EL PRINT, ELSET=EALL\nS\n*END STEP\n"
    (path.parent / "job.inp").write_text(job)
    assert "*ERROR" not in (said := run("ccx", "job", folder=path.parent)), said
    return np.loadtxt(path.parent / "job.dat", skiprows=3)[:, 2:8]
