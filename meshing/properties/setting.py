"""Put the entries of a table on cells."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...model.arrays import Floats, ranks_within
from ...model.cell_values import HOLDERS, SORTS, magnitude
from ...model.cells import Cells
from ...model.errors import OptionError, place_text
from ...model.report import step_report
from ...model.wording import counted
from ..progress import Progress
from .laws import Task, lacking, require_mean
from .places import Places, Rock
from .samples import mean_of
from .table import Entry, naming

_NOUNS = {"cells": "cell", "nodes": "node", "faults": "face"}


def with_values(cells: Cells, entries: Sequence[Entry], progress: Progress) -> Cells:
    """The cells with these properties, and a report on them. New ones are listed in the order of the table."""
    rock, facts = Rock(cells, progress), {}
    held = {on: dict(getattr(cells, holder)) for on, holder in HOLDERS.items()}
    for done, entry in enumerate(entries):
        progress(done / len(entries), f"Setting {entry.name}")
        task = Task(rock, entry.name, entry.on, held[entry.on], done / len(entries))
        held[entry.on][entry.name], facts[entry.name] = _values(entry, task)
    tables, order = {}, [entry.name for entry in sorted(entries, key=lambda entry: entry.rank)]
    for on, holder in HOLDERS.items():
        tables[holder] = {name: held[on][name] for name in (*getattr(cells, holder), *order) if name in held[on]}
    facts = {name: facts[name] for name in order}
    said = {"properties": facts, "assumed": list(dict.fromkeys(rock.assumed))}
    return cells.replace(**tables, report=step_report("set_properties", _summary(facts), said, warnings=rock.warnings))


def _values(entry: Entry, task: Task) -> tuple[Floats, dict[str, Any]]:
    places = task.rock.places(entry.on)
    if not len(places.row):
        raise OptionError(f"Property {entry.name!r} is to lie on faults, but no cell has a face on one")
    with naming(entry.name):
        found = entry.law(task, places)
        if entry.on == "nodes":
            found, places = _at_each_node(found, places, entry.mean or "arithmetic")
    _require_values(found, places, task)
    values = np.full((task.rock.count(entry.on), *found.shape[1:]), np.nan)
    values[places.row] = found
    sizes, defaulted = magnitude(found), np.unique(np.concatenate([np.empty(0), *task.defaulted]))
    facts = {"on": entry.on, "sort": SORTS[found.shape[1:]], "least": float(sizes.min()), "most": float(sizes.max())}
    return values, facts | {"defaulted": len(defaulted)}


def _at_each_node(values: Floats, places: Places, mean: str) -> tuple[Floats, Places]:
    """A node between regions takes the mean of their values."""
    require_mean(mean, values, places.points)
    first, counts = np.unique(places.row, return_index=True, return_counts=True)[1:]
    found, shared = values[first], np.flatnonzero(counts > 1)
    if len(shared):
        node, rank = ranks_within(counts[shared])
        table = np.full((values[0].size, len(shared), counts.max()), np.nan)
        table[:, node, rank] = values[first[shared][node] + rank].reshape(len(node), -1).T
        means = np.column_stack([mean_of(part, np.ones(1), mean) for part in table])
        found[shared] = means.reshape(-1, *values.shape[1:])
    return found, places.take(first)


def _require_values(values: Floats, places: Places, task: Task) -> None:
    if not len(gaps := np.flatnonzero(lacking(values))):
        return
    cells, first = task.rock.cells, gaps[0]
    if task.on == "faults":
        where = f"on fault {cells.surfaces[cells.row_surface[places.row[first]]].name!r}"
    else:
        where = f"in layer {cells.regions[cells.region[places.cell[first]]].layer!r}"
    causes = ", or ".join(dict.fromkeys(task.gaps)) or "its array has none there"
    raise OptionError(
        f"Property {task.name!r} has no value {where}, at {place_text(places.points[first])}: {causes}. "
        f"That leaves {len(gaps):,} of {counted(len(values), _NOUNS[task.on])} without one. "
        "Give a value there, or a default: a number, or 'nearest'"
    )


def _summary(facts: Mapping[str, Mapping[str, Any]]) -> str:
    parts = []
    for name, own in facts.items():
        span = " to ".join(dict.fromkeys(f"{own[end]:.4g}" for end in ("least", "most")))
        sort = f"a {own['sort']} of " * (own["sort"] != "number")
        default = f", with the default in {counted(own['defaulted'], _NOUNS[own['on']])}" * bool(own["defaulted"])
        parts.append(f"{name}{(' on ' + own['on']) * (own['on'] != 'cells')} ({sort}{span}{default})")
    return f"Set {', '.join(parts)}" if parts else "Set no property"
