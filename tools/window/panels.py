"""Every panel that is closed at first, with a result in it."""

import bpy

from .hands import (
    FOLDER,
    clear_scene,
    click,
    members,
    ops,
    part,
    run,
    shoot,
    unfold,
    view,
)


def survey():
    clear_scene()
    raw, sm = part("steps.raw_example").raw_example(), part("model.survey")
    picks = sm.Survey([sm.PointSet("Ground", raw.part(raw.index("Top"))[0][::3])], unit="m")
    part("formats").write(picks, FOLDER / "picks.csv")
    yield from unfold("data", "survey", "seal")
    yield from run(ops.import_model, filepath=str(FOLDER / "picks.csv"))
    yield from shoot("panels_picks")
    yield from run(ops.fit_surface)
    yield from shoot("panels_fitted")


def sealing():
    clear_scene()
    yield from run(ops.load_example, raw=True)
    yield from unfold("data", "surfaces")
    yield from shoot("panels_surfaces")
    yield from unfold("seal", "seal_domain", "seal_contacts", "seal_more")
    click(ops.propose_domain)
    yield from shoot("panels_domain")
    bpy.context.scene.stratamesh_seal.domain_from = "auto"
    yield from run(ops.find_contacts)
    click(ops.show_contact, index=0)
    yield from shoot("panels_contacts")
    yield from run(ops.seal)
    yield from unfold("seal", "seal_changes", "check")
    yield from shoot("panels_sealed")


def remeshing():
    yield from run(ops.remesh, sites=4000)
    yield from run(ops.quality, color_by="QUALITY")
    yield from unfold("check", "quality", "regions")
    yield from shoot("panels_quality")
    yield from unfold("remesh", "remesh_more", "improve")
    yield from run(ops.improve)
    yield from shoot("panels_improved")
    yield from run(ops.voronoi_cells, sites=1500)
    yield from shoot("panels_voronoi")


def cells():
    click(ops.show_model, name="Graben remeshed")
    bpy.context.scene.stratamesh_volume.cells = "mixed"
    yield from run(ops.mesh_volume)
    click(ops.cut_cells, color_by="CELL_TYPE")
    yield from unfold("cells", "cell_quality")
    yield from shoot("panels_mixed")
    yield from unfold("cells", "prisms", "cell_sizes", "cells_more")
    yield from shoot("panels_cell_options")


def faults():
    click(ops.show_model, name="Graben remeshed")
    yield from unfold("faults", "faults_juxtaposition")
    bpy.context.scene.stratamesh_faults.fault = "West fault"
    yield from run(ops.juxtapose)
    yield from shoot("panels_allan")
    clear_scene()
    with bpy.context.temp_override(**view()):
        bpy.ops.mesh.primitive_grid_add(x_subdivisions=7, y_subdivisions=5, size=3000)
        bpy.ops.mesh.primitive_grid_add(size=3000, location=(400, 300, 5))
        for vertex in bpy.context.object.data.vertices:
            vertex.co.z = 12.0 * (vertex.index % 3)
        bpy.context.object.data.attributes.new("flux", "FLOAT", "FACE").data[55].value = 1.0
        bpy.ops.object.select_all(action="SELECT")
    bpy.context.scene.stratamesh_faults.attribute = "flux"
    yield from unfold("faults", "faults_transfer", "faults_convexify")
    yield from run(ops.transfer_attribute)
    yield from shoot("panels_transfer")
    yield from run(ops.corefine)
    yield from shoot("panels_corefined")
    members.set_hidden(bpy.context, [bpy.data.objects["Grid.001"]], False)
    members.select_only(bpy.context, [bpy.data.objects["Grid.001"]])
    yield from run(ops.convexify)
    yield from shoot("panels_convex")


STEPS = (survey, sealing, remeshing, cells, faults)
