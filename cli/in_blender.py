"""Run a module of operators/ in a process of its own: Blender prints freely, and this layer knows nothing of it."""

import json
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..meshing.progress import Progress
from ..model import errors

_PACKAGE = __name__.rsplit(".", 2)[0]
_LOG_LINES = 15  # of Blender's own output, shown when it fails: enough for a traceback
_KEPT_APART = {own.__name__: own for own in (errors.ReadError, errors.WriteError, errors.OptionError)}


def require_blender(what: str) -> None:
    if not find_spec("bpy"):
        raise errors.OptionError(f"{what} needs Blender's Python module. Install it with: pip install bpy")


def run_in_blender(module: str, request: Any, progress: Progress) -> dict[str, Any]:
    """The report that the module gives for a request of JSON types. It answers by `operators.child.serve`."""
    start = (  # the path is for a checkout that is not installed
        f"import runpy, sys; sys.path.append({ascii(str(Path(__file__).parents[2]))}); "
        f"runpy.run_module('{_PACKAGE}.operators.{module}', run_name='__main__')"
    )
    with tempfile.TemporaryDirectory() as scratch:
        asked, answer, log, fraction = Path(scratch) / "request.json", Path(scratch) / "report.json", [], 0.0
        asked.write_text(json.dumps(request), encoding="utf-8")
        with subprocess.Popen(
            [sys.executable, "-P", "-c", start, str(asked), str(answer)],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        ) as child:
            try:
                for line in child.stdout or ():
                    if line.startswith('["progress"'):
                        _, reached, stage = json.loads(line)
                        fraction = max(fraction, reached)
                        progress(fraction, stage)
                    else:
                        log.append(line)
            except BaseException:
                child.kill()
                raise
        if not answer.exists():
            raise errors.StratameshError(
                f"Blender stopped with status {child.returncode}:\n{''.join(log[-_LOG_LINES:])}"
            )
        report: dict[str, Any] = json.loads(answer.read_text(encoding="utf-8"))
    if "error" in report:
        raise _KEPT_APART.get(report["error_type"], errors.StratameshError)(report["error"])
    return report
