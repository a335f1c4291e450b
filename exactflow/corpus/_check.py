"""Checking a corpus again, trusting neither its files nor its manifest."""

import json
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from exactflow._analysis.choices import is_unique
from exactflow._analysis.free_flow import free_flow_routes
from exactflow._analysis.verify import verify
from exactflow._errors import InputError
from exactflow._exact.numbers import INFINITY, NumberLike
from exactflow._flow.flow import FlowOverTime
from exactflow._formats.text.files import PathLike, naming
from exactflow._model.network import Network
from exactflow._results.nash import NashFlow
from exactflow._version import RELEASE
from exactflow.corpus._corpus import Entry, Settings, document_in, listed
from exactflow.corpus._folder import KINDS, MANIFEST, Folder, file_name
from exactflow.corpus._manifest import Manifest, read_leniently
from exactflow.corpus._plan import Problem, Recipe, free_flow_loading
from exactflow.corpus._running import Progress, Runner, Workers
from exactflow.corpus._tasks import JobFailure, one_line
from exactflow.corpus._uniqueness import unique_arrivals


@dataclass(frozen=True)
class Check:
    """What `check` found. It counts as true if it is `ok`.

    Attributes
    ----------
    problems : tuple of Problem
        What is wrong with the corpus.
    checked : int
        How many entries were examined.
    status : {"complete", "limit"}
        Whether those were all, or the check was stopped before.
    reason : str
        Why it ended, in words.
    """

    problems: tuple[Problem, ...]
    checked: int
    status: Literal["complete", "limit"]
    reason: str

    @property
    def ok(self) -> bool:
        """Whether every entry was examined, and nothing is wrong."""
        return self.status == "complete" and not self.problems

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if self.ok:
            return f"The corpus is whole and right. Networks checked: {self.checked:,}."
        lines = [f"Networks checked: {self.checked:,}.", *listed("Problems", self.problems, 200)]
        return "\n".join(lines + ([f"Stopped: {self.reason}."] if self.status == "limit" else []))


class _Job(NamedTuple):
    entry: Entry
    network: bytes
    solution: bytes


def check(
    folder: PathLike,
    *,
    executor: Executor | None = None,
    workers: Workers = None,
    time_limit: NumberLike | None = None,
    progress: Progress = None,
) -> Check:
    """Check that a corpus is whole, and that all its manifest says is true.

    Each network is generated again and each solution verified. Its status, its number of phases
    and its uniqueness are found anew.

    Parameters
    ----------
    folder : str or path
        The corpus's folder. Nothing in it is changed.
    executor : concurrent.futures.Executor, optional
        Run the work on this executor. That of a Dask client is
        ``client.get_executor(pure=False)``.
    workers : int or "all", optional
        Run the work on this many new processes, or on one for each core. They import your
        script, so put its work under ``if __name__ == "__main__":``. With neither `workers` nor
        `executor`, the work runs in this process.
    time_limit : number, optional
        Stop after this many seconds, and keep what is done, as after Ctrl-C. In this process,
        the limit is looked at only between networks.
    progress : callable, optional
        Called after each network with the number of networks that are done, and of all.

    Returns
    -------
    Check
        The files that are changed, missing or stray, and the entries that are false or absent.

    Raises
    ------
    InputError
        If the folder has no manifest that can be read.

    Examples
    --------
    >>> import exactflow as ef
    >>> bench = ef.corpus.build("bench", families="parallel", models="waves", count=2)
    >>> print(ef.corpus.check("bench"))
    The corpus is whole and right. Networks checked: 2.
    """
    runner, place = Runner(executor, workers, time_limit, progress), Folder(folder)
    manifest, problems = read_leniently(place)
    found: dict[Recipe, list[str]] = {}

    def jobs() -> Iterator[_Job]:
        for entry in manifest.entries:
            files, messages = [], []
            for kind in KINDS:
                name = file_name(entry.recipe, kind)
                try:
                    files.append(place.read(name, getattr(entry, f"{kind}_sha256")))
                except InputError as error:
                    messages.append(str(error))
            if messages:
                found[entry.recipe] = messages
            else:
                yield _Job(entry, *files)

    def take(job: _Job, result: list[str] | JobFailure) -> None:
        if isinstance(result, JobFailure):
            result = [f"It was not checked: {result.message}"]
        found[job.entry.recipe] = result

    task = partial(_check_one, manifest.settings)
    stopped_by = runner.run(task, jobs(), take, total=len(manifest.entries))
    problems += [
        Problem(e.name, text) for e in manifest.entries for text in found.get(e.recipe, ())
    ]
    problems += _gaps_and_strays(manifest, place)
    if stopped_by is None:
        return Check(tuple(problems), len(found), "complete", "every entry was examined")
    return Check(tuple(problems), len(found), "limit", stopped_by)


def _gaps_and_strays(manifest: Manifest, folder: Folder) -> Iterator[Problem]:
    for recipe, message in manifest.failures:
        yield Problem(recipe.name, f"It could not be built: {message}")
    known = {entry.recipe for entry in manifest.entries} | {
        recipe for recipe, _ in manifest.failures
    }
    if absent := [recipe for recipe in manifest.plan if recipe not in known]:
        more = f" and {len(absent) - 1:,} more" if absent[1:] else ""
        yield Problem(MANIFEST, f"It lacks {absent[0].name}{more}. Build the corpus again.")
    expected = {file_name(recipe, kind) for recipe in manifest.plan for kind in KINDS}
    for name in folder.listing():
        if name not in expected:
            yield Problem(one_line(name), "It is no part of the corpus. Remove it.")


def _check_one(settings: Settings, job: _Job) -> list[str]:
    try:
        return list(_faults(settings, job))
    except InputError as error:
        return [str(error)]


def _faults(settings: Settings, job: _Job) -> Iterator[str]:
    entry, expected = job.entry, job.entry.recipe.network()
    with naming(file_name(entry.recipe, "network")):
        if Network.from_dict(document_in(job.network)) != expected:
            yield "Its network file is not the network that its seed gives."
    faults = _loading_faults if entry.recipe.routes else _equilibrium_faults
    yield from faults(settings, job, expected)


def _equilibrium_faults(settings: Settings, job: _Job, expected: Network) -> Iterator[str]:
    entry = job.entry
    with naming(file_name(entry.recipe, "solution")):
        nash = NashFlow.from_dict(document_in(job.solution))
    if nash.network != expected:
        yield "Its solution is that of another network."
        return
    if not (verdict := verify(nash)).ok:
        yield one_line(str(verdict))
        return
    facts: dict[str, object] = {"status": nash.status, "phases": len(nash.phases)}
    # Another release may decide what this corpus had to leave open.
    if entry.unique is not None or settings.release == RELEASE:
        facts["unique"] = is_unique(nash, max_steps=settings.max_steps)
    facts["unique_arrivals"] = unique_arrivals(expected, entry.unique)
    yield from _false_claims(entry, facts)
    if len(nash.phases) > settings.max_phases:
        yield f"It has more phases than the manifest's max_phases, {settings.max_phases:,}."


def _loading_faults(settings: Settings, job: _Job, expected: Network) -> Iterator[str]:
    entry = job.entry
    with naming(file_name(entry.recipe, "solution")):
        flow = FlowOverTime.from_dict(document_in(job.solution))
    if flow.network != expected or flow.last_particle is not INFINITY:
        yield "Its solution is that of another network."
        return
    if flow.routes != tuple(free_flow_routes(expected)):
        yield "Its solution does not take the free-flow routes."
        return
    if not (verdict := verify(flow, equilibrium=False)).ok:
        yield one_line(str(verdict))
        return
    facts: dict[str, object] = {"unique": None, "unique_arrivals": None}
    # A flow file holds no phases, and another release may count them differently.
    if settings.release == RELEASE:
        again = free_flow_loading(expected, settings.max_phases)
        facts |= {"status": again.status, "phases": again.phase_count}
        if again.horizon != flow.horizon:
            yield "Its solution does not end where the loading does."
    elif (entry.status == "complete") != (flow.horizon is INFINITY):
        facts["status"] = "complete" if flow.horizon is INFINITY else "limit"
    yield from _false_claims(entry, facts)


def _false_claims(entry: Entry, facts: dict[str, object]) -> Iterator[str]:
    for key, fact in facts.items():
        if (claim := getattr(entry, key)) != fact:
            yield f"The manifest gives {key} as {json.dumps(claim)}, but it is {json.dumps(fact)}."
