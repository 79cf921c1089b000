"""Work the sidebar with the mouse and the keys alone.

Blender does not say where a button is, only what is under the mouse. So the mouse runs down the sidebar to find it.
"""

import bpy

from .hands import fill_browser, press, view, wait

_AWAY = (300, 150)
_ROW = 18  # pixels: less than any button's height
_SCREENS = 4  # of the sidebar, that are searched
_WHEEL = 16  # notches, which scroll by a little less than a screen


def _under_mouse():
    """A button as the Python that it runs, or a field as the name of its property."""
    with bpy.context.temp_override(**view("UI")):
        if bpy.ops.ui.copy_python_command_button.poll():
            bpy.ops.ui.copy_python_command_button()
            return bpy.context.window_manager.clipboard
        return (bpy.context.property or (None, ""))[1]


def _send(kind, value, at, **more):
    view()["window"].event_simulate(kind, value, x=at[0], y=at[1], **more)


def _hover(x, y):
    _send("MOUSEMOVE", "NOTHING", (x, y))
    _send("MOUSEMOVE", "NOTHING", (x + 1, y))  # one move leaves a button, and the next enters another
    yield 0.01
    return _under_mouse()


def scroll(notches):
    """Down, or up if negative. The margin has no list that would scroll instead."""
    sidebar = view("UI")["region"]
    at = sidebar.x + 14, sidebar.y + sidebar.height - 14
    _send("MOUSEMOVE", "NOTHING", at)
    for _ in range(abs(notches)):
        _send("WHEELDOWNMOUSE" if notches > 0 else "WHEELUPMOUSE", "PRESS", at)
    yield 0.5


def find(wanted, across=0.7, below=None):
    """The pixel of the first field `wanted`, or button whose Python begins so, at this share of the sidebar's width.

    `below` is a pixel that is known to be above it, which saves time.
    """
    sidebar, seen = view("UI")["region"], []
    x = sidebar.x + round(across * sidebar.width)
    if not below:
        yield from scroll(-_SCREENS * _WHEEL)
    for _ in range(_SCREENS):
        for y in range((below[1] if below else sidebar.y + sidebar.height) - _ROW, sidebar.y, -_ROW):
            seen.append((yield from _hover(x, y)))
            if wanted == seen[-1] or seen[-1].startswith(f"bpy.ops.stratamesh.{wanted}"):
                near_top = (yield from _hover(x, y - _ROW // 2 - 1)) == seen[-1]
                return x, y + (-_ROW // 4 if near_top else _ROW // 4)
        yield from scroll(_WHEEL)
    raise AssertionError(f"No {wanted} in the sidebar, which has {[*dict.fromkeys(seen)]}")


def push(operator, across=0.7, below=None):
    """Press a button, and wait for its work."""
    yield from press("LEFTMOUSE", at=(yield from find(operator if "(" in operator else f"{operator}(", across, below)))
    yield from wait()
    _send("MOUSEMOVE", "NOTHING", _AWAY)  # or the progress bar leaves a mark under the mouse


def save_as(operator, path, picture, **options):
    path.unlink(missing_ok=True)
    yield from push(operator)
    yield from fill_browser(path.parent, path.name, picture, **options)
    assert path.exists()


def fill(field, *values, across=0.7, below=None):
    """Click a field and type a number. Tab leads to the next field, for any further values."""
    at = yield from find(field, across, below)
    yield from press("LEFTMOUSE", at=at)
    for number, value in enumerate(values, 1):
        _send("A", "PRESS", at, ctrl=True)
        _send("A", "RELEASE", at)
        for letter in str(value):
            _send("A", "PRESS", at, unicode=letter)
            _send("A", "RELEASE", at)
        _send(key := "RET" if number == len(values) else "TAB", "PRESS", at)
        _send(key, "RELEASE", at)
        yield 0.6


def choose(at, number):
    """Open the menu at this pixel and take its entry `number`, from 1."""
    for step in (-6, -4, -2):  # a field that was typed in keeps the mouse until it has moved a little
        yield from _hover(at[0] + step, at[1])
    yield from press("LEFTMOUSE", at=at)
    yield 0.5
    key = ("ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")[number - 1]
    _send(key, "PRESS", at)
    _send(key, "RELEASE", at)
    yield 0.6
