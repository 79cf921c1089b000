"""The operator that a verb's declaration gives: read the scene, run the verb, show its result."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import bpy
from bpy.types import Context, Object

from ..model.errors import OptionError
from ..scene import history, members, records
from ..scene.jobs import Work
from ..scene.tasks.verbs import Prepared, measured, run_verb
from ..verbs import VERBS, values
from ..verbs.declaration import REQUIRED, Option, Verb
from .base import LongAction
from .properties import fields_of, properties_of, typed
from .results import add_result, show_leaks
from .sidebar import Settings, from_sidebar, remembers

if TYPE_CHECKING:
    from ..scene.origins import Origins
    from ..scene.reading import Source

C = TypeVar("C", bound=type)

HIDE_INPUT = Option(
    "hide_input",
    values.SWITCH,
    "Hide the input, which would show through the result. On by default from a button or a menu",
    False,
    section=None,
)


def runs(verb: Verb, *more: Option) -> Callable[[C], C]:
    """Give an operator a verb's name, help and options, where it has none of its own. `more` are Blender's alone."""

    def decorate(cls: Any) -> Any:
        cls.verb, cls.offered = verb, (*verb.options, *more)
        if "bl_idname" not in vars(cls):
            cls.bl_idname, cls.bl_label = f"stratamesh.{verb.name}", verb.title
            cls.bl_description = verb.about.partition("\n")[0]
        cls.needs_faces = verb.takes[0] == "Model"
        cls.__annotations__ = properties_of(cls.offered) | cls.__annotations__
        return cls

    return decorate


class VerbAction(LongAction):
    """Runs a verb on the selection, and adds the model that it gives. From a button, the sidebar gives the options."""

    verb: Verb
    offered: tuple[Option, ...]
    prepared: Prepared = staticmethod(measured)  # what `show` needs besides the result. It runs in the worker
    seals = False  # then its result takes the leaks of an earlier try away

    def prepare(self, context: Context) -> Work:
        if self.from_button:
            self.take_from_sidebar(context)
        verb, options = self.verb, self.chosen(context)
        named = [own for own in verb.options if isinstance(own.value, values.Files) and own.name in options]
        source = self._source = self.read(context, input_heads(context, [options[own.name] for own in named]), options)
        recorded, origins = dict(options), self.origins(context, options, [own.name for own in named])
        for own in named:
            options[own.name], recorded[own.name] = self.load(context, own, options[own.name])
        if missing := [own for own in verb.options if own.default is REQUIRED and own.name not in options]:
            raise OptionError(f"{verb.title} needs {missing[0].title}")
        self.note(source, verb.name, recorded)
        if self._history is None or origins.has_features:
            self._history = history.unrecorded(self._history, verb.name)
        return partial(run_verb, verb.name, source.model, options, self.prepared, drawn=origins.drawn)

    def origins(self, context: Context, options: dict[str, Any], named: list[str]) -> "Origins":
        """Note what the result is made from. The options in `named` still name their objects or files."""
        from ..scene.origins import note_origins

        heads = members.still_there(self._source.heads)
        self.warn_if_stale(context, heads)
        noted = self._origins = note_origins(
            context, heads, self._source.model, self.verb.name, options, named, self._group
        )
        return noted

    def finish(self, context: Context, result: Any) -> None:
        if self.seals or isinstance(result, Exception):
            show_leaks(result, self._source.heads, self._source.placement, self._source.model.unit)
        before = set(bpy.data.objects)
        self.show(context, *result)
        for obj in set(bpy.data.objects) - before:
            if records.VIEW in obj and records.MAKING not in obj and obj.parent in (None, *before):
                self.keep_making(context, obj, None)  # a picture, which can be marked but not updated
        self.tell(result[0].report, self.verb.fell_short(result[0].report))

    def take_from_sidebar(self, context: Context) -> None:
        given = self.given(*(field.name for option in self.offered for field in fields_of(option)))
        for name, value in from_sidebar(context, self.verb, self.offered, given).items():
            setattr(self, name, value)
        if HIDE_INPUT in self.offered and not self.given("hide_input"):
            self.hide_input = True

    def chosen(self, context: Context) -> dict[str, Any]:
        """The keyword arguments for the verb."""
        return typed(self, self.verb.options)

    def read(self, context: Context, heads: list[Object], options: dict[str, Any]) -> "Source":
        """The verb's input. Options that depend on it can be settled here."""
        from ..scene.reading import Source, read_source
        from ..scene.surveys import read_survey

        if self.needs_faces:
            return read_source(context, heads)
        survey: Any
        survey, placement = read_survey(context, heads)
        return Source(survey, placement, members.identities(heads), [], [])

    def load(self, context: Context, option: Option, name: str) -> tuple[Any, Any]:
        """The data of an object, or else of a file, and how a recipe would give them."""
        from ..scene.picked import read_file, read_picked

        if not (obj := context.scene.objects.get(name)):
            return read_file(option, name), str(Path(bpy.path.abspath(name)).absolute())
        data = read_picked(context, option, obj, members.root_among(self._source.heads))
        return data, history.as_files(obj, data)

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        add_result(self, context, (result, prepared), self.verb.suffix)

    @property
    def hides_source(self) -> bool:
        """Points do not show through what is made from them."""
        return self.needs_faces and super().hides_source


def input_heads(context: Context, named: list[str]) -> list[Object]:
    """The selection, without the objects that options name, and without their models if that leaves any."""
    objects = [obj for name in named if (obj := context.scene.objects.get(name))]
    heads = [head for head in members.selected_heads(context) if head not in objects]
    return [head for head in heads if head not in map(members.root_of, objects)] or heads


def remaining(written: list[Any]) -> list[Any]:
    """The groups and the operators of the verbs that have none among the classes `written`."""
    verbs = [verb for verb in VERBS.values() if "operator" in verb.offered]
    names = {getattr(cls, "bl_idname", None) for cls in written}
    groups = {cls.attach_to[1] for cls in written if hasattr(cls, "attach_to")}
    return [
        *(
            remembers(verb.name)(type(f"Stratamesh_{verb.name}", (Settings, bpy.types.PropertyGroup), {}))
            for verb in verbs
            if not verb.settings and f"stratamesh_{verb.name}" not in groups
        ),
        *(
            runs(verb)(type(f"STRATAMESH_OT_{verb.name}", (VerbAction, bpy.types.Operator), {}))
            for verb in verbs
            if f"stratamesh.{verb.name}" not in names
        ),
    ]
