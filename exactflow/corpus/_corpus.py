"""A corpus and its entries, as users see them."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from exactflow._errors import InputError, quote
from exactflow._flow.flow import FlowOverTime
from exactflow._formats.text.files import naming
from exactflow._formats.text.json_text import parse_json
from exactflow._results.nash import NashFlow
from exactflow.corpus._folder import Folder, file_name
from exactflow.corpus._plan import Plan, Problem, Recipe


@dataclass(frozen=True)
class Entry:
    """One network of a corpus, with what is known of its verified solution.

    Attributes
    ----------
    recipe : Recipe
        Which network it is.
    status : {"complete", "limit", "deadlock"}
        Whether the solution holds for all particles, or only up to its horizon. Only routes can
        end in a deadlock.
    phases : int
        How many phases the solution lists.
    unique : bool or None
        Whether the equilibrium is the only one, or None if that is not known. Only a unique one
        is a reference for flows and counts on arcs. With routes it is None.
    network_sha256 : str
        The checksum of the network's file.
    solution_sha256 : str
        The checksum of the solution's file.
    unique_arrivals : bool or None
        True if all equilibria have the same arrival times, so that these are a reference even
        where the flows are not. Otherwise None.
    """

    recipe: Recipe
    status: Literal["complete", "limit", "deadlock"]
    phases: int
    unique: bool | None
    network_sha256: str
    solution_sha256: str
    unique_arrivals: bool | None = None

    @property
    def name(self) -> str:
        """The recipe's name, which the two files have too."""
        return self.recipe.name


class Settings(NamedTuple):
    """All that a solution's bytes and its entry depend on, besides the recipe."""

    release: str
    max_phases: int
    max_steps: int


@dataclass(frozen=True, repr=False)
class Corpus:
    """A folder of networks with verified solutions, as its manifest describes it.

    `build` and `read` return one.

    Attributes
    ----------
    folder : pathlib.Path
        Where the corpus lies.
    entries : tuple of Entry
        The networks that were solved and verified, in the order of seeds.
    """

    folder: Path
    entries: tuple[Entry, ...]
    _failures: tuple[tuple[Recipe, str], ...]
    _plan: Plan
    _settings: Settings
    _stopped_by: str | None = field(default=None, compare=False)

    @property
    def failures(self) -> tuple[Problem, ...]:
        """The networks that could not be solved and verified. They have no files."""
        return tuple(Problem(recipe.name, message) for recipe, message in self._failures)

    @property
    def status(self) -> Literal["complete", "limit"]:
        """``"complete"`` if every network was tried, or ``"limit"`` if some are yet to be built."""
        return "limit" if len(self.entries) + len(self._failures) < self._plan.total else "complete"

    @property
    def reason(self) -> str:
        """Why the build ended, in words."""
        if self.status == "complete":
            return "every network was tried"
        return self._stopped_by or "the build is unfinished"

    def solution(self, entry: Entry) -> NashFlow:
        """Read the solution of an entry.

        Parameters
        ----------
        entry : Entry
            One of the corpus's ``entries``.

        Returns
        -------
        NashFlow
            The solution, which holds its network too.

        Raises
        ------
        InputError
            If the file is missing, or does not match its checksum, or if the entry has routes.
        """
        name, data = self._solution_file(entry)
        if entry.recipe.routes:
            raise InputError(f"{entry.name} is a flow by routes, no Nash flow. Read it with flow.")
        with naming(name):
            return NashFlow.from_dict(document_in(data))

    def flow(self, entry: Entry) -> FlowOverTime:
        """Read the flow of an entry, whether it has routes or is an equilibrium.

        Parameters
        ----------
        entry : Entry
            One of the corpus's ``entries``.

        Returns
        -------
        FlowOverTime
            The flow, which holds its network and any routes too.

        Raises
        ------
        InputError
            If the file is missing, or does not match its checksum.
        """
        name, data = self._solution_file(entry)
        with naming(name):
            if entry.recipe.routes:
                return FlowOverTime.from_dict(document_in(data))
            return NashFlow.from_dict(document_in(data)).flow

    def _solution_file(self, entry: Entry) -> tuple[str, bytes]:
        if not isinstance(entry, Entry):
            raise InputError(f"{quote(entry)} is no entry. Give one of the corpus's entries.")
        name = file_name(entry.recipe, "solution")
        return name, Folder(self.folder).read(name, entry.solution_sha256)

    def __repr__(self) -> str:
        return f"<corpus, {self.status}: {len(self.entries):,} of {self._plan.total:,} networks>"

    def __str__(self) -> str:
        unique = Counter(entry.unique for entry in self.entries)
        partial = sum(entry.status != "complete" for entry in self.entries)
        arrivals = sum(bool(entry.unique_arrivals) for entry in self.entries)
        verb = "Loaded" if self._plan.routes else "Solved"
        lines = [f"{verb} and verified: {len(self.entries):,} of {self._plan.total:,} networks."]
        if not self._plan.routes:
            lines += [
                f"Unique equilibrium: {unique[True]:,} yes, {unique[False]:,} no, "
                f"{unique[None]:,} not known.",
                f"Known to have unique arrival times: {arrivals:,}.",
            ]
        if partial:
            lines.append(f"Known only up to a horizon: {partial:,}.")
        lines += listed("Failed", self.failures)
        if self.status == "limit":
            lines.append(f"Stopped: {self.reason}. Build it again to go on.")
        return "\n".join(lines)


def listed(title: str, problems: tuple[Problem, ...], most: int = 20) -> list[str]:
    lines = [f"{title}: {len(problems):,}."] if problems else []
    lines += [f"  {problem}" for problem in problems[:most]]
    return lines + ([f"  and {len(problems) - most:,} more"] if problems[most:] else [])


def document_in(data: bytes) -> Any:
    return parse_json(data.decode(errors="replace"))
