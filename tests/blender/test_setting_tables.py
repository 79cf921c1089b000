"""Every option has a field, a table or a button, and none needs typed JSON or semicolons."""

import json

import bpy
import pytest
from scene_helpers import add, head, ops
from sidebar_drawing import drawn

from stratamesh.operators.properties import fields_of
from stratamesh.operators.sidebar import Settings, from_sidebar, group_of, model_settings, pass_on
from stratamesh.operators.table_text import is_table, parsed
from stratamesh.verbs import VERBS, values

# What is given by other means than its own field: the button or the field that does it.
OTHERWISE = {
    "contacts": "stratamesh.find_contacts",
    "hard": "stratamesh.toggle_hard",
    "surfaces": "active_only",
    "at": "stratamesh.drag",  # or the 3D cursor
    "count": "stratamesh.perturbed_volumes",  # in its file browser
    **dict.fromkeys(("kinds", "kind", "name"), "kind"),  # in the list of surfaces, whose names are their objects'
    **dict.fromkeys(("ages", "age"), "age"),
    **dict.fromkeys(("line", "level", "normal", "point"), "stratamesh.section"),  # which follows its handle
    "color_by": "stratamesh.section",  # which is coloured as its model is
    "box": "stratamesh.propose_domain",
}


def volume():
    return model_settings(bpy.context, "volume")


def passed(verb, name):
    """The value that the verb's operator gets."""
    field = next(field for option in VERBS[verb].options for field in fields_of(option) if field.name == name)
    return parsed(field, from_sidebar(bpy.context, VERBS[verb], VERBS[verb].options, {}).get(name, ""))


def takes_a_path(group, name):
    """The others pick an object, which Import makes of a file."""
    return isinstance(getattr(model_settings(bpy.context, group), name), str)


def drawings(example):
    """With each switch, choice and field that others depend on turned in turn."""
    root = add(example)
    yield drawn()
    for group in root.stratamesh_settings.bl_rna.properties:
        settings = getattr(root.stratamesh_settings, group.identifier)
        for name in settings.stored if isinstance(settings, Settings) else ():
            own = settings.bl_rna.properties[name]
            if own.type == "ENUM" and not own.is_enum_flag:
                tries = own.enum_items.keys()
            elif own.type == "BOOLEAN":
                tries = [not own.default]
            else:
                tries = {"STRING": ["x"], "FLOAT": [1.0]}.get(own.type, []) * (name in DECIDING)
            for value in tries:
                setattr(settings, name, value)
                yield drawn()
            settings.property_unset(name)


DECIDING = {option.suits.option for verb in VERBS.values() for option in verb.options if option.suits}


def test_every_option_is_reachable_and_none_is_typed_as_a_list(example):
    fields, tables, browsed, others = set(), set(), set(), set()
    for drawing in drawings(example):
        fields |= {(data.group, name) for data, name in drawing.fields if isinstance(data, Settings)}
        others |= {name for _, name in drawing.fields} | {button.operator for button in drawing.buttons}
        for button in (own for own in drawing.buttons if hasattr(own, "field")):
            (browsed if button.operator == "stratamesh.browse" else tables).add((button.group, button.field))
    missing = []
    for verb in (verb for verb in VERBS.values() if "operator" in verb.offered):
        for option in verb.options:
            for field in (own for own in fields_of(option) if not own.name.endswith("_exact")):
                key = group_of(verb, option), field.name
                assert not (is_table(field) and key in fields), key
                if key not in (tables if is_table(field) else fields) and OTHERWISE.get(option.name) not in others:
                    missing.append(f"{verb.name}.{field.name}")
                elif isinstance(field.value, values.Files) and takes_a_path(*key) and key not in browsed:
                    missing.append(f"a browse button for {verb.name}.{field.name}")
    assert not missing


def test_a_table_of_values_keeps_any_name_and_every_digit(example):
    add(example)
    for _ in range(3):
        drawn("cell_sizes").press("add_row", field="surface_sizes")()
    assert not passed("mesh_volume", "surface_sizes")
    first, second, third = drawn("cell_sizes").of("key")
    assert [first.key, second.key, third.key] == [
        name for name in example.names if name in json.loads(volume().surface_sizes)
    ]
    first.key, first.value, third.value = 'F=1; "東"', "0.123456789012", "1e2"
    second.key = third.key  # taken
    for refused in ("-5", "ten", "nan", "1 2 3"):
        third.value = refused
    assert passed("mesh_volume", "surface_sizes") == {'F=1; "東"': 0.123456789012, third.key: 100}
    assert second.key != third.key and third.value == "100"
    first.key = ""
    assert list(passed("mesh_volume", "surface_sizes").values()) == [100]


def test_a_scripts_text_shows_as_rows_or_else_as_it_is(example):
    add(example)
    bpy.context.scene.stratamesh_volume.region_sizes = "Sand=25; Shale = 7.5"
    assert [(row.key, row.value) for row in drawn("cell_sizes").of("key")] == [("Sand", "25"), ("Shale", "7.5")]
    volume().region_sizes = "Sand=fine"
    assert drawn("cell_sizes").of("region_sizes")


def test_names_keep_their_order(example):
    add(example)
    for _ in range(2):
        drawn("seal_column").press("add_row")()
    upper, lower = passed("seal", "column")
    assert {example.surfaces[example.index(name)].kind for name in (upper, lower)} == {"horizon"}
    drawn("seal_column").press("raise_row", 1)()
    assert passed("seal", "column") == [lower, upper]


def test_properties_are_made_of_rows(example, tmp_path):
    add(example)
    (grid := tmp_path / "vp; 1.nc").touch()
    new = drawn().press("add_property", group="volume")
    new(name="k", form="rock")
    new(name="k", form="bedding", within="Top Shale")
    new(name="flow", form="vector")
    new(name="vp", form="grid")
    with pytest.raises(RuntimeError, match="already"):
        new(name="k", form="rock")
    rows = volume().cell_properties_rows
    rows[0].value, rows[1].value, rows[2].value, rows[3].value = "1e-18", "1e-13", "0.1 * k0", "1, 0, 0"
    drawn().press("browse", group="volume", field="cell_properties")(filepath=str(grid))
    assert passed("mesh_volume", "cell_properties") == {
        "k": {"*": 1e-18, "Top Shale": {"along": 1e-13, "across": "0.1 * k0"}},
        "flow": {"vector": [1, 0, 0]},
        "vp": {"grid": str(grid)},
    }
    drawn().press("remove_row", entry='["k", "Top Shale"]')()
    assert passed("mesh_volume", "cell_properties")["k"] == {"*": 1e-18}
    source = head()
    pass_on([source], add(example))
    assert [row.value for row in volume().cell_properties_rows][:2] == ["1e-18", "1 0 0"]


def test_browsing_takes_only_a_file_that_is_there(example, tmp_path):
    add(example)
    with pytest.raises(RuntimeError, match="There is no file"):
        ops.browse(group="volume", field="wells", filepath=str(tmp_path / "wells.csv"))
    (tmp_path / "wells.csv").touch()
    drawn().press("browse", field="wells")(filepath=str(tmp_path / "wells.csv"))
    assert volume().wells == str(tmp_path / "wells.csv")
