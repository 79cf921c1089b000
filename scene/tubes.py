"""The modifier that adds faults and wells to a cut-away. Its nodes keep lines round, whatever the exaggeration."""

from typing import Any

import bpy
from bpy.types import Object

from . import attributes, records

# Attributes of the added mesh. DRAWN is on faces: 0 on those of cells, and else one of these two.
DRAWN, SHEET, TUBE = "drawn", 1, 2
IS_TUBE, RADIUS, TUBE_COLOR = "tube", "radius", "tube_color"  # on the edges to thicken, and on their vertices
_MODIFIER = "Faults and Wells"
_SIDES = 6  # of a tube: it is a few pixels wide


def added_to(obj: Object) -> Object | None:
    """The object, in no collection, whose mesh is added to this one's."""
    group: Any = getattr(obj.modifiers.get(_MODIFIER), "node_group", None)
    node = group.nodes.get(_MODIFIER) if group else None
    return node.inputs["Added"].default_value if node else None


def add_to(obj: Object, added: Object | None) -> None:
    """Each object's own small tree names what is added, since versions of Blender set a modifier's inputs unalike."""
    if modifier := obj.modifiers.get(_MODIFIER):
        own = getattr(modifier, "node_group", None)
        obj.modifiers.remove(modifier)
        if own and not own.users:
            bpy.data.node_groups.remove(own)
    if added is None:
        return
    tree = _tree(added.name)
    given, shared, result = (tree.nodes.new(own) for own in ("NodeGroupInput", "GeometryNodeGroup", "NodeGroupOutput"))
    shared.name, shared.node_tree = _MODIFIER, _group()
    shared.inputs["Added"].default_value = added
    given.location, result.location = (-250, 0), (250, 0)
    tree.links.new(given.outputs[0], shared.inputs[0])
    tree.links.new(shared.outputs[0], result.inputs[0])
    made: Any = obj.modifiers.new(_MODIFIER, "NODES")
    made.node_group = tree


def _tree(name: str) -> Any:
    tree: Any = bpy.data.node_groups.new(name, "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    return tree


def _group() -> Any:
    for known in bpy.data.node_groups:
        if records.VIEW in known:
            return known
    group = _tree(f"Stratamesh {_MODIFIER}")
    records.store(group, records.VIEW, {"shows": "faults_and_wells"})
    group.interface.new_socket("Added", in_out="INPUT", socket_type="NodeSocketObject")
    _fill(group)
    return group


def _fill(group: Any) -> None:
    from .colors import material

    def node(kind: str, inputs: dict[Any, Any], **settings: Any) -> Any:
        made = group.nodes.new(kind if "Node" in kind else f"GeometryNode{kind}")
        made.location = (200 * len(group.nodes), 0)
        for name, value in settings.items():
            setattr(made, name, value)
        for name, value in inputs.items():
            for own in value if isinstance(value, list) else [value]:
                if isinstance(own, bpy.types.NodeSocket):
                    group.links.new(own, made.inputs[name])
                else:
                    made.inputs[name].default_value = own
        return made.outputs

    def named(name: str, sort: str) -> Any:
        return node("InputNamedAttribute", {"Name": name}, data_type=sort)["Attribute"]

    def stored(geometry: Any, name: str, value: Any, sort: str, domain: str) -> Any:
        inputs = {"Geometry": geometry, "Name": name, "Value": value}
        return node("StoreNamedAttribute", inputs, data_type=sort, domain=domain)[0]

    given = node("NodeGroupInput", {})
    added = node("ObjectInfo", {"Object": given["Added"]})["Geometry"]
    scale = node("ObjectInfo", {"Object": node("SelfObject", {})[0]})["Scale"]
    lines, sheets = node("SeparateGeometry", {0: added, 1: named(IS_TUBE, "BOOLEAN")}, domain="EDGE")
    curves = node("MeshToCurve", {0: node("Transform", {0: lines, "Scale": scale})[0]})[0]
    ring = node("CurvePrimitiveCircle", {"Resolution": _SIDES})["Curve"]
    width = {"Scale": named(RADIUS, "FLOAT")} if bpy.app.version >= (4, 5) else {}  # before, the radius counted unasked
    tubes = node("CurveToMesh", {0: curves, 1: ring, **width})[0]
    back = node("ShaderNodeVectorMath", {0: (1, 1, 1), 1: scale}, operation="DIVIDE")[0]
    tubes = node("Transform", {0: tubes, "Scale": back})[0]
    tubes = stored(tubes, attributes.COLOR, named(TUBE_COLOR, "FLOAT_COLOR"), "BYTE_COLOR", "CORNER")
    tubes = stored(stored(tubes, DRAWN, TUBE, "INT", "FACE"), "cell", -1, "INT", "FACE")
    tubes = node("SetMaterial", {0: tubes, "Material": material()})[0]
    # The last link is joined first, and the first mesh says which attribute is the colour.
    node("NodeGroupOutput", {0: node("JoinGeometry", {0: [tubes, sheets, given["Geometry"]]})[0]})
