"""List all that a user's script can depend on, a fact a line. `test_interface.py` holds the package to the list.

    python tests/blender/interface.py

adds what is new to interface.txt. It removes nothing: a line that no longer holds is a break, to be mended or, in a
release that says so, deleted by hand.
"""

import argparse
import dataclasses
import inspect
import sys
from pathlib import Path

import bpy
from stored_scene import build

import stratamesh as sm
from stratamesh import cli, formats
from stratamesh.formats.cells.solvers import SOLVERS
from stratamesh.recipes.catalogue import STEPS
from stratamesh.steps.example import example_model
from stratamesh.verbs import VERBS

LIST = Path(__file__).with_name("interface.txt")


def signature(name, function):
    """What a call must give is one fact, so that a new argument without a default is a break too."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    needed = [each.name for each in parameters if each.default is each.empty and "VAR" not in each.kind.name]
    yield f"{name}({', '.join(needed)})"
    for place, each in enumerate(parameters):
        default = f" = {each.default!r}" if isinstance(each.default, str | int | float | tuple | None) else ""
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        where = f", at {place}" if each.kind <= each.VAR_POSITIONAL else ""
        if where or stars or each.name not in needed:
            yield f"{name} takes {stars}{each.name}{default}{where}"


def members_of(name, cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("stratamesh.")]
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    for member in {*fields, *(member for base in own for member in vars(base))}:
        if not member.startswith("_"):
            found = getattr(cls, member, None)
            method = inspect.isfunction(found) or inspect.ismethod(found)
            yield from signature(f"{name}.{member}", found) if method else [f"{name}.{member}"]


def python():
    for name in sm.__all__:
        found = getattr(sm, name)
        if inspect.isclass(found):
            yield from members_of(f"sm.{name}", found)
        if inspect.isclass(found) and issubclass(found, Exception):
            yield from (f"sm.{name} is a {base.__name__}" for base in found.__mro__[1:-2])
        else:
            yield from signature(f"sm.{name}", found)
    model = example_model()
    results = {"check()": sm.check(model), "quality()": sm.quality(model)}
    for name, result in (results | {f"Model.{part}": getattr(model, part) for part in ("regions", "topology")}).items():
        yield from members_of(f"sm.{name}", type(result))


def commands():
    (parsers,) = (each for each in cli.build_parser()._actions if isinstance(each, argparse._SubParsersAction))
    for name in cli.COMMANDS:
        actions = [each for each in parsers.choices[name]._actions if each.dest != "help"]
        needed = [(each.option_strings or [each.metavar or each.dest])[0] for each in actions if each.required]
        yield " ".join(["stratamesh", name, "needs", *(needed or ["nothing"])])
        for action in actions:
            for flag in action.option_strings:
                count = {None: 1, "+": "1 or more"}.get(action.nargs, action.nargs)
                yield f"stratamesh {name} {flag} takes {count}"
                yield from (f"stratamesh {name} {flag} may be {choice}" for choice in action.choices or ())


def files():
    yield from (f"reads {suffix}" for suffix in formats.suffixes(formats.readable()))
    for held in ("Model", "Survey", "VolumeMesh", "VoronoiGrid", "Overlay", "Juxtaposition"):
        yield from (f"writes {held} as {suffix}" for suffix in formats.suffixes(formats.writable(held)))
    yield from (f"writes for {name}" for name in SOLVERS)


def recipes():
    for name, verb in STEPS.items():
        takes = verb.takes or ("first",)  # a step that comes to take more still takes what it did
        yield from (f"recipe step {name}: {' '.join(takes[: count + 1])}" for count in range(len(takes)))
        if name not in VERBS:  # the options of the others are their functions'
            yield from (f"recipe step {name} takes {option}" for option in verb.by_name)


def properties(name, struct, *, stored=False):
    """A file holds an enum's number, and a script gives its name."""
    for each in struct.properties:
        if each.identifier not in ("rna_type", "filter_glob", "check_existing", *["name"] * stored):
            length = f"[{each.array_length}]" if getattr(each, "array_length", 0) else ""
            yield f"{name} {each.identifier}: {each.type.lower()}{length}"
            for item in each.enum_items if each.type == "ENUM" else ():
                yield f"{name} {each.identifier} may be {item.identifier}" + f", stored as {item.value}" * stored


def blender():
    for name in dir(bpy.ops.stratamesh):
        yield f"bpy.ops.stratamesh.{name}"
        yield from properties(f"bpy.ops.stratamesh.{name}", getattr(bpy.ops.stratamesh, name).get_rna_type())
    for owner in (bpy.types.Object, bpy.types.Scene):
        for group in owner.bl_rna.properties:
            if group.identifier.startswith("stratamesh"):
                yield from properties(f"{owner.__name__}.{group.identifier}", group.fixed_type, stored=True)


def attributes():
    """Those that the spreadsheet shows, on each sort of object."""
    build()
    for obj in bpy.data.objects:
        yield from (f"custom property {key}" for key, value in obj.items() if isinstance(value, str))
        sort = "a view" if "stratamesh_view" in obj else "a surface"
        for each in obj.data.attributes if obj.data else ():
            if not each.name.startswith(".") and each.name not in ("position", "sharp_face", "porosity", "dip"):
                yield f"attribute of {sort}, {each.name}: {each.data_type.lower()} on {each.domain.lower()}"


def facts():
    """The add-on must be registered, in an empty scene."""
    from report_keys import report_keys  # it needs the helpers, which a run as a script finds only later

    return {fact for part in (python, report_keys, commands, files, recipes, blender, attributes) for fact in part()}


def listed():
    return set(LIST.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    sys.path.append(str(LIST.parents[1] / "helpers"))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    sm.register()
    before, now = listed(), facts()
    LIST.write_text("".join(f"{fact}\n" for fact in sorted(before | now)), encoding="utf-8")
    print(*(f"Added: {fact}" for fact in sorted(now - before)), sep="\n")
    print(*(f"BROKEN: {fact}" for fact in sorted(before - now)), sep="\n")
