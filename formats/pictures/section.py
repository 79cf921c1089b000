"""Draw a section or a map."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...model.arrays import Floats, lengths
from ...model.outlines import merged
from ...model.section import Section, Trace
from .canvas import INK, add_color_bar, add_legend, literal, write_figure
from .coloring import FAULT_LINE, Scale, dealt_downwards
from .frame import JOINTS, Frame, add_fill, compass
from .palette import NO_DATA, distinct

Entries = list[tuple[str, Any]]  # of the legend

_LINES: dict[str, dict[str, Any]] = {
    "boundary": {"color": (0.35, 0.35, 0.35), "linewidth": 0.5, "zorder": 2.0},
    "horizon": {"color": INK, "linewidth": 0.6, "zorder": 2.1},
    "body": {"color": INK, "linewidth": 1.0, "zorder": 2.2},
    "unconformity": {"color": INK, "linewidth": 1.3, "zorder": 2.3, "linestyle": (0, (4, 1.5))},
    "fault": {"color": FAULT_LINE, "linewidth": 1.5, "zorder": 3.0},
}
_WELL: dict[str, Any] = {"color": (0.0, 0.1, 0.45), "linewidth": 1.3, "zorder": 5}
_LABEL: dict[str, Any] = {"fontsize": 7, "zorder": 6, "bbox": {"fc": "white", "ec": "none", "alpha": 0.75, "pad": 0.8}}
_LABEL_PLACES = (0.75, 0.55, 0.35, 0.88, 0.18)  # shares of a fault's trace, from its foot: the first that is free
_LETTER = 0.062, 0.13  # inches: the width and the height of a letter in a label
_LONG_NAME = 16  # letters: longer labels would hide the rock, so the faults get numbers, which the legend explains
_DIGITS = 5  # of the width, to which the heading gives a place: more would claim what no section can show
_HEADROOM = 0.15  # of the height: how much of a well is shown above the rock
_BAR = 0.15, 0.16, 2.2  # inches: a colour bar's distance from the frame, its width, and its least height


def write(section: Section, path: Path) -> list[str]:
    """Returns warnings."""
    frame = Frame(section.legs, *_extent(section), section.exaggeration, section.unit, section.z_positive == "depth")
    return write_figure(path, partial(_draw, section, frame), frame.size)


def _extent(section: Section) -> tuple[Floats, Floats]:
    shown = np.concatenate(
        [section.flat[section.polygons.nodes], *(line for own in section.traces for line in own.lines)]
    )
    low, high = shown.min(axis=0), shown.max(axis=0)
    if section.wells and not section.is_map:
        top = max(line[:, 1].max() for own in section.wells for line in own.lines)
        high[1] = np.clip(top, high[1], high[1] + _HEADROOM * (high[1] - low[1]))
    return low, high


def _draw(section: Section, frame: Frame, figure: Figure) -> None:
    axes = frame.add_to(figure, f"{section.name}: {_heading(section, frame)}")
    entries = _fill_groups(axes, section) if section.values is None else _fill_values(axes, section, frame)
    if section.edges and (section.cell >= 0).any():
        axes.add_collection(PolyCollection(_corners(section), fc="none", ec=(*INK, 0.45), lw=0.2, gid="cells"))
    taken: list[Floats] = []  # the boxes of the labels so far, in inches
    wells = _draw_wells(axes, section, taken)
    joints = [(name, Line2D([], [], **JOINTS[name])) for name in frame.joints]
    if entries := [*entries, *_draw_traces(axes, section, taken), *wells, *joints]:
        beside = 0.2 if section.values is None else 1.2  # inches
        add_legend(axes, entries, bbox_to_anchor=(1 + (beside + 0.2 * section.is_map) / frame.size[0], 1))


def _heading(section: Section, frame: Frame) -> str:
    leg, digits = section.legs[0], max(0, _DIGITS - math.ceil(math.log10((frame.high - frame.low).max() or 1.0)))

    def spelled(value: float) -> str:
        return f"{round(value, digits) + 0.0:.12g}"

    if section.is_map:
        level = f"a depth of {spelled(-leg.origin[2])}" if frame.depths else f"an elevation of {spelled(leg.origin[2])}"
        return f"map at {level} {section.unit}".rstrip()
    if len(section.legs) > 1:
        return "fence"
    if leg.up[:2].any():
        dip = math.degrees(math.atan2(leg.up[2], math.hypot(*leg.up[:2])))
        place = leg.placed(np.array([frame.low[0], frame.high[1]]))
        return f"slice dipping {dip:.3g}° to the {compass(-leg.up)}, from ({', '.join(map(spelled, place))})"
    for axis in (0, 1):
        if not leg.right[axis]:
            return f"section at {'XY'[axis]} = {spelled(leg.origin[axis])}"
    return "section"


def _fill_groups(axes: Axes, section: Section) -> Entries:
    names = section.names_by(section.color_by)
    chosen: Any = section.colors
    dealt = dealt_downwards(names, section.heights, chosen)
    number = {name: k for k, name in enumerate(dealt)}
    groups = np.array([number[name] for name in names], np.int64)[section.region]
    loops, group = merged(section.flat, section.polygons, groups)
    entries = [(name, color) for name, color in dealt.items() if number[name] in group]
    for name, color in entries:
        own = loops.take(np.flatnonzero(group == number[name]))
        add_fill(axes, section.flat, own, color, f"{section.color_by}-{number[name] + 1}")
    return list(entries)


def _fill_values(axes: Axes, section: Section, frame: Frame) -> Entries:
    assert section.values is not None and section.cell_values is not None
    scale = Scale(**section.scale) if section.scale else Scale.over(section.color_by, section.cell_values)
    painted = scale.colors(section.values)
    # An edge of the cell's own colour closes the seams that smoothing leaves between cells.
    axes.add_collection(PolyCollection(_corners(section), fc=painted, ec=painted, lw=0.25, gid="values", snap=False))
    (width, height), (gap, breadth, least) = frame.size, _BAR
    tall = max(least, min(height - 0.7 * section.is_map, 2 * least)) / height
    add_color_bar(axes.figure.add_axes((1 + gap / width, 1 - tall, breadth / width, tall)), scale)
    return [] if np.isfinite(section.values).all() else [("No data", NO_DATA)]


def _corners(section: Section) -> list[Floats]:
    return np.split(section.flat[section.polygons.nodes], section.polygons.starts[1:-1])


def _draw_traces(axes: Axes, section: Section, taken: list[Floats]) -> Entries:
    """Over rock, the legend has the kinds of surface. Without, each horizon has a colour, and its own entry."""
    named: Entries = []
    kinds: dict[str, Line2D] = {}
    numbered: Entries = []
    by_number = any(len(own.name) > _LONG_NAME for own in section.traces if own.kind == "fault")
    for number, trace in enumerate(sorted(section.traces, key=_rank)):
        style = _LINES[trace.kind]
        if section.regions or trace.kind in ("fault", "boundary"):
            kinds[trace.kind] = Line2D([], [], **style)
        else:
            style = style | {"color": tuple(0.8 * band for band in distinct(len(named))), "linewidth": 1.5}
            named.append((trace.name, Line2D([], [], **style)))
        axes.add_collection(LineCollection(trace.lines, gid=f"{trace.kind}-{number + 1}", capstyle="butt", **style))
        if trace.kind == "fault" and by_number:
            numbered.append((f"{len(numbered) + 1}: {trace.name}", kinds["fault"]))
            _label_fault(axes, trace._replace(name=str(len(numbered))), taken)
        elif trace.kind == "fault":
            _label_fault(axes, trace, taken)
    unlisted = {"boundary": bool(section.regions), "fault": by_number}
    listed = [(kind.capitalize(), kinds[kind]) for kind in _LINES if kind in kinds and not unlisted.get(kind)]
    return [*named, *listed, *numbered]


def _rank(trace: Trace) -> float:
    """Horizons come from the top down. Faults keep the order of the model, whichever way it is cut."""
    return math.inf if trace.kind == "fault" else -float(np.concatenate(trace.lines)[:, 1].mean())


def _label_fault(axes: Axes, trace: Trace, taken: list[Floats]) -> None:
    """Along its longest line, where it covers least of the other labels."""
    line = max((_inches(axes, own) for own in trace.lines), key=lambda own: lengths(np.diff(own, axis=0)).sum())
    line = line if line[0, 1] <= line[-1, 1] else line[::-1]
    along, half = np.r_[0, np.cumsum(lengths(np.diff(line, axis=0)))], len(trace.name) * _LETTER[0] / 2
    tries = []
    for share in _LABEL_PLACES:
        middle = np.clip(share * along[-1], min(half, along[-1] / 2), max(along[-1] - half, along[-1] / 2))
        ends = np.column_stack([np.interp((middle - half, middle + half), along, axis) for axis in line.T])
        angle = math.atan(math.tan(math.atan2(*(ends[1] - ends[0])[::-1])))  # so that it reads from the left
        way = np.array([math.cos(angle), math.sin(angle)])
        centre = ends.mean(axis=0) + 0.75 * _LETTER[1] * way[::-1] * (-1, 1)
        reach = half * np.abs(way) + _LETTER[1] / 2 * np.abs(way[::-1])
        tries.append((np.array([centre - reach, centre + reach]), math.degrees(angle)))
    box, angle = min(tries, key=lambda own: _covered(own[0], taken))
    taken.append(box)
    place: Any = {"ha": "center", "va": "center", "rotation": angle * (len(trace.name) > 2), "rotation_mode": "anchor"}
    x, y = _unfolded(axes, box.mean(axis=0))
    axes.text(x, y, literal(trace.name), color=FAULT_LINE, **place, **_LABEL)


def _draw_wells(axes: Axes, section: Section, taken: list[Floats]) -> Entries:
    """A ring marks where a well passes through the plane."""
    limits, entries = np.array([axes.get_xlim(), axes.get_ylim()]).T, []
    for number, well in enumerate(section.wells):
        points = np.concatenate([well.crossings, *well.lines] if section.is_map else well.lines)
        if not len(points := points[((limits[0] <= points) & (points <= limits[1])).all(axis=1)]):
            continue
        axes.add_collection(LineCollection(well.lines, gid=f"well-{number + 1}", **_WELL))
        marks = points[:1] if section.is_map and not len(well.crossings) else well.crossings
        axes.plot(*marks.T, ls="", marker="o", ms=4, mfc="white" if len(well.crossings) else _WELL["color"], **_WELL)
        far = well.offset > 1e-3 * np.ptp(limits[:, 0])  # nearer is within the width of its line
        off = f" ({float(f'{well.offset:.2g}'):g} {section.unit + ' ' * bool(section.unit)}off)" if far else ""
        _label_well(axes, literal(well.name + off), points[0 if section.is_map else points[:, 1].argmax()], taken)
        entries = [("Well", Line2D([], [], **_WELL))]
    return list(entries)


def _label_well(axes: Axes, text: str, point: Floats, taken: list[Floats]) -> None:
    """Beside its top: on the right or the left, and lower down if others are in the way."""
    size, head = np.array([len(text) * _LETTER[0], _LETTER[1]]), _inches(axes, point)
    sides = (0.06, -0.06 - size[0]) if head[0] + size[0] < axes.bbox.width / axes.figure.dpi else (-0.06 - size[0],)
    corners = [head + (x, -row * size[1]) for row in range(1, 6) for x in sides]
    box = min((np.array([corner, corner + size]) for corner in corners), key=lambda own: _covered(own, taken))
    taken.append(box)
    side = int(box[0, 0] < head[0])
    place = _unfolded(axes, np.array([box[side, 0], box[:, 1].mean()]))
    axes.text(*place, text, color=_WELL["color"], ha=("left", "right")[side], va="center", **_LABEL)


def _covered(box: Floats, taken: list[Floats]) -> float:
    overlaps = (np.minimum(box[1], other[1]) - np.maximum(box[0], other[0]) for other in taken)
    return round(float(sum(np.maximum(own, 0).prod() for own in overlaps)), 6)


def _inches(axes: Axes, points: Floats) -> Floats:
    return np.asarray(axes.transData.transform(points) / axes.figure.dpi)


def _unfolded(axes: Axes, inches: Floats) -> tuple[float, float]:
    x, y = axes.transData.inverted().transform(inches * axes.figure.dpi)
    return float(x), float(y)
