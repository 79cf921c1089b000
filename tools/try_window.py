"""Use the add-on in a real Blender window: the panels, progress, Esc, undo, findings and the file browsers.

The bpy wheel draws nothing and runs no modal operator, so the tests cannot do this. With the extension
installed and enabled, and xvfb, x11-apps and netpbm at hand:

    xvfb-run -s "-screen 0 1600x1400x24" blender --enable-event-simulate --python tools/try_window.py -- FOLDER

It stops at the first expectation that fails, and leaves a screenshot of each step in FOLDER. Look at them.
"""

import os
import subprocess
import sys
import time
import traceback
from importlib import import_module
from pathlib import Path

import bpy

FOLDER = Path(sys.argv[sys.argv.index("--") + 1])
PACKAGE = next(name for name in bpy.context.preferences.addons.keys() if name.endswith("stratamesh"))  # noqa: SIM118
jobs, marks, members, records, freshness = (
    import_module(f"{PACKAGE}.scene.{name}") for name in ("jobs", "marks", "members", "records", "freshness")
)
ops = bpy.ops.stratamesh


def view():
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    return {"window": window, "area": area, "region": next(each for each in area.regions if each.type == "WINDOW")}


def click(operator, **options):
    """Call an operator as its button does."""
    with bpy.context.temp_override(**view()):
        return operator("INVOKE_DEFAULT", True, **options)


def press(key, window=None, at=(500, 600), **modifiers):
    window = window or view()["window"]
    window.event_simulate("MOUSEMOVE", "NOTHING", x=at[0], y=at[1])
    window.event_simulate(key, "PRESS", x=at[0], y=at[1], **modifiers)
    window.event_simulate(key, "RELEASE", x=at[0], y=at[1])
    yield 0.5


def type_text(text):
    for letter in text:
        view()["window"].event_simulate(letter.upper().replace(" ", "SPACE"), "PRESS", unicode=letter, x=500, y=600)
        yield 0.1


def shoot(name):
    yield 1.0
    with open(FOLDER / f"{name}.png", "wb") as picture:  # Blender's own screenshot is black under xvfb
        subprocess.run("xwd -root -silent | xwdtopnm -quiet | pnmtopng", shell=True, stdout=picture, check=True)


def wait():
    """Until the job ends. Prints the longest time for which Blender did not answer."""
    longest, title = 0.0, jobs.current() and jobs.current().title
    while jobs.current():
        asked = time.monotonic()
        yield 0.05
        longest = max(longest, time.monotonic() - asked)
    print(f"{title}: longest pause {longest:.2f} s", flush=True)
    yield 0.5


def until(condition):
    """Drawing without a graphics card can take seconds."""
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "Waited in vain"
        yield 0.1


def models():
    return [root.name for root in members.roots(bpy.context)]


def head():
    return members.selected_heads(bpy.context)[0]


def open_sidebar():
    yield from press("ESC")  # the splash screen
    bpy.data.batch_remove(list(bpy.data.objects))
    bpy.ops.ed.undo_push(message="Empty scene")
    view()["area"].spaces[0].show_region_ui = True
    yield 1.0
    next(region for region in view()["area"].regions if region.type == "UI").active_panel_category = "Stratamesh"
    view()["area"].tag_redraw()
    yield from shoot("01_empty")


def load_and_check():
    assert click(ops.load_example) == {"RUNNING_MODAL"}
    yield from wait()
    click(ops.check)
    yield from wait()
    assert records.load(head(), records.CHECK)["ok"]
    yield from shoot("02_example")


def cancel_remesh_undo():
    click(ops.remesh, sites=300_000)
    yield from shoot("03_progress")
    yield from press("ESC")
    yield from until(lambda: not jobs.current())
    assert models() == ["Graben"]
    yield from press("F3")
    yield from type_text("remesh model")
    yield from shoot("04_search")
    yield from press("RET")
    yield from wait()
    assert models() == ["Graben", "Graben remeshed"]
    yield from press("Z", ctrl=True)
    assert models() == ["Graben"] and all(obj.visible_get() for obj in members.surfaces_of(head()))
    yield from press("Z", ctrl=True, shift=True)
    assert head().name == "Graben remeshed"
    click(ops.quality, color_by="QUALITY")
    yield from wait()
    yield from shoot("05_remeshed")


def show_cells():
    click(ops.show_model, name="Graben")
    click(ops.voronoi_cells, sites=1500)
    yield from wait()
    yield from shoot("06_cells")


def break_and_find():
    click(ops.show_model, name="Graben")
    head().stratamesh.exaggeration = 1.5
    bpy.data.objects["Top Shale"].data.vertices[60].co.z += 900
    checked = records.load(head(), records.CHECK)["fingerprint"]
    yield from until(lambda: freshness._known.get((head().session_uid,), checked) != checked)  # the panel asked
    yield from shoot("07_stale")
    click(ops.remesh)
    yield from wait()
    yield from shoot("08_refused")
    yield from press("ESC")
    click(ops.check)
    yield from wait()
    click(ops.select_finding, index=0)
    yield from shoot("09_finding")
    assert bpy.context.mode == "EDIT_MESH"
    assert not freshness.is_stale([head()], records.load(head(), records.CHECK)["fingerprint"])


def export_and_import():
    path, count = FOLDER / "model.ml", len(models())
    path.unlink(missing_ok=True)
    for name, operator in (("10_export", ops.export_model), ("11_import", ops.import_model)):
        click(operator)
        yield 2.0
        browser = bpy.context.window_manager.windows[-1]
        chosen = browser.screen.areas[0].spaces[0].params
        chosen.directory, chosen.filename = bytes(FOLDER), path.name
        yield from shoot(name)
        yield from press("RET", browser, at=(400, 300))
        yield from until(lambda: path.exists() and len(bpy.context.window_manager.windows) == 1)
        yield from wait()
    yield from until(lambda: len(models()) == count + 1)
    click(bpy.ops.wm.drop_import_file, directory=str(FOLDER), files=[{"name": path.name}])  # what a drop calls
    yield from until(lambda: len(models()) == count + 2)


def leak_and_seal():
    bpy.data.batch_remove(list(bpy.data.objects))
    with bpy.context.temp_override(**view()):
        bpy.ops.mesh.primitive_cube_add(size=4)
        bpy.ops.mesh.primitive_grid_add(size=4.1, location=(0.4, 0, 0))
        bpy.ops.object.select_all(action="SELECT")
    view()["area"].spaces[0].region_3d.view_distance = 14
    click(ops.seal, gap=0.1)
    yield from wait()
    yield from press("ESC")  # the error's popup
    yield from shoot("12_leak")
    click(ops.seal, gap=marks.leaks()[0]["gap"])
    yield from wait()
    yield from shoot("13_sealed")
    assert len(records.load(head(), records.QUALITY)["regions"]) == 2


def open_a_file_while_working():
    click(ops.show_model, name="Graben remeshed")
    click(ops.remesh, sites=300_000)
    yield 0.5
    bpy.ops.wm.read_homefile()
    yield 1.0
    assert not jobs.current() and not models()


STEPS = (
    open_sidebar,
    load_and_check,
    cancel_remesh_undo,
    show_cells,
    break_and_find,
    export_and_import,
    leak_and_seal,
    open_a_file_while_working,
)


def session():
    try:
        for step in STEPS:
            yield from step()
    except Exception:
        traceback.print_exc()
        yield from shoot("failed")
        os._exit(1)
    print("All steps passed", flush=True)
    bpy.ops.wm.quit_blender()


FOLDER.mkdir(parents=True, exist_ok=True)
running = session()
bpy.app.timers.register(lambda: next(running, None), first_interval=2.0, persistent=True)
