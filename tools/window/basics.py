"""The first start, progress, Esc, undo, findings, leaks and the file browsers."""

import bpy

from .hands import (
    FOLDER,
    PACKAGE,
    browse,
    clear_scene,
    click,
    head,
    jobs,
    members,
    models,
    open_sidebar,
    ops,
    part,
    press,
    records,
    run,
    shoot,
    type_text,
    unfold,
    until,
    view,
    wait,
)
from .mouse import find

marks, freshness, warm_up = map(part, ("scene.marks", "scene.freshness", "scene.warm_up"))


def first_start():
    """After a new install, kernels are compiling. Disabling stops that, and a step works meanwhile."""
    yield from shoot("basics_first_start")
    if running := warm_up.current():
        yield from until(lambda: running.workers)
        bpy.ops.preferences.addon_disable(module=PACKAGE)
        assert not any(worker.alive for worker in running.workers)
        bpy.ops.preferences.addon_enable(module=PACKAGE)
        yield from open_sidebar()
        yield from until(warm_up.current)
        yield from run(ops.load_example, raw=True)
        yield from shoot("basics_compiling")
        yield from wait(warm_up.current)
    assert not warm_up.failure()


def cancel_remesh_undo():
    clear_scene()
    yield from run(ops.load_example)
    yield from run(ops.check)
    assert records.load(head(), records.CHECK)["ok"]
    click(ops.remesh, sites=300_000)
    yield from until(lambda: jobs.current().fraction > 0)
    yield from shoot("basics_progress")
    yield from press("ESC")
    yield from until(lambda: not jobs.current())
    assert models() == ["Graben"]
    yield from press("F3")
    yield from type_text("remesh model")
    yield from shoot("basics_search")
    yield from press("RET")
    yield from wait()
    assert models() == ["Graben", "Graben remeshed"]
    yield from press("Z", ctrl=True)
    assert models() == ["Graben"] and all(obj.visible_get() for obj in members.surfaces_of(head()))
    yield from press("Z", ctrl=True, shift=True)
    assert head().name == "Graben remeshed"


def break_and_find():
    click(ops.show_model, name="Graben")
    head().stratamesh.exaggeration = 1.5
    bpy.data.objects["Top Shale"].data.vertices[60].co.z += 900
    checked = records.load(head(), records.CHECK)["fingerprint"]
    yield from until(lambda: freshness._known.get((head().session_uid,), checked) != checked)  # the panel asked
    yield from shoot("basics_stale")
    yield from run(ops.remesh)
    yield from shoot("basics_refused")
    yield from press("ESC")
    yield from run(ops.check)
    click(ops.select_finding, index=0)
    yield from shoot("basics_finding")
    assert bpy.context.mode == "EDIT_MESH"
    assert not freshness.is_stale([head()], records.load(head(), records.CHECK)["fingerprint"])


def export_and_import():
    path, count = FOLDER / "model.ml", len(models())
    path.unlink(missing_ok=True)
    yield from browse(ops.export_model, FOLDER, path.name, "basics_export")
    yield from browse(ops.import_model, FOLDER, path.name, "basics_import")
    assert len(models()) == count + 1
    click(bpy.ops.wm.drop_import_file, directory=str(FOLDER), files=[{"name": path.name}])  # what a drop calls
    yield from until(lambda: len(models()) == count + 2)


def leak_and_seal():
    clear_scene()
    with bpy.context.temp_override(**view()):
        bpy.ops.mesh.primitive_cube_add(size=4)
        bpy.ops.mesh.primitive_grid_add(size=4.1, location=(0.4, 0, 0))
        bpy.ops.object.select_all(action="SELECT")
    space = view()["area"].spaces[0]
    space.region_3d.view_location, space.region_3d.view_distance, space.clip_start = (0, 0, 0), 14, 0.1
    yield from run(ops.seal, gap=0.1)
    yield from press("ESC")  # the error's popup
    yield from shoot("basics_leak")
    yield from run(ops.seal, gap=marks.leaks()[0]["gap"])
    assert len(records.load(head(), records.QUALITY)["regions"]) == 2


def hover_over_a_grey_button():
    clear_scene()
    yield from unfold("data")
    x, y = yield from find("mesh_everything(")
    for nudge in range(3):
        view()["window"].event_simulate("MOUSEMOVE", "NOTHING", x=x + nudge, y=y)
        yield 0.3
    yield 2.0
    yield from shoot("basics_tooltip")
    yield from unfold()


def mesh_everything_and_undo():
    clear_scene()
    yield from run(ops.load_example, raw=True)
    click(ops.mesh_everything)
    for value in ("PRESS", "RELEASE"):  # at once: where drawing is slow, the work would end before `press` does
        view()["window"].event_simulate("ESC", value, x=300, y=400)
    yield from until(lambda: not jobs.current())
    assert models() == ["Graben"]
    yield from run(ops.mesh_everything)
    assert models() == ["Graben", "Graben sealed"]
    yield from shoot("basics_everything")
    yield from press("Z", ctrl=True)
    assert models() == ["Graben"] and all(obj.visible_get() for obj in members.surfaces_of(head()))


def open_a_file_while_working():
    click(ops.mesh_everything)
    yield 0.2
    bpy.ops.wm.read_homefile()
    yield 1.0
    assert not jobs.current() and not models()
    yield from open_sidebar()


STEPS = (
    first_start,
    cancel_remesh_undo,
    break_and_find,
    export_and_import,
    leak_and_seal,
    hover_over_a_grey_button,
    mesh_everything_and_undo,
    open_a_file_while_working,
)
