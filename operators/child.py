"""The Blender process of a command. cli/in_blender.py starts it, with the paths of a request and of its report."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import register
from ..meshing.progress import Progress, reporting
from ..model.errors import StratameshError


def serve(work: Callable[[Any, Progress], dict[str, Any]]) -> None:
    def tell(fraction: float, stage: str) -> None:
        print("\n" + json.dumps(["progress", fraction, stage]), flush=True)  # Blender may have left a line open

    register()
    try:
        with reporting(tell) as progress:
            report = work(json.loads(Path(sys.argv[1]).read_text(encoding="utf-8")), progress)
    except (RuntimeError, StratameshError) as error:  # the first is how an operator's message reaches a script
        report = {"error": str(error).removeprefix("Error: ").strip(), "error_type": type(error).__name__}
    Path(sys.argv[2]).write_text(json.dumps(report), encoding="utf-8")
