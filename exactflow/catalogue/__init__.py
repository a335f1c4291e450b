"""Named networks, each with its source and its known answer.

The command `exactflow catalogue` lists them, and a command that takes a network takes their names.
"""

from exactflow._model.network import Network
from exactflow.catalogue import paper_examples, published, simulators
from exactflow.catalogue.entry import Entry
from exactflow.catalogue.lookup import entry_named

__all__ = ["Entry", "entries", "names", "network", "suite"]


def entries() -> tuple[Entry, ...]:
    """Return the named networks, with what each shows, its source and its known answer.

    Each has one trip, and ``solve`` takes it. The networks for simulators are in `suite`.

    Returns
    -------
    tuple of Entry
        The entries, in the order of `names`.

    Examples
    --------
    >>> import exactflow as ef
    >>> citations = {entry.name: entry.citation for entry in ef.catalogue.entries()}
    >>> citations["anarchy"]
    'Israel and Sering, arXiv:2007.04218v1, Fig. 1, with epsilon = 1/10'
    """
    return published.ENTRIES + paper_examples.ENTRIES


def suite() -> tuple[Entry, ...]:
    """Return the standard suite for traffic simulators, with what each network tests.

    Its arcs are streets with the triangular fundamental diagram, and each trip has just one
    route. So the exact answer is the loading of ``free_flow_routes``. `network` and the command
    line take these names too.

    Returns
    -------
    tuple of Entry
        A bottleneck, a lane drop, a merge, a diverge, a signal and a ring that locks.

    Examples
    --------
    >>> import exactflow as ef
    >>> entry = ef.catalogue.suite()[0]
    >>> flow = ef.load_routes(entry.network, ef.free_flow_routes(entry.network), horizon=2000)
    >>> print(entry.name, flow.cumulative_outflow("narrow")(1300))
    sim-bottleneck 480
    """
    return simulators.ENTRIES


def names() -> tuple[str, ...]:
    """Return the names of the networks in `entries`.

    Returns
    -------
    tuple of str
        The names, in the same order on every call. `network` accepts those of `suite` too.

    Examples
    --------
    >>> import exactflow as ef
    >>> ef.catalogue.names()[:3]
    ('intro-narrow', 'intro-wide', 'non-unique')
    """
    return tuple(entry.name for entry in entries())


def network(name: str) -> Network:
    """Return the catalogue's network of this name.

    A name means the same network in every release.

    Parameters
    ----------
    name : str
        One of `names`, such as ``"intro-wide"``, or a name from `suite`.

    Returns
    -------
    Network
        The network. Its method ``replace`` gives a variation of it.

    Raises
    ------
    InputError
        If no network has this name. The message suggests a name that exists.

    Examples
    --------
    >>> import exactflow as ef
    >>> network = ef.catalogue.network("intro-wide")
    >>> print(network.inflow, network.arc("e2").storage)
    3 8
    >>> print(ef.solve(network).label("t")(10))
    17
    """
    return entry_named(name).network
