"""What the panels offer at each stage, the list of surfaces, and the manual."""

import re
import webbrowser
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import bpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scene_helpers import add, head, ops, surface
from sidebar_drawing import drawn, panels

from stratamesh.panels.short_names import told_apart
from stratamesh.scene import members, volumes


def test_with_cells_the_cut_comes_second_and_edit_looks_inside(example):
    add(example)
    assert sum(text.startswith("Next:") for text in drawn().labels) == 1
    ops.mesh_volume(cells="layered", sites=60, hide_input=True)
    assert not any(text.startswith("Next:") for text in drawn().labels)
    tops = [cls.__name__ for cls in panels() if not hasattr(cls, "bl_parent_id") and cls.bl_label != "Result"]
    assert tops[:2] == ["STRATAMESH_PT_data", "STRATAMESH_PT_view"]
    assert drawn("view").of("position") and "Shale" in " ".join(drawn("view").labels)
    drawn("edit").press("toggle_walls")()
    assert not volumes.shown(bpy.context)
    inner = [own.name for own in example.surfaces if own.kind != "boundary"]
    assert [obj.name for obj in members.surfaces_of(head()) if obj.visible_get()] == inner


def test_a_click_in_the_list_selects_a_surface_and_its_eye_keeps_the_model(example):
    add(example)
    root = add(example)
    assert drawn("surfaces").labels[: len(example.names)] == list(example.names)
    fault = surface("West fault")
    fault.stratamesh.shown = False
    bpy.context.window_manager.stratamesh_surfaces.active = bpy.context.scene.objects.find(fault.name)
    assert bpy.context.active_object == fault and set(bpy.context.selected_objects) == {fault, root}
    assert [own.id_data for own in drawn("surfaces").of("kind")] == [fault]
    root.select_set(False)
    fault.stratamesh.shown = False
    assert head() == root and not fault.visible_get()


def test_long_names_keep_the_words_in_which_they_differ():
    names = [f"Drogon_2020_{sort}_{own}_depth_from_seismic_final" for sort in ("Fault", "Top") for own in ("F1", "F12")]
    short = told_apart((*names, "Base"), 20)
    assert short.pop("Base") == "Base" and max(map(len, short.values())) <= 20
    assert [re.findall(r"Fault|Top|F\d+", text) for text in short.values()] == [
        [sort, own] for sort in ("Fault", "Top") for own in ("F1", "F12")
    ]


def test_a_shared_start_gives_way_to_the_word_that_tells():
    names = ("voi_top", "skua_model_1_horizon", *(f"skua_model_fault_{own}_ts" for own in ("Cornflower", "Cadetblue")))
    short = told_apart(names, 16)
    assert max(map(len, short.values())) <= 16 and "Cornflower" in short[names[2]] and "Cadetblue" in short[names[3]]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.sets(st.lists(st.sampled_from(["Top_", "top", "F", "12", "東", " ", "Volantis"]), min_size=1).map("".join)))
def test_no_two_names_are_cut_to_the_same(names):
    assert len(set(told_apart(tuple(names), 12).values())) == len(names)


def test_the_manual_opens_and_its_links_lead_somewhere(monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", lambda address: opened.append(address) or True)
    ops.open_manual()
    ops.open_manual(page="sealing")
    first, sealing = (Path(url2pathname(urlsplit(address).path)) for address in opened)
    assert "<table>" in sealing.read_text("utf-8")
    for page in (first, *sealing.parent.glob("*.html")):
        for link in re.findall(r'(?:href|src)="(?![a-z]+:)([^"]*)"', page.read_text("utf-8")):
            name, _, anchor = unquote(link).partition("#")
            target = (page.parent / (name or page.name)).resolve()
            if target == first or target.is_relative_to(sealing.parent):  # others are of the source
                assert target.exists(), (page.name, link)
                assert not anchor or f'id="{anchor}"' in target.read_text("utf-8"), (page.name, link)
    with pytest.raises(RuntimeError, match="no page 'absent'"):
        ops.open_manual(page="absent")
