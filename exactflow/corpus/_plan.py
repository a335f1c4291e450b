"""Which generated networks a corpus or a search covers, and in which order."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, Final

from exactflow import generators
from exactflow._analysis.free_flow import free_flow_routes
from exactflow._analysis.loading import load_routes
from exactflow._errors import InputError, quote
from exactflow._exact.limits import to_count
from exactflow._model.network import Network
from exactflow._results.loaded import LoadedFlow

ONE_TRIP: Final = (1, 1, False)

_MAX_CHOICES: Final = 1000


@dataclass(frozen=True)
class Recipe:
    """The arguments of ``generators.generate`` that name one network.

    Attributes
    ----------
    family : str
        The network's family, such as ``"grid"``.
    size : int
        Its size, in the family's own measure.
    model : str
        ``"point-queue"``, ``"spillback"`` or ``"waves"``.
    seed : int
        Which network of its kind it is.
    origins, destinations : int, default 1
        How many of each it has.
    routes : bool, default False
        Whether its trips keep to their free-flow routes, in place of seeking an equilibrium.

    Examples
    --------
    >>> import exactflow as ef
    >>> recipe = ef.corpus.Recipe("grid", 5, "waves", 7)
    >>> recipe.name, recipe.network()
    ('grid-5-waves-7', <waves network from 's' to 't': 26 nodes, 81 arcs>)
    """

    family: str
    size: int
    model: str
    seed: int
    origins: int = 1
    destinations: int = 1
    routes: bool = False

    @property
    def name(self) -> str:
        """The family, the size, the model and the seed, joined by hyphens.

        Several origins or destinations add their numbers, as in ``-3x1``, and routes ``-routes``.
        """
        name = f"{self.family}-{self.size}-{self.model}-{self.seed}"
        if (self.origins, self.destinations) != (1, 1):
            name += f"-{self.origins}x{self.destinations}"
        return f"{name}-routes" if self.routes else name

    def network(self) -> Network:
        """Generate the network.

        Returns
        -------
        Network
            The same one on every machine and in every release.
        """
        return generators.generate(
            self.family,
            size=self.size,
            model=self.model,
            seed=self.seed,
            origins=self.origins,
            destinations=self.destinations,
        )


def free_flow_loading(network: Network, max_phases: int) -> LoadedFlow:
    """The answer to a recipe with routes."""
    return load_routes(network, free_flow_routes(network), max_phases=max_phases)


@dataclass(frozen=True)
class Problem:
    """Something that is wrong with a network or a file.

    Attributes
    ----------
    name : str
        The name of the network or the file.
    message : str
        What is wrong with it.
    """

    name: str
    message: str

    def __str__(self) -> str:
        return f"{self.name}: {self.message}"


@dataclass(frozen=True)
class Plan:
    """`count` seeds from `seed` on, for each family, size and model. No `sizes`: the usual one."""

    families: tuple[str, ...]
    sizes: tuple[int, ...] | None
    models: tuple[str, ...]
    seed: int
    count: int
    origins: int = 1
    destinations: int = 1
    routes: bool = False

    @property
    def demand(self) -> tuple[int, int, bool]:
        return self.origins, self.destinations, self.routes

    @property
    def total(self) -> int:
        return len(self.families) * len(self.sizes or [0]) * len(self.models) * self.count

    def __iter__(self) -> Iterator[Recipe]:
        """Seed by seed, so that any first part covers all kinds evenly."""
        kinds = [
            (family, _size_or_usual(family, size, model), model)
            for family in self.families
            for size in self.sizes or [None]
            for model in self.models
        ]
        for seed in range(self.seed, self.seed + self.count):
            yield from (Recipe(*kind, seed, *self.demand) for kind in kinds)


def _size_or_usual(family: str, size: int | None, model: str) -> int:
    checked_size, _ = generators.checked_size_and_seed(family, size, model, 0)
    return checked_size


def to_recipe(family: Any, size: Any, model: Any, seed: Any, *demand: object) -> Recipe:
    size, seed = generators.checked_size_and_seed(family, to_count(size, "size"), model, seed)
    return Recipe(family, size, model, seed, *_to_demand(*demand))


def _to_demand(
    origins: object = 1, destinations: object = 1, routes: object = False
) -> tuple[int, int, bool]:
    if not isinstance(routes, bool):
        raise InputError(f"routes is {quote(routes)}. Give true or false.")
    return (
        generators.to_end_count(origins, "origins"),
        generators.to_end_count(destinations, "destinations"),
        routes,
    )


def to_plan(
    families: object, sizes: object, models: object, seed: object, count: object, *demand: object
) -> Plan:
    """The order in which choices are named makes no difference. `demand` is as in `Plan`."""
    first, number = to_count(seed, "seed"), to_count(count, "count", 1)
    names, kinds = _choices(families, "families"), _choices(models, "models")
    given = None if sizes is None else {to_count(s, "A size") for s in _choices(sizes, "sizes")}
    for model in kinds:
        generators.checked_size_and_seed(names[0], None, model, first + number - 1)
    for family in names:
        for size in (min(given), max(given)) if given else [None]:
            generators.checked_size_and_seed(family, size, kinds[0], first)
    return Plan(
        tuple(family for family in generators.FAMILIES if family in names),
        None if given is None else tuple(sorted(given)),
        tuple(model for model in generators.MODELS if model in kinds),
        first,
        number,
        *_to_demand(*demand),
    )


def _choices(value: object, where: str) -> list[Any]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        return [value]
    choices = list(islice(value, _MAX_CHOICES + 1))
    if not 1 <= len(choices) <= _MAX_CHOICES:
        raise InputError(f"{where} is {quote(value)}. Give 1 to {_MAX_CHOICES:,} of them.")
    return choices
