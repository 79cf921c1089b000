"""What a user does in a window. A function that takes time is a generator of the seconds to wait."""

import subprocess
import sys
import time
from importlib import import_module
from itertools import count
from pathlib import Path

import bpy
from mathutils import Euler

FOLDER = Path(sys.argv[sys.argv.index("--") + 1]).resolve()
PACKAGE = next(name for name in bpy.context.preferences.addons.keys() if name.endswith("stratamesh"))  # noqa: SIM118
ops = bpy.ops.stratamesh
_copies = count()


def part(name):
    """A module of the add-on."""
    return import_module(f"{PACKAGE}.{name}")


jobs, members, records = map(part, ("scene.jobs", "scene.members", "scene.records"))


def view(region="WINDOW"):
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    return {"window": window, "area": area, "region": next(each for each in area.regions if each.type == region)}


def click(operator, **options):
    """Call an operator as its button does."""
    with bpy.context.temp_override(**view()):
        return operator("INVOKE_DEFAULT", True, **options)


def run(operator, **options):
    """Click, and wait for the result."""
    assert click(operator, **options) == {"RUNNING_MODAL"}
    yield from wait()


def press(key, window=None, at=(300, 400), **modifiers):
    window = window or view()["window"]
    for _ in range(2):  # Blender leaves one button in one turn, and enters the next in another
        window.event_simulate("MOUSEMOVE", "NOTHING", x=at[0], y=at[1])
        yield 0.1
    window.event_simulate(key, "PRESS", x=at[0], y=at[1], **modifiers)
    window.event_simulate(key, "RELEASE", x=at[0], y=at[1])
    yield 0.5


def shift_click(at):
    """A button learns of Shift from the key itself, not from the mouse's event."""
    window = view()["window"]
    window.event_simulate("LEFT_SHIFT", "PRESS", x=at[0], y=at[1], shift=True)
    yield from press("LEFTMOUSE", at=at, shift=True)
    window.event_simulate("LEFT_SHIFT", "RELEASE", x=at[0], y=at[1])
    yield 0.2


def type_text(text):
    for letter in text:
        view()["window"].event_simulate(letter.upper().replace(" ", "SPACE"), "PRESS", unicode=letter, x=300, y=400)
        yield 0.1


def browse(operator, folder, name, picture, **options):
    """Click, fill in the file browser and confirm. Several files are chosen by a pattern as the name."""
    click(operator, **options)
    yield from fill_browser(folder, name, picture)


def fill_browser(folder, name, picture, **options):
    """`options` are the fields at the right of the file browser."""
    yield from until(lambda: len(bpy.context.window_manager.windows) == 2)
    yield 1.0
    browser = bpy.context.window_manager.windows[-1]
    chosen = browser.screen.areas[0].spaces[0].params
    chosen.directory = bytes(folder)
    yield 1.5
    if "*" in name:
        yield from press("A", browser, at=(400, 200))
    else:
        chosen.filename = name
    for option, value in options.items():
        setattr(browser.screen.areas[0].spaces[0].active_operator, option, value)
    yield from shoot(picture)
    yield from press("RET", browser, at=(400, 200))
    yield from until(lambda: len(bpy.context.window_manager.windows) == 1)
    yield 0.5
    yield from wait()


def shoot(name):
    for _ in range(3):
        view("UI")["region"].tag_redraw()  # Blender makes room for a panel that has grown one drawing late
        yield 0.5
    with open(FOLDER / f"{name}.png", "wb") as picture:  # Blender's own screenshot is black under xvfb
        subprocess.run("xwd -root -silent | xwdtopnm -quiet | pnmtopng", shell=True, stdout=picture, check=True)


def wait(busy=jobs.current):
    """Until the job ends. Prints the longest time for which Blender did not answer."""
    longest, began, title = 0.0, time.monotonic(), getattr(busy(), "title", "Waiting")
    while busy():
        asked = time.monotonic()
        yield 0.05
        longest = max(longest, time.monotonic() - asked)
    print(f"{title}: {time.monotonic() - began:.1f} s, longest pause {longest:.2f} s", flush=True)
    yield 0.5


def until(condition):
    """Drawing without a graphics card can take seconds."""
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "Waited in vain"
        yield 0.1


def models():
    return [root.name for root in members.roots(bpy.context)]


def head():
    return members.selected_heads(bpy.context)[0]


def clear_scene():
    with bpy.context.temp_override(**view()):
        members.leave_edit_mode(bpy.context)
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.collections])
    view()["area"].spaces[0].shading.show_xray = False
    bpy.context.scene.cursor.location = (0, 0, 0)
    bpy.ops.ed.undo_push(message="Empty scene")


def turn_view(distance=7200):
    """From the south, with the model clear of the sidebar."""
    space = view()["area"].spaces[0]
    eye, space.overlay.show_text = space.region_3d, False
    eye.view_rotation = Euler((1.2, 0.0, 0.35)).to_quaternion()
    eye.view_location, eye.view_distance = (distance / 10, 0, 0), distance


def open_sidebar():
    view()["area"].spaces[0].show_region_ui = True
    yield 1.0
    view("UI")["region"].active_panel_category = "Stratamesh"
    view()["area"].tag_redraw()


def unfold(*names):
    """Open these panels, such as "cells", and close all others; with no name, each is as it is at first.

    Blender has no call for that, and remembers a panel by its identifier. So each gets a new one.
    """
    panels = [cls for cls in part("panels.registration")._registered if issubclass(cls, bpy.types.Panel)]
    for cls in reversed(panels):
        bpy.utils.unregister_class(cls)
    copy = next(_copies)
    for cls in panels:
        if "at_first" not in vars(cls):
            cls.at_first = getattr(cls, "bl_options", set()), getattr(cls, "bl_parent_id", "")
        options, parent = cls.at_first
        cls.bl_idname, cls.bl_parent_id = f"{cls.__name__}_{copy}", parent and f"{parent}_{copy}"
        opened = cls.__name__.removeprefix("STRATAMESH_PT_") in names
        cls.bl_options = options if not names or "HIDE_HEADER" in options else set() if opened else {"DEFAULT_CLOSED"}
        bpy.utils.register_class(cls)
    yield from open_sidebar()
