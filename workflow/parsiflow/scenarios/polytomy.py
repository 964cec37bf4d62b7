"""All cheapest ways to give states to the children of a polytomy, however many states there are.

Some states are used in any case, and cost a child nothing. The other children form blocks, each of
which shares one more state at the cost of one change. So the work grows with the subsets of those
children, and only in proportion to the number of states.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple, TypeAlias

from parsiflow.core.errors import InputError

MOST_STEPS = 200_000  # for one node in one state
_MOST_ENTANGLED = 300  # children, and so the depth of the search
NOBODY = -1
_NONE_YET = -2
# From one stage, numbered from 0, a child takes a state and leads to another stage. With NOBODY as
# the child nothing is taken, and with NOBODY as the next stage all children are placed.
Step: TypeAlias = tuple[int, int, int, int]


class Child(NamedTuple):
    """The states in which its clade costs least, and those in which it may cost one more."""

    best: int
    near: int


class _Stage(NamedTuple):
    """`left` children are still to place; `joining` may yet join the open block, of `state`.

    `unanimous` is the state that all children so far have taken, if the node lacks it.
    """

    left: int
    unanimous: int
    state: int = NOBODY
    joining: int = 0


def members(bits: int) -> Iterator[int]:
    while bits:
        yield (lowest := bits & -bits).bit_length() - 1
        bits ^= lowest


class Polytomy:
    """Sets of children are integers, with a bit for each of those that are `undecided`."""

    def __init__(self, children: Sequence[Child]) -> None:
        self.children = children
        times = Counter(child.best for child in children)
        single = [child for child in children if child.best.bit_count() == 1]
        self.forced = reduce(or_, (c.best for c in single if times[c.best] > 1 or not c.near), 0)
        undecided = [i for i, child in enumerate(children) if child.best & ~self.forced]
        undecided.sort(key=lambda i: (bool(children[i].best & self.forced), children[i].best))
        self.undecided, self.sets = undecided, [children[i] for i in undecided]
        self.free = sum(1 << i for i, child in enumerate(self.sets) if not child.best & self.forced)
        self.holders: defaultdict[int, int] = defaultdict(int)  # by state, those it is best for
        for i, child in enumerate(self.sets):
            for state in members(child.best & ~self.forced):
                self.holders[state] |= 1 << i
        self._tangles = self._find_tangles()
        self._covers = {0: 0}

    def solve(self) -> tuple[Child, int]:
        """The node as a child of its own parent, and the changes that it adds."""
        least = self.cover(self.free)
        saving = (s for s, held in self.holders.items() if self.cover(self.free & ~held) < least)
        best = self.forced | sum(1 << state for state in saving)
        is_uniform = best.bit_count() == 1 and {*self.children} == {Child(best, 0)}
        return Child(best, 0 if is_uniform else ~best), self.forced.bit_count() + least - 1

    def steps(self, state: int) -> tuple[list[Step], bool]:
        """For the node in this state, and whether these are all the ways.

        If they are too many, a child joins a block only if it needs the block's state.
        """
        for is_whole in (True, False):
            if (steps := _Placing(self, state, is_whole).steps()) is not None:
                return steps, is_whole
        raise self._too_hard()

    def cover(self, children: int) -> int:
        """The fewest states among which each of these free children has a best one."""
        if children not in self._covers:
            if len(self._covers) > MOST_STEPS * 5:
                raise self._too_hard()
            parts = [children & tangle for tangle in self._tangles if children & tangle]
            if len(parts) > 1:
                self._covers[children] = sum(map(self.cover, parts))
            else:
                options = members(self.sets[next(members(children))].best)
                rests = {children & ~self.holders[state] for state in options}
                self._covers[children] = 1 + min(map(self.cover, rests))
        return self._covers[children]

    def _find_tangles(self) -> list[int]:
        """The sets of free children that are linked by best states in common."""
        tangles: list[int] = []
        for held in filter(None, {held & self.free for held in self.holders.values()}):
            linked = reduce(or_, (tangle for tangle in tangles if tangle & held), held)
            tangles = [*(tangle for tangle in tangles if not tangle & held), linked]
        if any(tangle.bit_count() > _MOST_ENTANGLED for tangle in tangles):
            raise self._too_hard()
        return tangles

    def _too_hard(self) -> InputError:
        size = f"{len(self.children):,} children, {self.free.bit_count():,} of them ambiguous"
        return InputError(f"a polytomy of {size}, has too many solutions to search")


class _Placing:
    """The steps for one state of the node. Each keeps the cost at its least.

    The first child left either takes a state that is used anyway, or opens a block, which later
    children join in their order. So each scenario is one path.
    """

    def __init__(self, node: Polytomy, state: int, is_whole: bool) -> None:
        self.node, self.state, self.is_whole = node, state, is_whole
        self.used = node.forced | 1 << state
        self.free = node.free & ~node.holders.get(state, 0)
        self.offered = reduce(or_, (node.sets[i].best for i in members(self.free)), 0)
        tempted = (node.holders[s] for s in members(self.offered) if is_whole)
        self.choosing = reduce(or_, tempted, self.free)

    def steps(self) -> list[Step] | None:
        """None if there are too many."""
        node, first = self.node, _Stage(self.choosing, _NONE_YET)
        choosing = {node.undecided[i] for i in members(self.choosing)}
        settled = [i for i in range(len(node.children)) if i not in choosing]
        steps: list[Step] = []
        layer, numbered = {first: 0}, 1
        for placed in range(len(node.children)):
            following: dict[_Stage, int] = {}
            for stage in [stage for stage in layer if stage.joining and self._may_close(stage)]:
                closed = _Stage(stage.left, stage.unanimous)
                numbered += layer.setdefault(closed, numbered) == numbered
                steps.append((layer[stage], NOBODY, NOBODY, layer[closed]))
            for stage in sorted(layer, key=lambda stage: not stage.joining):
                moves = self._settle(stage, settled[placed]) if placed < len(settled) else None
                for child, taken, after in moves or self._moves(stage):
                    if placed < len(node.children) - 1:
                        numbered += following.setdefault(after, numbered) == numbered
                        steps.append((layer[stage], child, taken, following[after]))
                    elif after.unanimous == NOBODY:
                        steps.append((layer[stage], child, taken, NOBODY))
                if len(steps) > MOST_STEPS + 2 * len(settled):
                    return None
            layer = following
        return steps

    def _settle(self, stage: _Stage, child: int) -> list[tuple[int, int, _Stage]]:
        states = members(self.node.children[child].best & self.used)
        return [(child, s, _Stage(stage.left, self._unanimous(stage, s))) for s in states]

    def _moves(self, stage: _Stage) -> Iterator[tuple[int, int, _Stage]]:
        node, cost = self.node, self._cost(stage)
        first = stage.left & -stage.left
        for i in members(stage.joining or first):
            child, left = node.sets[i], stage.left & ~(1 << i)
            near = child.near if self.free >> i & 1 else 0
            in_blocks = child.best | near if self.is_whole else child.best
            states = 1 << stage.state if stage.joining else self.used | self.offered
            for taken in members(states & (in_blocks | near & self.used)):
                after, price = _Stage(left, self._unanimous(stage, taken)), near >> taken & 1
                if not self.used >> taken & 1:
                    price += not stage.joining
                    able = node.holders[taken] | (self.free if self.is_whole else 0)
                    if joining := left & able & -(1 << i):
                        after = _Stage(left, after.unanimous, taken, joining)
                if price + self._cost(after) == cost:
                    yield node.undecided[i], taken, after

    def _cost(self, stage: _Stage) -> int:
        """The least that the children left can add."""
        served = stage.joining and stage.joining & self.node.holders[stage.state]
        return self.node.cover(stage.left & self.free & ~served)

    def _may_close(self, stage: _Stage) -> bool:
        return self._cost(stage) == self.node.cover(stage.left & self.free)

    def _unanimous(self, stage: _Stage, taken: int) -> int:
        """The children must not all take one state that the node lacks."""
        return taken if taken != self.state and stage.unanimous in (taken, _NONE_YET) else NOBODY
