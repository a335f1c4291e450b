"""The greedy search for a simpler network."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from types import FrameType
from typing import Final, TypeAlias

from exactflow._analysis.shrinking import numbers, structure
from exactflow._analysis.shrinking.sketch import Change, Sketch, complexity
from exactflow._errors import InputError, LimitReached, counted, quote
from exactflow._exact.limits import INTERRUPTED, Deadline, to_count
from exactflow._exact.numbers import NumberLike
from exactflow._model.network import Network, check_network, topology_of

_Changes: TypeAlias = Callable[[Sketch], Iterator[Change]]

# What gains most comes first.
_CHANGES: Final[tuple[_Changes, ...]] = (
    structure.remove_trips,
    structure.remove_arcs,
    structure.simplify_model,
    structure.shorten_schedules,
    structure.remove_nodes,
    structure.contract_arcs,
    structure.merge_parallel_arcs,
    numbers.change_units,
    numbers.lower_equal_numbers,
    numbers.shift_transit_times,
    numbers.lower_each_number,
)
# These are quadratic in number, and so wait until the others gain nothing.
_CHANGES_OF_PAIRS: Final[tuple[_Changes, ...]] = (structure.merge_nodes, numbers.lower_two_numbers)


def shrink(
    network: Network,
    predicate: Callable[[Network], object],
    *,
    max_steps: int = 10_000,
    time_limit: NumberLike | None = None,
) -> Network:
    """Find a simpler network of which a predicate still holds.

    Simpler means, in this order: fewer arcs, trips and nodes, a simpler model, shorter schedules,
    fewer storages, inflow capacities and gap times, fewer fractions, and smaller numbers. Arcs are
    removed, contracted and merged, and those that stay keep their ids. The search is greedy and the
    same on every run, so a still simpler network may exist.

    It ends when no change that it knows keeps the predicate true, at a limit, or at Ctrl-C. The
    simplest network so far is returned in each case, and its last note says why the search ended.

    Parameters
    ----------
    network : Network
        A network of which the predicate holds.
    predicate : callable
        Takes a network, and returns whether it has the property to keep. If it raises an error on a
        changed network, say because an arc that it names is gone, that change is not made.
    max_steps : int, default 10,000
        The most changed networks that the predicate is asked about.
    time_limit : number, optional
        Stop after this many seconds. A call of the predicate is never cut short.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If the predicate does not hold of `network`.

    Examples
    --------
    >>> import exactflow as ef
    >>> grid = ef.generators.generate("grid", size=3, model="waves")
    >>> small = ef.shrink(grid, lambda network: len(ef.solve(network).phases) >= 2)
    >>> print(len(grid.arcs), len(small.arcs))
    25 1
    """
    check_network(network)
    if not callable(predicate):
        raise InputError(f"predicate is {quote(predicate)}. Give a function of a network.")
    search = _Shrinking(network, predicate, to_count(max_steps, "max_steps"), Deadline(time_limit))
    with _noticing_ctrl_c(search.interrupted):
        answer = predicate(network)
        if search.interrupted.is_set():
            raise KeyboardInterrupt
        if not answer:
            raise InputError(
                f"The predicate gives {quote(answer)} for the network that is to be shrunk. Give "
                "one that returns True for it: for a counterexample, that the claim fails."
            )
        try:
            search.run()
            reason = "no further change keeps the predicate true"
        except LimitReached as limit:
            reason = str(limit)
        except KeyboardInterrupt:
            reason = INTERRUPTED
    best = search.best
    kept = {node: network.positions[node] for node in best.nodes if node in network.positions}
    return best.replace(positions=kept, notes=search.notes(network, reason))


@contextmanager
def _noticing_ctrl_c(interrupted: threading.Event) -> Iterator[None]:
    """A solver inside the predicate catches Ctrl-C itself, and so would hide it from the search."""
    before = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield
        return

    def notice(number: int, frame: FrameType | None) -> None:
        try:
            before(number, frame)
        except KeyboardInterrupt:
            interrupted.set()
            raise

    signal.signal(signal.SIGINT, notice)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


class _Shrinking:
    def __init__(
        self,
        network: Network,
        predicate: Callable[[Network], object],
        max_steps: int,
        deadline: Deadline,
    ) -> None:
        self.best = network
        self.interrupted = threading.Event()
        self._complexity = complexity(network)
        self._on_bound = Sketch.of(network).has_storage_on_bound
        self._allows_zero_time_cycles = bool(topology_of(network).zero_time_cycle_arcs)
        self._predicate = predicate
        self._max_steps = max_steps
        self._deadline = deadline
        self._asked: set[Network] = set()
        self._errors: list[str] = []

    def run(self) -> None:
        while self._gains_by(_CHANGES) or self._gains_by(_CHANGES_OF_PAIRS):
            pass

    def notes(self, start: Network, reason: str) -> list[str]:
        """The first network's notes may be untrue of a changed one, so they are left behind."""
        notes = list(start.notes) if self.best == start else []
        if self._errors:
            notes.append(
                f"The predicate raised an error on {counted(len(self._errors), 'network')}, "
                f"first {self._errors[0]}."
            )
        sizes = f"from {counted(len(start.arcs), 'arc')} to {len(self.best.arcs):,}"
        return [*notes, f"Shrunk {sizes} in {counted(len(self._asked), 'step')}: {reason}."]

    def _gains_by(self, kinds: tuple[_Changes, ...]) -> bool:
        before = self.best
        for changes in kinds:
            self._go_through(changes)
        return self.best is not before

    def _go_through(self, changes: _Changes) -> None:
        """After a gain, go on from the same position: what failed before it is likely to again."""
        position = 0
        while True:
            for change in islice(changes(Sketch.of(self.best)), position, None):
                if self._accepts(change):
                    break
                position += 1
            else:
                return

    def _accepts(self, change: Change) -> bool:
        self._deadline.check()
        try:
            network = change().network(self._on_bound)
        except InputError:
            return False
        if network in self._asked or (simpler := complexity(network)) >= self._complexity:
            return False
        # A counterexample that meets the paper's assumptions must go on meeting them.
        if not self._allows_zero_time_cycles and topology_of(network).zero_time_cycle_arcs:
            return False
        if len(self._asked) == self._max_steps:
            raise LimitReached("the limit on steps was reached")
        self._asked.add(network)
        if not self._holds(network):
            return False
        self.best, self._complexity = network, simpler
        return True

    def _holds(self, network: Network) -> bool:
        try:
            holds = bool(self._predicate(network))
        except Exception as error:
            holds = False
            if not self.interrupted.is_set():
                self._errors.append(type(error).__name__)
        # The answer may rest on a computation that was cut short.
        if self.interrupted.is_set():
            raise KeyboardInterrupt
        return holds
