"""One step of a drag, with the update of Blender's mesh, beside a remesh and on a model ten times the size."""

from types import SimpleNamespace
from typing import Any

import bpy
import numpy as np
from common import SITES, clock, public, row, table

import stratamesh as sm
from stratamesh.model.arrays import Floats
from stratamesh.operators import drag
from stratamesh.scene import members
from stratamesh.scene.frames import to_scene
from stratamesh.scene.placement import placement_of
from stratamesh.scene.writing import add_model

SPOTS, STEPS = 8, 12
RADIUS, TRAVEL = 0.08, 0.002  # of the diagonal


def seconds(work: Any, *arguments: Any, **options: Any) -> float:
    start = clock()
    work(*arguments, **options)
    return clock() - start


def drag_steps(root: Any, at: Floats, radius: float, travel: float) -> tuple[list[float], int]:
    """The seconds of each step of a drag seen from above, and how many triangles it rewrites."""
    placement = placement_of(root)

    def rays(event: Any) -> tuple[Floats, Floats]:
        over = at + np.array([0, event.mouse_y * travel / STEPS, 1.0])
        start, end = to_scene(placement, [over, over - (0, 0, 1)])
        return start, end - start

    def send(kind: str, y: int) -> None:
        drag.respond(
            bpy.context, SimpleNamespace(type=kind, value="PRESS", mouse_x=0, mouse_y=y, shift=False, alt=False)
        )
        bpy.context.view_layer.update()

    tool = drag.begin(bpy.context, rays, radius)
    send("LEFTMOUSE", 0)
    times = [seconds(send, "MOUSEMOVE", y + 1) for y in range(STEPS)]
    assert tool.stand_in and tool.preview and tool.preview.by.any()
    rewritten = len(tool.stand_in.brushed.data.polygons)
    drag.end()
    return times, rewritten


def main() -> None:
    sm.register()
    source = public("CloudSpin")
    remesh = min(seconds(sm.remesh, source, sites=SITES) for _ in range(3))
    table("Triangles", "Rewritten", "A step, ms", "The remesh over it")
    for factor in (1, 10):
        model, random = sm.remesh(source, sites=factor * SITES), np.random.default_rng(0)
        root = add_model(bpy.context, model)
        members.select_only(bpy.context, [root])
        rows = random.choice(np.flatnonzero(model.of_kind("horizon")), SPOTS)
        scale = model.diagonal / np.sqrt(factor)  # the same number of triangles under the brush
        spots = model.points[model.triangles[rows]].mean(axis=1)
        times, counts = zip(*(drag_steps(root, at, RADIUS * scale, TRAVEL * scale) for at in spots), strict=True)
        mean = np.mean(times)
        row(f"{len(model.triangles):,}", f"{np.mean(counts):,.0f}", f"{1e3 * mean:.1f}", f"{remesh / mean:.0f}")
    sm.unregister()


if __name__ == "__main__":
    main()
