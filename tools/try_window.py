"""Use the add-on in a real Blender window: the panels, progress, Esc, undo, findings, file browsers and dragging.

The bpy wheel draws nothing and runs no modal operator, so the tests cannot do this. With xvfb, x11-apps and netpbm:

    blender --command extension install-file -r user_default -e ZIP
    xvfb-run -s "-screen 0 1400x1000x24" blender --enable-event-simulate --python tools/try_window.py \\
        -- FOLDER [TOUR...]

The tours are the modules of tools/window; by default all. TOUR:STEP,STEP runs only some of its steps. It stops at
the first expectation that fails, and leaves a screenshot of each step in FOLDER. Look at them.
"""

import os
import sys
import traceback
from importlib import import_module
from pathlib import Path

import bpy

TOURS = ("basics", "tutorial", "workbench", "flow", "panels", "editing", "worker")

sys.path.append(str(Path(__file__).resolve().parent))
hands = import_module("window.hands")


def session():
    try:
        yield from hands.press("ESC")  # the splash screen
        yield from hands.open_sidebar()
        for tour in sys.argv[sys.argv.index("--") + 2 :] or TOURS:
            module, _, chosen = tour.partition(":")
            for step in import_module(f"window.{module}").STEPS:
                if not chosen or step.__name__ in chosen.split(","):
                    yield from step()
            yield from hands.unfold()
    except Exception:
        traceback.print_exc()
        yield from hands.shoot("failed")
        os._exit(1)
    print("All steps passed", flush=True)
    bpy.ops.wm.quit_blender()


hands.FOLDER.mkdir(parents=True, exist_ok=True)
running = session()
bpy.app.timers.register(lambda: next(running, None), first_interval=2.0, persistent=True)
