"""The graph of any exact function, as finitely many exact pieces. The work is bounded."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Final, Literal, NamedTuple, TypeAlias

from exactflow._errors import NotKnownError
from exactflow._exact.functions.form import Form, Piece, continues
from exactflow._exact.functions.scan import Passage, scan
from exactflow._exact.numbers import INFINITY, ONE, ZERO, Extended, Number, size_in_bits

_MOST_PIECES: Final = 20_000
_MOST_PIECES_OF_A_FORMULA: Final = 2_000
_BITS_THAT_COST_A_PIECE: Final = 4_000
_ROUNDS_OF_MANY: Final = 4
# Rounds are left out once they are closer to their Zeno point than this share of its time.
_UNSEEN: Final = ONE / 2_000

Sequel: TypeAlias = Literal["horizon", "last piece", "endless rounds", "not drawn"]


class GraphPiece(NamedTuple):
    """`instant` is the value at the piece's start, which may differ from that just after it."""

    piece: Piece
    instant: Number


@dataclass
class Graph:
    """The function from 0 to the end of the last piece. `sequel` says what comes after that.

    Pieces follow each other with no gap, except just before a Zeno point.
    """

    is_continuous: bool
    pieces: list[GraphPiece] = field(default_factory=list)
    zeno_points: list[Number] = field(default_factory=list)
    sequel: Sequel = "horizon"

    @property
    def end(self) -> Extended:
        return max([self.pieces[-1].piece.end, *self.zeno_points[-1:]]) if self.pieces else ZERO

    def add(self, piece: Piece, instant: Number) -> None:
        if self.pieces and instant == piece.value:
            last, last_instant = self.pieces[-1]
            if last.end == piece.start and continues(last, piece):
                self.pieces[-1] = GraphPiece(last._replace(end=piece.end), last_instant)
                return
        self.pieces.append(GraphPiece(piece, instant))


def graph_of(form: Form) -> Graph:
    graph = Graph(form.is_continuous)
    try:
        graph.sequel = _follow(form, graph)
    except NotKnownError:
        graph.sequel = "not drawn"
    if graph.sequel == "last piece":
        last, instant = graph.pieces[-1]
        graph.pieces[-1] = GraphPiece(last._replace(end=last.start * 4 / 3 or ONE), instant)
    return graph


def _follow(form: Form, graph: Graph) -> Sequel:
    allowance = _MOST_PIECES_OF_A_FORMULA if form.depth > 1 else _MOST_PIECES
    for passage in scan(form, ZERO, form.horizon, _MOST_PIECES_OF_A_FORMULA):
        total = passage.shifts.total if passage.shifts else 1
        if total is None:
            is_whole = passage.end is not INFINITY
        else:
            is_whole = total * len(passage.pieces) <= allowance
        for number in _rounds_to_see(passage) if is_whole else range(_ROUNDS_OF_MANY):
            if number == total:
                break
            for piece, instant in passage.in_round(number):
                allowance -= 1 + size_in_bits(piece.start) // _BITS_THAT_COST_A_PIECE
                if allowance < 0:
                    return "not drawn"
                graph.add(piece, instant)
        if not is_whole:
            return "endless rounds" if total is None else "not drawn"
        if total is None and passage.end is not INFINITY:
            graph.zeno_points.append(passage.end)
    return "last piece" if form.horizon is INFINITY else "horizon"


def _rounds_to_see(passage: Passage) -> Iterator[int]:
    for number in count():
        if number and passage.is_endless and passage.end is not INFINITY:
            first, _ = next(passage.in_round(number))
            if passage.end - first.start < passage.end * _UNSEEN:
                return
        yield number
