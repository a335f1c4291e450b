"""Named networks, each with its source and its known answer.

The command `exactflow catalogue` lists them, and a command that takes a network takes their names.
"""

from exactflow._errors import InputError, quote, suggestion
from exactflow._model.network import Network
from exactflow.catalogue import paper_examples, published
from exactflow.catalogue.entry import Entry

__all__ = ["Entry", "entries", "names", "network"]


def entries() -> tuple[Entry, ...]:
    """Return every named network, with what it shows, its source and its known answer.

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


def names() -> tuple[str, ...]:
    """Return the names of the catalogue's networks.

    Returns
    -------
    tuple of str
        Every name that `network` accepts, in the same order on every call.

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
        One of `names`, such as ``"intro-wide"``.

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
    for entry in entries():
        if entry.name == name:
            return entry.network
    raise InputError(f"The catalogue has no network {quote(name)}. {suggestion(name, names())}")
