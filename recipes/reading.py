"""Read a recipe, and find all that can be found wrong with it before any work."""

import difflib
import glob
import json
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from .. import formats
from ..formats.cells.solvers import GRIDS, SOLVERS
from ..model.errors import OptionError, ReadError
from ..model.limits import MAX_REALISATIONS
from ..verbs import values
from ..verbs.declaration import REQUIRED
from ..verbs.files import READING
from .catalogue import STEPS, SYNONYMS

FORMAT = 1  # raise it when a release writes what an earlier one would misread
NUMBER = "{realisation}"  # in the name of a file
NOUNS = {"Model": "surfaces", "Survey": "points", "VolumeMesh": "cells", **dict.fromkeys(GRIDS.values(), "cells")}
NOUNS |= {"Located": "a table", "Fractions": "a table"}
_CELLS = (("tetra", "VolumeMesh"), *GRIDS.items())  # what a preset takes, and the class that has it
# What is commonly wrong in a line that is not TOML, and its cure.
_SLIPS = (
    (r"^```", "Delete the lines of backquotes"),
    (r"\\", "In a path, write / for \\"),
    ("[“”‘’„]", 'Use plain quotes: "'),
    (r"=\s*-?\d+[, ']\d", "Write a number with a decimal point, and no other mark"),
    (r"^\[step\]", "Begin each step with [[step]], in double brackets"),
    (r"=\s*(True|False)\b", "Write true and false in small letters"),
    (r'^[\w-]+\s*:|"\s*:', "Write = between a name and its value"),
    (r"=\s*\(", "Write a list in square brackets"),
    (r"[{,]\s*(\w+ +\w[\w ]*|\w*[^\x00-\x7f]\w*|\*)\s*=", "Put a name in quotes, unless it is one plain word"),
    (r"=\s*\[?\s*(?!true\b|false\b)[^\W\d]", "Put text in quotes"),
)


class Files(NamedTuple):
    """The value of an option that is to be read from files."""

    reader: str
    paths: list[str]
    choices: dict[str, Any]


class Step(NamedTuple):
    verb: str
    options: dict[str, Any]  # with absolute paths
    label: str  # such as "a.toml, step 2 (seal)"


class Ensemble(NamedTuple):
    realisations: int
    start: int  # the index of the first step that each realisation runs for itself
    table: Path


class Recipe(NamedTuple):
    steps: list[Step]
    ensemble: Ensemble | None


def read_recipe(path: Path) -> Recipe:
    document = _document(path)
    _require_known(document, ("format", "step", "ensemble"), str(path), "entry")
    tables = document.get("step")
    if not isinstance(tables, list) or not tables or not all(isinstance(table, dict) for table in tables):
        raise OptionError(f"{path}: it has no steps. Begin each with a line [[step]], in double brackets")
    steps = [_step(table, path, number) for number, table in enumerate(tables, 1)]
    _require_order(steps)
    recipe = Recipe(steps, _ensemble(document["ensemble"], steps, path) if "ensemble" in document else None)
    _require_files(recipe, path)
    return recipe


def _document(path: Path) -> dict[str, Any]:
    from ..formats.source import Source

    text = Source(path).text
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ReadError(f"{path}: this is not TOML: {error}{_advice(text, str(error))}") from error
    version = document.get("format")
    if type(version) is not int or version < 1:
        raise ReadError(f"{path}: a recipe begins with this line, without quotes: format = {FORMAT}")
    if version > FORMAT:
        raise ReadError(f"{path}: it is for a newer Stratamesh (format {version}). Update Stratamesh")
    return document


def _advice(text: str, complaint: str) -> str:
    found = re.search(r"at line (\d+)", complaint)
    if not found and "end of document" not in complaint:
        return ""
    line = (text.split("\n")[int(found[1]) - 1] if found else text.rstrip().rpartition("\n")[2]).strip()
    cure = next((f". {cure}" for slip, cure in _SLIPS if re.search(slip, line)), "")
    if not cure and "overwrite" in complaint:
        cure = ". Begin each step with a line [[step]], and give each option once"
    return f": {line[:80]}{cure}"


def _step(table: dict[str, Any], path: Path, number: int) -> Step:
    options, where = dict(table), f"{path}, step {number}"
    if not isinstance(verb := options.pop("do", None), str):
        raise OptionError(f'{where}: say which step it is, as in: do = "seal"')
    _require_known([verb], STEPS, where, "step")
    label, declared = f"{where} ({verb})", STEPS[verb].by_name
    _require_known(options, declared, label, "option")
    if missing := [name for name, option in declared.items() if option.default is REQUIRED and name not in options]:
        raise OptionError(f"{label}: it needs the option {missing[0]}")
    if huge := [name for name, value in options.items() if _has_huge_number(value)]:
        raise OptionError(f"{label}: {huge[0]} has a number of more than 300 digits")
    _require_values(verb, options, label)
    for name, value in options.items():
        sort, where = declared[name].value, f"{label}: {name}"
        if isinstance(sort, values.Files):
            options[name] = _files(value, sort, path, where)
        elif name == "files":
            options[name] = _inputs(value, path, where)
        elif name == "file":
            options[name] = _paths(value, path, where)[0]
        elif name == "contacts":
            options[name] = [_contact(each, where) for each in (value if isinstance(value, list) else [None])]
        else:
            options[name] = sort.beside(value, partial(_inputs, recipe=path, where=where))
    return Step(verb, options, label)


def _has_huge_number(value: Any) -> bool:
    """TOML's whole numbers have no bound here, and one beyond a float's range would overflow within a step."""
    if isinstance(value, list | dict):
        return any(map(_has_huge_number, value.values() if isinstance(value, dict) else value))
    return isinstance(value, int) and abs(value) >= 10**300


def _require_values(verb: str, options: Mapping[str, Any], where: str) -> None:
    try:
        STEPS[verb].require(options, show=lambda value: json.dumps(value, default=str, ensure_ascii=False))
    except OptionError as error:
        raise OptionError(f"{where}: {error}") from None


def _require_known(names: Collection[str], known: Collection[str], where: str, noun: str) -> None:
    for name in names:
        if name not in known:
            near = difflib.get_close_matches(SYNONYMS.get(name, name.lower()), known, 1)
            guess = f" Did you mean {near[0]!r}?" if near else ""
            raise OptionError(f"{where}: there is no {noun} {name!r}.{guess} There are: {', '.join(known) or 'none'}")


def _contact(order: Any, where: str) -> dict[str, Any]:
    """TOML has no None, so a free border is one without `on`."""
    if not isinstance(order, dict):
        raise OptionError(f'{where}: each must be a table, such as {{surface = "h1", on = "f1"}}')
    _require_known(order, ("surface", "on", "at", "length", "width", "line"), where, "key")
    return {"on": None} | order


def _paths(value: Any, recipe: Path, where: str) -> list[str]:
    listed = value if isinstance(value, list) else [value]
    if not listed or not all(isinstance(each, str) and each.strip() for each in listed):
        raise OptionError(f"{where} must be a file's name in quotes")
    if any(each < " " for name in listed for each in name):  # TOML reads "data\top.gri" with a tab
        raise OptionError(f"{where} has a control character. In a path, write / for \\")
    try:
        os.fsencode("".join(listed))
    except UnicodeError as error:
        raise OptionError(f"{where} has a letter that file names cannot have in this locale. Use UTF-8") from error
    return [os.path.abspath(recipe.parent / each) for each in listed]


def _inputs(value: Any, recipe: Path, where: str) -> list[str]:
    """A * in the name of a file that is not there stands for any letters. The matches come in order of name."""
    found = []
    for path in _paths(value, recipe, where):
        pattern = "*".join(map(glob.escape, path.split("*")))
        found += [path] if os.path.exists(path) else sorted(glob.glob(pattern)) or [path]
    return found


def _files(value: Any, sort: values.Files, recipe: Path, where: str) -> Any:
    """`Files` from a name, a list of names, or a table with the options of `read`. Or the data, written in place."""
    table = value if isinstance(value, dict) else {"files": value}
    names = table.get("files")
    if not names or not all(isinstance(name, str) for name in (names if isinstance(names, list) else [names])):
        if sort.in_place and isinstance(value, list | dict):
            return value
        raise OptionError(f"{where} must be a file's name in quotes")
    choices = {name: each for name, each in table.items() if name != "files"}
    _require_known(choices, [option.name for option in READING], where, "option")
    _require_values("read", choices, where)
    return Files(sort.reader, _inputs(names, recipe, where), choices)


def _require_order(steps: list[Step]) -> None:
    """Follow the classes that the data may have."""
    held: tuple[str, ...] = ()
    for step in steps:
        verb = STEPS[step.verb]
        if verb.takes and not held:
            raise OptionError(f'{step.label}: nothing has been read yet. Begin with: do = "read"')
        if held and not verb.takes:
            raise OptionError(f'{step.label}: only the first step reads. For more files: do = "add_files"')
        sorts = {*held, *("VoronoiGrid" for name in held if name in GRIDS.values())}  # it stands for every grid
        if held and not sorts & {*verb.takes}:
            given = NOUNS.get(held[0], "a diagram")
            raise OptionError(f"{step.label}: it takes {NOUNS[verb.takes[0]]}, but the steps before it give {given}")
        if step.verb == "write":
            _require_format(step, held)
        if step.verb == "set_properties":  # it gives the kind that it takes
            held = tuple(name for name in held if name in verb.takes)
        else:
            held = verb.gives or held
        if step.verb == "mesh_volume":
            held = (GRIDS.get(step.options.get("cells", ""), "VolumeMesh"),)


def _require_format(step: Step, held: tuple[str, ...]) -> None:
    allowed = formats.suffixes([entry for name in held for entry in formats.writable(name)])
    if "solver" in step.options:
        _require_known([step.options["solver"].lower()], SOLVERS, step.label, "solver")
        preset = SOLVERS[step.options["solver"].lower()]
        if not any(cells in preset.takes and name in held for cells, name in _CELLS):
            raise OptionError(f"{step.label}: {preset.label} does not take what the steps before it give")
        allowed = list(preset.suffixes)
    if Path(step.options["file"]).suffix.lower() not in allowed:
        raise OptionError(f"{step.label}: the file's name must end in {', '.join(filter(None, allowed))}")


def _ensemble(table: Any, steps: list[Step], path: Path) -> Ensemble:
    where = f"{path}, [ensemble]"
    if not isinstance(table, Mapping):
        raise OptionError(f"{where}: begin it with a line [ensemble], in single brackets")
    _require_known(table, ("realisations", "table"), where, "option")
    count = table.get("realisations")
    if type(count) is not int or not 1 <= count <= MAX_REALISATIONS:
        raise OptionError(f"{where}: realisations must be a whole number from 1 to {MAX_REALISATIONS:,}")
    start = next((index for index, step in enumerate(steps) if step.verb == "perturb"), None)
    if start is None:
        raise OptionError(f'{where}: all realisations would be alike. Add a step with do = "perturb"')
    file = Path(_paths([table.get("table", f"{path.stem}-volumes.csv")], path, f"{where}: table")[0])
    if file.suffix.lower() != ".csv":
        raise OptionError(f"{where}: the table's name must end in .csv")
    return Ensemble(count, start, file)


def _require_files(recipe: Recipe, path: Path) -> None:
    """Each input is there, and nothing is written over an input or over another realisation's file."""
    inputs = set()
    for step in recipe.steps:
        others = [file for value in step.options.values() if isinstance(value, Files) for file in value.paths]
        for name, value in step.options.items():
            others += STEPS[step.verb].by_name[name].value.files_in(value)
        for file in (*step.options.get("files", ()), *others):
            if not os.path.isfile(file):
                raise ReadError(f"{step.label}: there is no file {file}. Paths are relative to the recipe")
            inputs.add(os.path.realpath(file))
    outputs = [(f"{path}, [ensemble]", str(recipe.ensemble.table), False)] if recipe.ensemble else []
    for index, step in enumerate(recipe.steps):
        if step.verb == "write":
            outputs.append((step.label, step.options["file"], bool(recipe.ensemble and index > recipe.ensemble.start)))
    for label, file, repeated in outputs:
        if os.path.realpath(file) in inputs:
            raise OptionError(f"{label}: it would overwrite the input {file}")
        if repeated and NUMBER not in file:
            raise OptionError(f"{label}: all realisations would write one file. Put {NUMBER} in its name")
        if NUMBER in file and not repeated:
            raise OptionError(f"{label}: {NUMBER} is for a file that an [ensemble] writes after perturb")
