"""Draw the sidebar without a window, and keep what was drawn."""

from types import SimpleNamespace

import bpy

from stratamesh.panels import registration

_NESTING = ("row", "column", "split", "box", "grid_flow", "column_flow")


class Drawing:
    """Stands for every layout. Like Blender's, it refuses a property or an operator that does not exist."""

    def __init__(self):
        self.fields, self.buttons, self.labels = [], [], []

    def __getattr__(self, name):
        return lambda *arguments, **options: self if name in _NESTING else None

    def label(self, text="", **_):
        self.labels.append(text)

    def prop(self, data, name, **_):
        assert name in data.bl_rna.properties, name
        self.fields.append((data, name))

    prop_search = prop_enum = lambda self, data, name, *_, **__: self.prop(data, name)

    def operator(self, name, *_, **options):
        family, _, own = name.partition(".")
        getattr(getattr(bpy.ops, family), own).get_rna_type()
        self.buttons.append(SimpleNamespace(operator=name, label=options.get("text", "")))
        return self.buttons[-1]

    operator_menu_enum = operator

    def template_list(self, kind, _, data, items, active_data, active, **__):
        cls = getattr(bpy.types, kind)
        own = SimpleNamespace(bitflag_filter_item=1, filter_name="")
        flags, order = cls.filter_items(own, bpy.context, data, items)
        listed = [(order[k] if order else k, item) for k, item in enumerate(getattr(data, items)) if flags[k]]
        for _, item in sorted(listed, key=lambda pair: pair[0]):
            cls.draw_item(own, bpy.context, self, data, item, 0, active_data, active)

    def of(self, name):
        """The data of each field of this name, from the top down."""
        return [data for data, own in self.fields if own == name]

    def press(self, operator, number=0, **wanted):
        matching = [own for own in self.buttons if own.operator == f"stratamesh.{operator}"]
        button = [own for own in matching if wanted.items() <= vars(own).items()][number]
        options = {name: value for name, value in vars(button).items() if name not in ("operator", "label")}
        return lambda **more: getattr(bpy.ops.stratamesh, operator)(**options, **more)


def panels():
    return [cls for cls in registration._registered if issubclass(cls, bpy.types.Panel)]


def drawn(*names):
    """The panels of these names, such as "cells"; by default all."""
    drawing = Drawing()
    for panel in panels():
        wanted = not names or panel.__name__.removeprefix("STRATAMESH_PT_") in names
        if wanted and (not hasattr(panel, "poll") or panel.poll(bpy.context)):
            own = SimpleNamespace(layout=drawing, bl_label=panel.bl_label)
            if hasattr(panel, "advise"):
                own.advise = panel.advise.__get__(own)
            panel.draw(own, bpy.context)
    return drawing
