"""A thin flow, by the names of its arcs and nodes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Final, TypeVar

from exactflow._display import shown
from exactflow._errors import InputError, quote
from exactflow._exact.numbers import Number, NumberLike, short_text, to_number
from exactflow._model.fields import check_format, to_fields, to_mapping, to_name
from exactflow._thin.arc import ThinNetwork

FORMAT: Final = "exactflow-thin-flow"
VERSION: Final = 1
_SHOWN: Final = 12

_Value = TypeVar("_Value")


class ByName(Mapping[str, _Value]):
    """A read-only mapping from names. A whole number stands for its digits."""

    def __init__(self, values: dict[str, _Value]) -> None:
        self._values = values

    def __getitem__(self, name: object) -> _Value:
        return self._values[str(name) if isinstance(name, Integral) else name]  # type: ignore[index]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        entries = (
            f"{name!r}: {repr(value) if isinstance(value, str) else value}"
            for name, value in self._values.items()
        )
        return f"{{{', '.join(entries)}}}"


@dataclass(frozen=True, init=False, repr=False, eq=False)
class ThinFlow:
    """A spillback thin flow: rates x′ by arc, and slopes ℓ′ and factors c by node.

    One that exactflow computed names every arc and node, and has the maximal factors. Build
    your own to have it judged by `ThinFlowProblem.check`. Two are equal if their flows and slopes
    are.

    Parameters
    ----------
    flow : mapping from arc to number
        x′, the rate at which particles choose each arc. An arc left out has no flow.
    label_slope : mapping from node to number
        ℓ′, the rate at which the earliest arrival time grows, for every node.
    spillback_factor : mapping from node to number, optional
        c, the share of their outflow capacity that the arcs into a node may use. A factor left
        out is the maximal one.

    Raises
    ------
    InputError
        If a name or a number cannot be read.

    Examples
    --------
    >>> import exactflow as ef
    >>> ef.ThinFlow(flow={"e": 3}, label_slope={"s": 1, "t": "3/2"})
    <thin flow: flow e=3; slopes s=1, t=3/2>
    """

    flow: Mapping[str, Number]
    label_slope: Mapping[str, Number]
    spillback_factor: Mapping[str, Number]
    _network: ThinNetwork | None

    def __init__(
        self,
        *,
        flow: Mapping[Any, NumberLike],
        label_slope: Mapping[Any, NumberLike],
        spillback_factor: Mapping[Any, NumberLike] | None = None,
    ) -> None:
        factors = {} if spillback_factor is None else spillback_factor
        vars(self).update(
            flow=_to_numbers(flow, "flow"),
            label_slope=_to_numbers(label_slope, "label_slope"),
            spillback_factor=_to_numbers(factors, "spillback_factor"),
            _network=None,
        )

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "ThinFlow":
        """Build a thin flow from the content of its file.

        Parameters
        ----------
        document : mapping
            What `to_dict` returns. ``spillback_factor``, ``format`` and ``version`` are optional.

        Returns
        -------
        ThinFlow

        Raises
        ------
        InputError
            If a field is missing, unknown or unreadable.
        """
        where = "The thin flow"
        check_format(to_mapping(document, where), FORMAT, VERSION)
        to_fields(
            document, where, ("flow", "label_slope"), ("spillback_factor", "format", "version")
        )
        return cls(**{key: document[key] for key in document if key not in ("format", "version")})

    def to_dict(self) -> dict[str, Any]:
        """The content of a thin flow's file, with every number as a string.

        Returns
        -------
        dict
            Ready for `json.dump`, and read back by `from_dict`.
        """
        document: dict[str, Any] = {"format": FORMAT, "version": VERSION}
        for key in ("flow", "label_slope", "spillback_factor"):
            document[key] = {name: str(value) for name, value in getattr(self, key).items()}
        return document

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ThinFlow):
            return NotImplemented
        return (
            _on_used_arcs(self.flow) == _on_used_arcs(other.flow)
            and self.label_slope == other.label_slope
        )

    def __hash__(self) -> int:
        return hash(frozenset(_on_used_arcs(self.flow).items()))

    def __repr__(self) -> str:
        parts = [f"flow {_listed(_on_used_arcs(self.flow))}", f"slopes {_listed(self.label_slope)}"]
        if throttling := {node: c for node, c in self.spillback_factor.items() if c != 1}:
            parts.append(f"factors {_listed(throttling)}")
        return f"<thin flow: {'; '.join(parts)}>"

    def _repr_html_(self) -> str:
        return shown(self, "html")


def network_of(thin_flow: ThinFlow) -> ThinNetwork | None:
    """The arcs on which exactflow computed a thin flow. None for one built from bare values."""
    return thin_flow._network  # noqa: SLF001


def computed_thin_flow(
    network: ThinNetwork,
    flow: dict[str, Number],
    label_slope: dict[str, Number],
    spillback_factor: dict[str, Number],
) -> ThinFlow:
    """A thin flow on `network` from values that need no reading."""
    thin_flow = object.__new__(ThinFlow)
    vars(thin_flow).update(
        flow=ByName(flow),
        label_slope=ByName(label_slope),
        spillback_factor=ByName(spillback_factor),
        _network=network,
    )
    return thin_flow


def _on_used_arcs(flow: Mapping[str, Number]) -> dict[str, Number]:
    return {arc: amount for arc, amount in flow.items() if amount}


def _to_numbers(values: object, where: str) -> ByName[Number]:
    numbers: dict[str, Number] = {}
    for key, value in to_mapping(values, where).items():
        name = to_name(key, where)
        if name in numbers:
            raise InputError(f"{where} names {quote(name)} twice. Remove one of the two.")
        numbers[name] = to_number(value, f"{where}: {quote(name)}")
    return ByName(numbers)


def _listed(values: Mapping[str, Number]) -> str:
    entries = [f"{name}={short_text(values[name])}" for name in list(values)[:_SHOWN]]
    return ", ".join(entries + ["..."] * (len(values) > _SHOWN)) or "none"
