"""The propagators' compiled walk: every way to extend some images, in one call.

The source is fixed along one path, the base. On the target, each image of the next base coordinate
is tried in turn, and dropped if the profiles differ, if the coordinates cannot all get permitted
images, or if an automorphism carries it to one that is done with.

Long work is a generator. It yields what it finds, and between those the cost of each slice of work,
so that its caller can share out effort, or stop. Work that met no dead end is `Progress`.
"""

from collections.abc import Callable, Generator, Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from equivsolve.runtime.jit import Array, inner_kernel, lean_kernel, wide
from equivsolve.runtime.limits import checkpoint, require_memory
from equivsolve.search.allowed import Allowed, pair_off, permitted
from equivsolve.search.node import CALL, SLICE, Node, answer
from equivsolve.search.refinement import (
    ASKING,
    DEPTH,
    PAUSED,
    SPENT,
    STABLE,
    Refiner,
    begin,
    new_refiner,
    replay,
)
from equivsolve.symmetry.orbits import Symmetries
from equivsolve.symmetry.pruning import CLOSED, KNOWN, OPEN, TRIED, Chain, close_orbits, new_chain

Work = Iterator[float | Array]
Accepts = Callable[[Array], bool]
"""The exact test of a candidate."""

_REFINING, _CHOOSING, _LEAVING = range(3)
_PHASE, _FLOOR, _FAILURES = range(3)
_CANDIDATE, _EXHAUSTED = 10, 11  # why the walk returns, beside the reasons of the refinement
_FIRST_SLICE = 200_000  # slices start short, so that a small allowance is not overspent


def checking_cost(n: int) -> float:
    """Of the linear algebra that accepts or rejects one permutation."""
    return 60_000 + 0.05 * n * n


class Progress(float):
    """The cost of work that better relations would not have saved."""


class Path(NamedTuple):
    """The nodes of the source along the base, down to one in which all colours differ."""

    base: Array
    colours: Array  # a row for each depth
    starts: Array  # the record of depth d is records[starts[d]:starts[d + 1]]
    records: Array
    alone: Array  # the depth from which each coordinate has a colour of its own


def path_from(root: Node, preferred: Array, in_order: bool) -> Generator[float, None, Path]:
    """The base takes preferred coordinates first: in their order, or those of small cells."""
    nodes, alone = [root], np.zeros(len(root.colours), np.int64)
    while not (node := nodes[-1]).discrete:
        require_memory(40 * len(alone) * len(nodes), "the path of the search")
        alone += node.sizes > 1
        first = preferred[node.sizes[preferred] > 1][:1] if in_order else preferred
        # If fixing a coordinate split nothing else, the rest of its cell may be just as barren, and
        # each of their orders would be tried in vain.
        barren = len(nodes) > 1 and node.cells == nodes[-2].cells + 1 and not len(preferred)
        nodes.append(node.fix(int(node.sizes.argmax()) if barren else node.branch(first)))
        yield Progress(nodes[-1].cost + CALL)
    checks = [node.checks for node in nodes]
    return Path(
        np.array(nodes[-1].fixed, np.int64),
        np.array([node.colours for node in nodes]),
        np.array([0, *accumulate(map(len, checks))]),
        np.concatenate(checks),
        alone,
    )


class _Walk(NamedTuple):
    state: Array
    colours: Array
    marks: Array
    work: Array


class Tree:
    """Its candidates pass the propagators, and have yet to be checked."""

    def __init__(self, path: Path, target: Node, allowed: Allowed, symmetries: Symmetries) -> None:
        """The symmetries must take allowed witnesses to allowed ones. More may be found later."""
        n = len(target.colours)
        self._path, self._allowed, self._relations = path, allowed, target.relations
        self._refiner = new_refiner(n, target.relations)
        colours, marks = np.empty_like(path.colours), np.zeros(path.colours.shape, np.uint8)
        colours[0] = target.colours
        self._walk = _Walk(np.zeros(3, np.int64), colours, marks, np.empty((6, n), np.int64))
        self._symmetries, self._slice = symmetries, _FIRST_SLICE
        self._generators, self._chain = symmetries.generators, new_chain(symmetries, len(path.base))

    @property
    def failures(self) -> int:
        """How many images below the first have been given up."""
        return int(self._walk.state[_FAILURES])

    @property
    def images(self) -> Array:
        """Those of the base at the present node."""
        return np.array(self._refiner.fixed[: self._refiner.state[DEPTH]])

    def below(self, image: int) -> Work:
        """The candidates that take the first coordinate of the base to this image."""
        begin(self._refiner, self._walk.colours[0], self._walk.colours[1], 1, image)
        self._walk.state[_PHASE], self._walk.state[_FLOOR] = _REFINING, 1
        self._chain.state[KNOWN] = 0
        return self._run()

    def beside(self, depth: int) -> Work:
        """From a side to itself: those that fix the base before this depth, and move it there.

        Call it for falling depths. After `accept`, it goes on with the next image at that depth.
        """
        path, walk, refiner = self._path, self._walk, self._refiner
        if refiner.fixed[0] < 0:
            refiner.fixed[:depth] = path.base[:depth]
        walk.colours[depth] = path.colours[depth]
        walk.marks[depth] = OPEN * (path.colours[depth] == path.colours[depth, path.base[depth]])
        walk.marks[depth, path.base[depth]] = TRIED
        walk.state[_PHASE], walk.state[_FLOOR] = _CHOOSING, depth
        refiner.state[DEPTH], self._chain.state[KNOWN] = depth, min(depth, self._chain.state[KNOWN])
        return self._run()

    def accept(self) -> None:
        walk, depth = self._walk, self._walk.state[_FLOOR]
        walk.marks[depth, self._refiner.fixed[depth]] = TRIED
        self._refiner.state[DEPTH], walk.state[_PHASE] = depth, _CHOOSING

    def _run(self) -> Work:
        refiner, walk = self._refiner, self._walk
        while True:
            checkpoint()
            if self._generators is not self._symmetries.generators:
                self._generators = self._symmetries.generators
                self._chain = new_chain(self._symmetries, len(self._path.base))
                live = walk.marks[walk.state[_FLOOR] : refiner.state[DEPTH] + 1]
                live[live == CLOSED] = TRIED
            failures = self.failures
            why = _explore(self._path, refiner, walk, self._allowed, self._chain, self._slice)
            if why == ASKING:
                answer(refiner, self._relations, walk.colours[refiner.state[DEPTH]])
            elif why == PAUSED:
                self._slice = min(SLICE, self._slice * 5 // 4)
            spent, refiner.state[SPENT] = float(refiner.state[SPENT]), 0
            yield spent + CALL if self.failures > failures else Progress(spent + CALL)
            if why == _EXHAUSTED:
                return
            if why == _CANDIDATE:
                yield walk.work[0].copy()


@inner_kernel
def _arrive(path: Path, refiner: Refiner, walk: _Walk, allowed: Allowed) -> bool:
    """Open the images at a node that agrees with the source. True if it has a candidate."""
    d, n = refiner.state[DEPTH], len(path.alone)
    source, target = path.colours[d], walk.colours[d]
    # If the cells that are left lie alike on both sides, leaving them in place is a good guess. It
    # finds a local symmetry at once, where the walk would go through all the others first.
    guess = True
    for i in range(n):
        guess &= (path.alone[i] <= d) | (source[i] == target[i])
    if guess or len(allowed.images):
        refiner.state[SPENT] += 20 * n
        if not pair_off(source, target, allowed, refiner.slots, walk.work):
            return False
    if d < len(path.base):
        walk.state[_PHASE], i = _CHOOSING, path.base[d]
        for j in range(n):
            walk.marks[d, j] = OPEN * (target[j] == source[i] and permitted(allowed, i, j))
    return guess


@inner_kernel
def next_image(refiner: Refiner, chain: Chain, marks: Array, d: int, favourite: int) -> int:
    """An open image that no automorphism carries to a tried one, or −1."""
    any_open = any_tried = False
    for j in range(len(marks)):
        any_open |= marks[j] == OPEN
        any_tried |= marks[j] == TRIED
    if any_open and any_tried and len(chain.pool):
        refiner.state[SPENT] += wide(close_orbits(chain, refiner.fixed[:d], marks))
    if marks[favourite] == OPEN:
        return favourite
    for j in range(len(marks)):
        if marks[j] == OPEN:
            return j
    return -1


@lean_kernel
def _explore(
    path: Path, refiner: Refiner, walk: _Walk, allowed: Allowed, chain: Chain, effort: int
) -> int:
    state = walk.state
    while refiner.state[SPENT] <= effort:
        d = refiner.state[DEPTH]
        if state[_PHASE] == _REFINING:
            record = path.records[path.starts[d] : path.starts[d + 1]]
            why = replay(refiner, walk.colours[d], record, effort)
            if why == PAUSED or why == ASKING:  # noqa: SIM109
                return why
            state[_PHASE] = _LEAVING
            if why == STABLE and _arrive(path, refiner, walk, allowed):
                return _CANDIDATE
        elif state[_PHASE] == _CHOOSING:
            image = next_image(refiner, chain, walk.marks[d], d, path.base[d])
            state[_PHASE] = _LEAVING if image < 0 else _REFINING
            if image >= 0:
                chain.state[KNOWN] = min(chain.state[KNOWN], d)
                begin(refiner, walk.colours[d], walk.colours[d + 1], d + 1, image)
        elif d == state[_FLOOR]:
            return _EXHAUSTED
        else:
            walk.marks[d - 1, refiner.fixed[d - 1]] = TRIED
            refiner.state[DEPTH], state[_PHASE] = d - 1, _CHOOSING
            state[_FAILURES] += 1
    return PAUSED
