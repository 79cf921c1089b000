"""Render a model, cells or a solver's result as a figure.

It has a legend or a colour bar, axes in real coordinates, a scale bar and a north arrow. It needs the bpy package, and
no screen.
"""

import argparse
import math
from pathlib import Path

from ..formats.pictures import PICTURE_SUFFIXES, PIXELS, require_picture
from ..meshing.progress import Progress
from ..model.errors import OptionError
from .common import add_inputs, read_options
from .in_blender import require_blender, run_in_blender
from .outcome import Outcome

_RANGES = {"azimuth": (-360, 360), "plunge": (-90, 90), "exaggeration": (0.001, 10000), "pixels": PIXELS[::2]}
_PASSED = (*_RANGES, "title", "edges", "see_through", "color_by", "component", "log", "range", "cut", "flip")
_COLORS = (
    "layer, region, fault-block, surface, kind, quality, cell-type, depth, elevation, dip, thickness, or a property"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    either = argparse.BooleanOptionalAction
    add_inputs(parser)
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help=" ".join(PICTURE_SUFFIXES))
    add = parser.add_argument_group("the view").add_argument
    add("--azimuth", type=float, default=30.0, metavar="DEGREES", help="The way to look, clockwise from north (30)")
    add("--plunge", type=float, default=30.0, metavar="DEGREES", help="Below the horizontal: 90 is a map (30)")
    add("--exaggeration", type=float, metavar="FACTOR", help="Vertical (1, or more for a model that would look flat)")
    add("--pixels", type=int, default=PIXELS[1], help=f"Along the longer side of the model ({PIXELS[1]})")
    add("--title", default="", help="Written above the figure")
    add = parser.add_argument_group("colours").add_argument
    add("--color-by", metavar="WHAT", help=_COLORS)
    add("--component", metavar="NAME", help="Of a vector or a tensor: magnitude, mean, x, xx, xy and so on")
    add("--log", action=either, help="A logarithmic colour bar (for values on cells that span over two decades)")
    add("--range", type=float, nargs=2, metavar=("LOW", "HIGH"), help="Of the colour bar (that of the values)")
    add = parser.add_argument_group("what is drawn").add_argument
    add(
        "--cut",
        nargs=2,
        metavar=("AXIS", "SHARE"),
        help="Take away the cells below this share of x, y or z. 0 keeps all",
    )
    add("--flip", action="store_true", help="With --cut, take away the cells above it")
    add(
        "--hide", nargs="+", default=[], metavar="NAME", help="Layers or regions of cells; surfaces or wells of a model"
    )
    add("--walls", action=either, help="A model's boundary surfaces (if it has several layers)")
    add("--faults", choices=("surfaces", "traces", "none"), help="How faults are drawn with cells (surfaces)")
    add("--edges", action=either, help="Of all faces (those of cells, unless they are too fine)")
    add("--see-through", action="store_true", help="Make walls and cells translucent")


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    output = Path(arguments.output).absolute()
    require_picture(output)
    _require_options(arguments)
    require_blender("A picture")
    request = {name: getattr(arguments, name) for name in (*_PASSED, "hide", "walls", "faults")}
    request |= {"files": arguments.files, "reading": read_options(arguments), "output": str(output)}
    report = run_in_blender("picture", request, progress)
    lines = [f"Wrote {arguments.output}: {report['caption']}", *(f"warning: {text}" for text in report["warnings"])]
    return Outcome(report, "\n  ".join(lines))


def _require_options(arguments: argparse.Namespace) -> None:
    for name, (least, most) in _RANGES.items():
        if (value := getattr(arguments, name)) is not None and not least <= value <= most:
            raise OptionError(f"--{name} must be from {least:g} to {most:g}, not {value:g}")
    if arguments.flip and not arguments.cut:
        raise OptionError("--flip needs --cut")
    if arguments.cut:
        axis, typed = arguments.cut
        try:
            share = float(typed)
        except ValueError:
            share = math.nan
        if axis.upper() not in ("X", "Y", "Z") or not 0 <= share <= 1:
            raise OptionError(f"--cut takes x, y or z and a share from 0 to 1, not {axis} {typed}")
        arguments.cut = [axis.upper(), share]
