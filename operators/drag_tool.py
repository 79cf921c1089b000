"""The drag tool's logic: what each event does. It knows the viewport only through a function that casts rays."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from bpy.types import Context

from ..kernels.spatial.nearest import index_shapes
from ..kernels.spatial.rays import first_hits
from ..model.arrays import Floats, area_vectors, lengths, unit_vectors
from ..scene import marks, members
from ..scene.frames import to_model
from ..scene.preview import StandIn
from ..scene.reading import read_source
from ..steps.edit.drag import Drag, Preview
from ..steps.edit.subject import editable, radius_option

Outcome = Literal["running", "passed", "confirmed", "cancelled"]
Rays = Callable[[Any], tuple[Any, Any]]  # the origin and the direction, in the scene, of the ray under an event

_WHEEL = {"WHEELUPMOUSE": 1.2, "PAGE_UP": 1.2, "WHEELDOWNMOUSE": 1 / 1.2, "PAGE_DOWN": 1 / 1.2}
_AXES = {"X": (1.0, 0.0, 0.0), "Y": (0.0, 1.0, 0.0), "Z": (0.0, 0.0, 1.0)}
_NAVIGATION = ("MIDDLEMOUSE", "TRACKPAD", "NDOF", "MOUSEROTATE", "NUMPAD_", "WHEEL")
_RADII = (0.002, 2.0)  # of the diagonal
_FINE = 0.1  # of the mouse's way, with Shift
_END_ON = 0.2  # the sine of the angle under which an axis points at the eye, and up on the screen counts instead
_CLICK = 4  # pixels: a press and a release within them start a drag that the next click ends


class DragTool:
    """First it waits for a click on a horizon or a fault, and then it drags that point along one axis."""

    def __init__(self, context: Context, rays: Rays, radius: float | None = None) -> None:
        self.source, self._context, self._rays = read_source(context), context, rays
        self.model = model = editable(self.source.model, (), "drag")
        self.radius = radius_option(radius, model)
        shown = np.array([obj.visible_get() for obj in members.still_there(self.source.objects)])
        self._pickable = np.flatnonzero(shown[model.surface] & ~model.of_kind("boundary"))
        self._shapes = index_shapes(model.points, model.triangles[self._pickable])
        self.drag: Drag | None = None
        self.preview: Preview | None = None
        self.stand_in: StandIn | None = None

    def handle(self, event: Any) -> Outcome:
        pressed = event.value == "PRESS"
        if pressed and event.type in ("ESC", "RIGHTMOUSE"):
            return "cancelled"
        if self.drag is None:
            if pressed and event.type == "LEFTMOUSE" and not event.alt:
                return self._pick(event)
            return "passed" if event.type.startswith(_NAVIGATION) or event.alt else "running"
        if self._confirms(event):
            return "confirmed" if self.preview is not None and self.preview.by.any() else "cancelled"
        if event.type == "MOUSEMOVE":
            self._follow(event)
        elif pressed and event.type in _WHEEL:
            self.radius = float(np.clip(self.radius * _WHEEL[event.type], *np.multiply(_RADII, self.model.diagonal)))
            self.drag = Drag(self.model, self.drag.name, self.drag.handle, self.radius)
            self._update()
        elif pressed and event.type in (*_AXES, "N"):
            self._axis = np.array(_AXES.get(event.type, self._normal))
            self._ray = self._ray_of(event)
            self._update()
        return "running"

    def close(self) -> None:
        """Leave the scene as it was found."""
        marks.clear()
        if self.stand_in:
            self.stand_in.remove()
            self.stand_in = None

    def status(self) -> str:
        if self.drag is None or self.preview is None:
            return "Press on a horizon or a fault, and drag. Esc ends"
        state = f"{self.drag.name}: {self._gone()}, radius {self.radius:.4g}"
        hint = "Wheel: radius. X, Y, Z, N: direction. Shift: finely. Esc cancels"
        return f"{state}. Stopped: {self.preview.stopped}" if self.preview.stopped else f"{state}. {hint}"

    def volumes(self) -> list[dict[str, Any]]:
        """As in the report of a move."""
        regions = self.model.regions
        now = regions.volumes if self.preview is None else self.preview.volumes
        rows = zip(regions.names, now.tolist(), (now - regions.volumes).tolist(), strict=True)
        return [{"name": name, "volume": volume, "change": change} for name, volume, change in rows]

    def _pick(self, event: Any) -> Outcome:
        ray = self._ray_of(event)
        start, direction = ray
        (hit,), (distance,) = first_hits(self._shapes, start[None], direction[None], np.array([-1]))
        if hit < 0:
            return "running"
        row = self._pickable[hit]
        surface = self.model.surfaces[self.model.surface[row]]
        self._normal = unit_vectors(area_vectors(self.model.points[self.model.triangles[row, None]]))[0]
        self._axis = self._normal if surface.kind == "fault" else np.array(_AXES["Z"])
        self._ray, self._distance, self._pressed_at = ray, 0.0, (event.mouse_x, event.mouse_y)
        self._mouse = self._pressed_at
        self.drag = Drag(self.model, surface.name, start + distance * direction, self.radius)
        self.stand_in = StandIn(self._context, self.source)
        self._update()
        return "running"

    def _confirms(self, event: Any) -> bool:
        if event.type == "LEFTMOUSE" and event.value == "RELEASE":
            return bool(lengths(np.subtract((event.mouse_x, event.mouse_y), self._pressed_at).astype(float)) > _CLICK)
        return event.value == "PRESS" and event.type in ("LEFTMOUSE", "RET", "NUMPAD_ENTER", "SPACE")

    def _follow(self, event: Any) -> None:
        assert self.drag is not None
        ray, mouse = self._ray_of(event), (event.mouse_x, event.mouse_y)
        before, after = (self._under(own) - self.drag.handle for own in (self._ray, ray))
        flat = self._axis - (self._axis @ ray[1]) * ray[1]
        if lengths(flat) > _END_ON:
            step = (after - before) @ flat / (flat @ flat)
        else:
            way = np.subtract(mouse, self._mouse)
            step = lengths(after - before) * way[1] / max(np.hypot(*way), 1) * -np.sign(self._axis @ ray[1])
        self._distance += float(step) * (_FINE if event.shift else 1.0)
        self._ray, self._mouse = ray, mouse
        self._update()

    def _under(self, ray: tuple[Floats, Floats]) -> Floats:
        """The point of a ray that is nearest to where the mouse has pulled the handle."""
        assert self.drag is not None
        return ray[0] + ((self.drag.handle + self._distance * self._axis - ray[0]) @ ray[1]) * ray[1]

    def _ray_of(self, event: Any) -> tuple[Floats, Floats]:
        ray = self._rays(event)
        near, far = to_model(self.source.placement, [np.array(ray[0]), np.add(ray[0], ray[1], dtype=float)])
        return near, unit_vectors(far - near)

    def _gone(self) -> str:
        assert self.preview is not None
        return f"{self.preview.by @ self._axis + 0.0:+.4g} {self.model.unit}".rstrip()

    def _update(self) -> None:
        assert self.drag is not None and self.stand_in is not None
        self.preview = preview = self.drag.to(self._distance * self._axis)
        self.stand_in.show(self.drag, preview)
        handle, turn = self.drag.handle, np.linspace(0, 2 * np.pi, 49)[:, None]
        across = np.linalg.svd(self._normal[None])[2][1:]
        ring = handle + self.radius * (np.cos(turn) * across[0] + np.sin(turn) * across[1])
        tip = (handle + preview.by).tolist()
        entries = [{"line": [handle.tolist(), tip], "place": tip, "title": self._gone()}, {"line": ring.tolist()}]
        entries += [{"line": line} for line in preview.contacts.tolist()]
        marks.show(marks.Marks(self.source.heads, self.source.placement, entries, marks.CONTACT, always=True))
