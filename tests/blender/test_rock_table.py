"""The table of layers and regions: what is typed there reaches the cells."""

import bpy
import numpy as np
import pytest
from scene_helpers import add, head, ops, record
from sidebar_drawing import drawn

from stratamesh.operators.base import LongAction
from stratamesh.operators.rock_table import add_rock_rows, rock_at
from stratamesh.operators.sidebar import from_sidebar, model_settings
from stratamesh.scene import layers, records, volumes
from stratamesh.steps import automatic
from stratamesh.verbs.volume import MESH_VOLUME

LAYERS = ["Cover", "Shale", "Sandstone", "Basement"]


@pytest.fixture(autouse=True)
def model(empty_scene, example, monkeypatch):
    monkeypatch.setattr(LongAction, "from_button", True)
    add(example)


def rows(column, name=""):
    add_rock_rows()
    ops.show_column(column=column, name=name)
    return {rock_at(row).name: row for row in drawn("rock").of("prisms" if column == "prisms" else "value")}


def test_layers_are_listed_from_the_top_with_their_regions_on_request(example):
    assert list(rows("size")) == LAYERS
    assert list(rows("sublayers")) == [*LAYERS, "*"]
    head().stratamesh_rock.regions = True
    assert list(rows("size"))[:5] == ["Cover", "Cover east", "Cover graben", "Cover west", "Shale"]
    assert set(rows("size")) == {*LAYERS, *example.regions.names}


def test_a_tunnel_has_its_row_before_it_is_meshed():
    ops.add_tunnel(name="Drive")
    ops.add_well()
    assert list(rows("property", "k")) == [*LAYERS, "Drive", "*"]


def test_properties_and_sublayers_reach_the_cells():
    settings = model_settings(bpy.context, "volume")
    settings.cells, settings.target, settings.sites = "layered", "sites", 60
    permeability = rows("property", "permeability")
    permeability["*"].value, permeability["Sandstone"].value, permeability["Shale"].value = "1e-18", "2.5e-13", "7"
    permeability["Shale"].value = ""
    assert [row.value for row in permeability.values()] == ["", "", "2.5e-13", "", "1e-18"]
    sublayers = rows("sublayers")
    sublayers["Shale"].value, sublayers["Cover"].value = "3", "1.5"
    ops.mesh_volume()
    cells = volumes.shown(bpy.context)
    assert records.load(cells, records.HISTORY)["steps"][-1]["sublayers"] == {"*": 1, "Shale": 3}
    mesh = volumes.read_volume(cells)
    layer = np.array([region.layer for region in mesh.regions])[mesh.region]
    np.testing.assert_array_equal(mesh.properties["permeability"], np.where(layer == "Sandstone", 2.5e-13, 1e-18))

    shale = rows("size")["Shale"]
    shale.color = (1, 0, 0)
    assert [1, 0, 0] in [color for _, color in records.load(cells, records.LEGEND)["entries"]]
    shale.shown = False
    assert set(layer[[own.value for own in cells.data.attributes["cell"].data]]) == set(LAYERS) - {"Shale"}


def test_prisms_are_forced_or_forbidden_and_never_both():
    prisms = rows("prisms")
    assert any("no effect" in text for text in drawn("rock").labels)
    model_settings(bpy.context, "volume").cells = "mixed"
    for name, choice in (("Shale", "no_prisms"), ("Shale", "prisms"), ("Cover", "no_prisms"), ("Basement", "auto")):
        prisms[name].prisms = choice
    assert [row.prisms for row in prisms.values()] == ["no_prisms", "prisms", "auto", "auto"]
    taken = from_sidebar(bpy.context, MESH_VOLUME, MESH_VOLUME.options, {})
    assert taken == {"cells": "mixed", "prisms": '["Shale"]', "no_prisms": '["Cover"]'}


def test_a_renamed_layer_keeps_its_size_its_properties_and_its_colour():
    rows("size")["Shale"].value = "40"
    rows("property", "Shale")["Shale"].value = "0.3"
    rows("name")["Shale"].color = (1, 0, 0)
    rows("name")["Shale"].value = "Clay; soft"
    ops.rename()
    assert "Clay; soft" in {region["layer"] for region in record(records.QUALITY)["regions"]}
    assert rows("size")["Clay; soft"].value == "40" and rows("property", "Shale")["Clay; soft"].value == "0.3"
    assert layers.color_of(head(), "Clay; soft") == (1, 0, 0)
    assert not any(row.value for row in rows("name").values())


def test_mesh_everything_takes_the_table(monkeypatch):
    monkeypatch.setattr(automatic, "_MOST_SITES", 300)
    rows("property", "porosity")["*"].value = "0.25"
    rows("prisms")["Shale"].prisms = "no_prisms"
    ops.mesh_everything()
    mesh = volumes.read_volume(volumes.shown(bpy.context))
    assert set(mesh.properties["porosity"]) == {0.25}
    step = records.load(volumes.shown(bpy.context), records.HISTORY)["steps"][-1]
    assert (step["cells"], step["prisms"]) == ("mixed", {"Shale": False})


def test_an_export_warns_of_properties_that_were_typed_after_meshing(tmp_path, capfd):
    def warns():
        ops.export_cells(filepath=str(tmp_path / "cells.vtu"))
        return "do not have 'porosity' as Layers shows it" in capfd.readouterr().out

    settings = model_settings(bpy.context, "volume")
    settings.target, settings.sites = "sites", 300
    rows("property", "porosity")["*"].value = "0.25"
    ops.mesh_volume()
    assert not warns()
    rows("property", "porosity")["Shale"].value = "0.05"
    assert warns()
    ops.set_properties()
    assert not warns()
