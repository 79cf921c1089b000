"""Insert points and cuts into a mesh. Cuts become edges by flipping (Sloan 1993)."""

from numpy import ndarray

from ..jit import inner, leaf
from ..vectors import put
from .numbers import clear
from .points import rounded
from .subdivision import (
    CUT,
    CUT_A,
    CUT_B,
    MARK,
    NEXT,
    NODES,
    ORIGIN,
    OUT,
    RECIPE,
    RIM,
    Subdivision,
    apex,
    can_flip,
    exact,
    flip,
    is_inside,
    make_delaunay,
    split,
    tip,
    turn,
)


@inner
def insert_node(mesh: Subdivision, node: int, near: int) -> int:
    """Walk from the node `near` to a new node, and join it in. Returns it, or the node already at its place."""
    half, edge, dice = mesh.half, mesh.node[near, OUT], node
    while not is_inside(half, edge):
        edge = _around(half, edge)
    tested, zeros, on, off = 0, 0, edge, edge
    while tested < 3:
        side = turn(mesh, half[edge, ORIGIN], tip(half, edge), node)
        if side < 0:
            # A walk that always tries the same side first can circle in a mesh that is not Delaunay.
            dice = (dice * 1_103_515_245 + 12_345) & 0x7FFFFFFF
            edge = half[edge ^ 1, NEXT]
            edge, tested, zeros = (half[edge, NEXT] if dice & 0x10000 else edge), 0, 0
            continue
        on, off, zeros = (edge, off, zeros + 1) if side == 0 else (on, edge, zeros)
        edge, tested = half[edge, NEXT], tested + 1
    if zeros == 2:
        return apex(half, off)
    split(mesh, on if zeros else off, node, zeros == 1)
    edge = mesh.node[node, OUT]
    for slot in range(3 + zeros):
        mesh.queue[slot], edge = half[edge, NEXT], _around(half, edge)
    make_delaunay(mesh, 3 + zeros)
    return node


@inner
def insert_cut(mesh: Subdivision, cut: int, start: int, end: int) -> bool:
    """Make a cut between two nodes into edges, with a node where it crosses another. False if out of room."""
    half, goal = mesh.half, end
    while start != end:
        edge, along = _leaving(mesh, start, goal)
        if along:
            half[edge, CUT] = half[edge ^ 1, CUT] = cut
            start = tip(half, edge)
            goal = end if start == goal else goal
            continue
        count = _list_crossed(mesh, half[edge, NEXT], start, goal)
        last = mesh.queue[count - 1]
        if half[last, CUT] < 0:
            mesh.node[start, MARK] = 0
            _flip_away(mesh, count)
        elif mesh.state[NODES] == len(mesh.node):
            return False
        else:
            goal = _add_crossing(mesh, last, cut)
    return True


@leaf
def _around(half: ndarray, edge: int) -> int:
    """The next half-edge that leaves the same node, turning left."""
    return half[half[edge, NEXT], NEXT] ^ 1


@inner
def _leaving(mesh: Subdivision, start: int, goal: int) -> tuple[int, bool]:
    """The half-edge from `start` that points at `goal`, or else the one whose face the way leads through."""
    half, first = mesh.half, mesh.node[start, OUT]
    edge = _around(half, first)
    while edge != first and tip(half, edge) != goal:
        edge = _around(half, edge)
    if tip(half, edge) == goal:
        return edge, True
    while True:
        if is_inside(half, edge):
            right = turn(mesh, start, tip(half, edge), goal)
            left = turn(mesh, start, apex(half, edge), goal) if right >= 0 else 1
            if left == 0:
                return _around(half, edge), True
            if left < 0:
                return edge, right == 0
        edge = _around(half, edge)


@inner
def _list_crossed(mesh: Subdivision, edge: int, start: int, goal: int) -> int:
    """Queue the edges on the way, up to a node or a cut, and mark their ends by side. Returns their number."""
    half, node, count = mesh.half, mesh.node, 0
    node[half[edge, ORIGIN], MARK], node[tip(half, edge), MARK] = -1, 1
    while True:
        mesh.queue[count] = edge
        count += 1
        if half[edge, CUT] >= 0:
            return count
        beyond = apex(half, edge ^ 1)
        node[beyond, MARK] = 0 if beyond == goal else turn(mesh, start, goal, beyond)
        if node[beyond, MARK] == 0:
            return count
        edge = half[edge ^ 1, NEXT]
        if node[beyond, MARK] < 0:
            edge = half[edge, NEXT]


@inner
def _flip_away(mesh: Subdivision, count: int) -> None:
    """Flip the queued edges until none joins the two sides of the way."""
    half, queue = mesh.half, mesh.queue
    while count:
        left = 0
        for slot in range(count):
            edge = queue[slot]
            if can_flip(mesh, edge):
                flip(mesh.node, half, edge)
            if mesh.node[half[edge, ORIGIN], MARK] * mesh.node[tip(half, edge), MARK] < 0:
                queue[left] = edge
                left += 1
        count = left


@inner
def _add_crossing(mesh: Subdivision, edge: int, cut: int) -> int:
    node, new = mesh.node, mesh.state[NODES]
    mesh.state[NODES] += 1
    node[new, RECIPE], node[new, CUT_A], node[new, CUT_B], node[new, RIM] = -1, cut, mesh.half[edge, CUT], 0
    clear(mesh.pool)
    put(mesh.place, new, rounded(mesh.pool, exact(mesh, new)))
    split(mesh, edge, new, True)
    return new
