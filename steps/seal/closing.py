"""From surfaces that have been cut by each other to a closed mesh: trim, and close what is open, until nothing is."""

import numpy as np

from ...meshing.progress import Progress
from ...model.errors import place_text
from ...model.report import Attempt
from .bodies import drop_displaced
from .bubbles import drop_bubbles
from .holes import closures, pinched
from .lids import drop_beyond
from .rules import apply_rules, drop_out_of_order
from .swelling import without_ledges
from .tips import tips_of_blocks
from .trimming import drop_dangling, drop_flat_fringe, drop_outside
from .work import NOTHING, Addition, Work

_ROUNDS = 8  # of closing what is still open; a hole that is left by then only comes back each round
_GENTLE_ROUNDS = 2  # before caps of any shape are allowed
_TIP_ROUNDS = 2  # a tip that curves needs a second strip


def closed(work: Work, progress: Progress) -> Work:
    """Tips come before holes, since a cap on a tip would rest on the next horizon."""
    work = _trimmed(work)
    work = _with_tips_filled(work)
    work = _with_holes_closed(work, progress)
    work = without_ledges(work)
    # Only now is it known what the top and the bottom enclose, and where the faults' contacts end.
    return drop_flat_fringe(drop_beyond(work, last=True))


def _trimmed(work: Work) -> Work:
    """Overshoots go before the rules apply, so that those see only true crossings; then what the rules cut loose."""
    work = drop_dangling(drop_beyond(drop_outside(work)))
    ruled = apply_rules(drop_displaced(work))
    return work if ruled is work else drop_dangling(ruled)


def _with_tips_filled(work: Work) -> Work:
    for _ in range(_TIP_ROUNDS):
        tips = tips_of_blocks(work)
        if not len(tips.parent):
            break
        work = _trimmed(work.adding(tips))
    return work


def _with_holes_closed(work: Work, progress: Progress) -> Work:
    """Each round is less particular than the one before. Tidying may open a hole again, which takes another."""
    for done in range(_ROUNDS):
        progress(done / _ROUNDS, "Closing gaps")
        if done > _GENTLE_ROUNDS:
            work = drop_dangling(pinched(work))
        last_resort = done >= _GENTLE_ROUNDS
        addition = closures(work, last_resort)
        if not len(addition.parent):
            work = _tidied(work)
            addition, last_resort = closures(work, True) if work.is_leaking else NOTHING, True
            if not len(addition.parent):
                return work
        if last_resort:
            work = work.noting(_last_resort(work, addition))
        work = _trimmed(work.adding(addition))
    return drop_out_of_order(drop_bubbles(work))


def _tidied(work: Work) -> Work:
    """What needs closed regions and whole patches. Collapsing the noise of rounding can close off new bubbles."""
    work = drop_bubbles(work).without_noise()
    work = drop_bubbles(drop_dangling(work))
    return drop_out_of_order(work)


def _last_resort(work: Work, addition: Addition) -> Attempt:
    name = work.raw.model.names[work.raw.surface[addition.parent[0]]]
    place = place_text(np.r_[work.points, addition.points][addition.triangles[0, 0]])
    why = f"{name!r} was still open at {place}"
    return Attempt("extending borders and capping narrow holes", why, "caps of any shape were allowed within the gap")
