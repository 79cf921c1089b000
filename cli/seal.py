"""Close raw horizons and faults into a sealed model.

Gaps up to --gap are closed, overshoots are trimmed, and the geological rules are applied. If a leak
remains, nothing is written, and the report says where it is and what gap would close it.
"""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import formats
from ..meshing.progress import Progress
from ..model.errors import ReadError
from .common import FAILED, Outcome, add_inputs, add_output, given, read_inputs, read_options, run_step

if TYPE_CHECKING:
    from ..model.model import Model

_LISTED = 10  # leaks in the text; --json has them all


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    parser.add_argument("--gap", type=float, metavar="LENGTH", help="the widest gap to close (default: chosen)")
    add_domain(parser)
    parser.add_argument("--top", metavar="NAME", help="the surface that ends the domain above, such as a topography")
    parser.add_argument("--bottom", metavar="NAME", help="the surface that ends the domain below")
    many: dict[str, Any] = {"action": "append", "default": []}
    group = parser.add_argument_group("geology and contacts; each can be repeated")
    group.add_argument(
        "--kind", nargs=2, metavar=("NAME", "KIND"), help="horizon, unconformity, fault, boundary", **many
    )
    group.add_argument("--age", nargs=2, metavar=("NAME", "RANK"), help="the higher, the older", **many)
    group.add_argument("--hard", metavar="NAME", help="a horizon that overrides the others", **many)
    group.add_argument("--rest", nargs=2, metavar=("NAME", "ON"), help="rest a border on a surface, at any gap", **many)
    group.add_argument("--free", metavar="NAME", help="leave a fault's border as it is", **many)
    group.add_argument("--contacts", metavar="JSON", help="a list of contacts, or a report with one", **many)


def add_domain(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--box", nargs=6, type=float, metavar=("X0", "X1", "Y0", "Y1", "Z0", "Z1"), help="the domain; z points up"
    )
    choice.add_argument("--domain", metavar="FILE", help="the domain, as a closed mesh")
    parser.add_argument("--rotation", type=float, metavar="DEGREES", help="turn the box anticlockwise about its centre")


def domain_options(options: argparse.Namespace) -> dict[str, Any]:
    chosen = given(options, "box", "rotation")
    if options.domain:
        chosen["domain"] = formats.read_model(options.domain, **read_options(options))
    return chosen


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.seal import Contact, LeakError, seal

    contacts = [contact for path in options.contacts for contact in _read_contacts(Path(path))]
    contacts += [Contact(name, None) for name in options.free] + [Contact(*pair) for pair in options.rest]

    def step(model: "Model", **chosen: Any) -> "Model":
        return seal(model, contacts=contacts, **domain_options(options), **chosen)

    try:
        return run_step(options, progress, step, "gap", "top", "bottom", "hard", read=_read_geology)
    except LeakError as error:
        text = "\n".join(f"  leak: {leak['message']}" for leak in error.report["leaks"][1:_LISTED])
        return Outcome({"ok": False, "error": str(error), "error_type": "LeakError", **error.report}, text, FAILED)


def _read_geology(options: argparse.Namespace, progress: Progress) -> "Model":
    from ..steps.geology import set_geology

    ages = {name: int(rank) if rank.removeprefix("-").isdecimal() else rank for name, rank in options.age}
    return set_geology(read_inputs(options, progress), kinds=dict(options.kind), ages=ages)


def _read_contacts(path: Path) -> list[Any]:
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise ReadError(f"{path}: it cannot be read as JSON: {error}") from error
    found = found.get("contacts") if isinstance(found, dict) else found
    if not isinstance(found, list):
        raise ReadError(f"{path}: it holds no list of contacts")
    return found
