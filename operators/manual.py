"""Open the manual in a browser. It ships with the add-on, and needs no network."""

from pathlib import Path

import bpy
from bpy.props import StringProperty
from bpy.types import Context

from ..model.errors import OptionError
from ..verbs.declaration import PACKAGE
from .base import Action


class STRATAMESH_OT_open_manual(Action, bpy.types.Operator):
    """Open the manual in your browser"""

    bl_idname = "stratamesh.open_manual"
    bl_label = "Open the Manual"
    bl_options = {"REGISTER"}
    needs_selection = False

    page: StringProperty(
        name="Page", description="Such as sealing. By default the first", options={"HIDDEN", "SKIP_SAVE"}
    )

    def run(self, context: Context) -> None:
        import webbrowser

        from ..formats.manual import write_manual

        first = write_manual(_folder())
        page = first.parent / "docs" / f"{self.page}.html" if self.page else first
        if not page.is_file():
            raise OptionError(f"The manual has no page {self.page!r}")
        if not webbrowser.open(page.as_uri()):
            self.say(f"No browser would start. The manual is at {page}", "WARNING")


def _folder() -> Path:
    if PACKAGE.startswith("bl_ext."):
        return Path(bpy.utils.extension_path_user(PACKAGE, path="manual"))
    return Path(bpy.app.tempdir).resolve() / "stratamesh-manual"


CLASSES = (STRATAMESH_OT_open_manual,)
