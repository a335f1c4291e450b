"""Building a corpus. Workers return bytes, and only the caller touches the folder."""

import json
import time
from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Final, NamedTuple

from exactflow._analysis.choices import is_unique
from exactflow._analysis.solve import solve
from exactflow._analysis.verify import verify
from exactflow._errors import InputError
from exactflow._exact.limits import to_count
from exactflow._exact.numbers import NumberLike
from exactflow._flow.flow import FlowOverTime
from exactflow._formats.text.files import PathLike
from exactflow._formats.text.json_text import json_text
from exactflow._results.nash import NashFlow
from exactflow._version import RELEASE
from exactflow.corpus._corpus import Corpus, Entry, Settings, document_in
from exactflow.corpus._folder import KINDS, MANIFEST, Folder, checksum, file_name
from exactflow.corpus._manifest import Manifest, check_total, manifest_text, read_leniently
from exactflow.corpus._plan import Plan, Recipe, free_flow_loading, to_plan
from exactflow.corpus._running import Progress, Runner, Workers
from exactflow.corpus._tasks import JobFailure, one_line
from exactflow.corpus._uniqueness import unique_arrivals
from exactflow.generators import FAMILIES, MODELS

_NANOSECONDS_BETWEEN_SAVES: Final = 10**9
_WORK_PER_SAVE: Final = 20


class _Built(NamedTuple):
    entry: Entry
    network: bytes
    solution: bytes


def build(
    folder: PathLike,
    *,
    families: str | Iterable[str] = FAMILIES,
    sizes: int | Iterable[int] | None = None,
    models: str | Iterable[str] = MODELS,
    seed: int = 0,
    count: int = 10,
    origins: int = 1,
    destinations: int = 1,
    routes: bool = False,
    max_phases: int = 200,
    max_steps: int = 20_000,
    executor: Executor | None = None,
    workers: Workers = None,
    time_limit: NumberLike | None = None,
    progress: Progress = None,
) -> Corpus:
    """Generate, solve and verify networks, and save them with their solutions in a folder.

    The files depend on the release of exactflow and on the arguments from `families` to
    `max_steps`, and on nothing else. Called again, it keeps what is intact and builds the rest:
    after Ctrl-C, a time limit or a crash, or for more networks. A network that fails is recorded,
    and the build goes on.

    Parameters
    ----------
    folder : str or path
        A new or empty folder, or a corpus to go on with.
    families : str or iterable of str, optional
        The families of ``generators.generate`` to take networks from, by default all.
    sizes : int or iterable of int, optional
        The sizes to take of each family, by default its usual one.
    models : str or iterable of str, optional
        Any of ``"point-queue"``, ``"spillback"`` and ``"waves"``, by default all three.
    seed : int, default 0
        The first seed.
    count : int, default 10
        How many seeds to take for each family, size and model.
    origins, destinations : int, default 1
        How many each network has, as in ``generators.generate``. Without `routes`, one of
        the two must be 1.
    routes : bool, default False
        Load each trip on its free-flow route, in place of finding an equilibrium.
    max_phases : int, default 200
        The most phases to compute for a network. A solution that needs more is kept as far as
        it goes.
    max_steps : int, default 20000
        The most steps to spend on each search for a second thin flow. If they do not suffice,
        it stays open whether the equilibrium is unique.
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
    Corpus
        What the folder now holds. Its ``status`` says whether every network was tried.

    Raises
    ------
    InputError
        If the folder holds another corpus or other files, or cannot be written, or if there
        would be more than 500,000 networks.

    See Also
    --------
    read, check

    Examples
    --------
    >>> import exactflow as ef
    >>> bench = ef.corpus.build("bench", families="parallel", models="waves", count=2)
    >>> bench
    <corpus, complete: 2 of 2 networks>
    >>> [entry.name for entry in bench.entries]
    ['parallel-6-waves-0', 'parallel-6-waves-1']
    """
    plan = check_total(to_plan(families, sizes, models, seed, count, origins, destinations, routes))
    if min(plan.origins, plan.destinations) > 1 and not plan.routes:
        raise InputError(
            "No method is known that finds an equilibrium with several origins and several "
            "destinations. Make one of the two numbers 1, or ask for routes."
        )
    limits = to_count(max_phases, "max_phases", 1), to_count(max_steps, "max_steps")
    settings = Settings(RELEASE, *limits)
    runner = Runner(executor, workers, time_limit, progress)
    place = Folder(folder)
    site = _Site(place, plan, settings)
    try:
        stopped_by = runner.run(
            partial(_build_one, settings),
            [recipe for recipe in site.recipes if recipe not in site.entries],
            site.take,
            total=plan.total,
            done=len(site.entries),
            pulse=site.save_if_due,
        )
    finally:
        manifest = site.save()
    return manifest.corpus(place, stopped_by)


def _build_one(settings: Settings, recipe: Recipe) -> _Built | JobFailure:
    if recipe.routes:
        return _load_one(settings, recipe)
    network = recipe.network()
    solved = solve(network, max_phases=settings.max_phases)
    network_file, solution_file = (json_text(x.to_dict()).encode() for x in (network, solved))
    # What is verified is what a reader of the file gets.
    nash = NashFlow.from_dict(document_in(solution_file))
    if not (verdict := verify(nash)).ok:
        return JobFailure(one_line(str(verdict)))
    status = nash.status
    assert status != "horizon"
    unique = is_unique(nash, max_steps=settings.max_steps)
    checksums = checksum(network_file), checksum(solution_file)
    entry = Entry(
        recipe, status, len(nash.phases), unique, *checksums, unique_arrivals(network, unique)
    )
    return _Built(entry, network_file, solution_file)


def _load_one(settings: Settings, recipe: Recipe) -> _Built | JobFailure:
    network = recipe.network()
    loaded = free_flow_loading(network, settings.max_phases)
    network_file, flow_file = (json_text(x.to_dict()).encode() for x in (network, loaded))
    flow = FlowOverTime.from_dict(document_in(flow_file))
    if not (verdict := verify(flow, equilibrium=False)).ok:
        return JobFailure(one_line(str(verdict)))
    status = loaded.status
    assert status != "horizon"
    checksums = checksum(network_file), checksum(flow_file)
    entry = Entry(recipe, status, loaded.phase_count, None, *checksums)
    return _Built(entry, network_file, flow_file)


class _Site:
    """A corpus under construction. The manifest on disk lists only files that are written."""

    def __init__(self, folder: Folder, plan: Plan, settings: Settings) -> None:
        self._folder, self._plan, self._settings = folder, plan, settings
        self.recipes = list(plan)
        self.entries = self._intact_entries() if folder.has_manifest else {}
        self._failures: dict[Recipe, str] = {}
        folder.prepare()
        self.save()

    def take(self, recipe: Recipe, result: _Built | JobFailure) -> None:
        if isinstance(result, JobFailure):
            for kind in KINDS:
                self._folder.remove(file_name(recipe, kind))
            self._failures[recipe] = result.message
        else:
            for kind in KINDS:
                self._folder.write(file_name(recipe, kind), getattr(result, kind))
            self.entries[recipe] = result.entry
        self._has_news = True

    def save_if_due(self) -> None:
        if self._has_news and time.monotonic_ns() >= self._next_save:
            self.save()

    def save(self) -> Manifest:
        start = time.monotonic_ns()
        manifest = Manifest(
            self._plan,
            self._settings,
            tuple(self.entries[r] for r in self.recipes if r in self.entries),
            tuple((r, self._failures[r]) for r in self.recipes if r in self._failures),
        )
        self._folder.write(MANIFEST, manifest_text(manifest))
        now = time.monotonic_ns()
        self._next_save = now + max(_NANOSECONDS_BETWEEN_SAVES, _WORK_PER_SAVE * (now - start))
        self._has_news = False
        return manifest

    def _intact_entries(self) -> dict[Recipe, Entry]:
        folder = self._folder.path
        old, _ = read_leniently(self._folder)
        if old.settings.release != self._settings.release:
            raise InputError(
                f"The corpus in {folder} was built by exactflow {old.settings.release}, whose "
                "solutions may differ. Go on with that release, or name another folder."
            )
        if old.settings != self._settings or not set(old.plan) <= set(self.recipes):
            raise InputError(
                f"{folder} holds another corpus, with the options "
                f"{json.dumps(old.options)}. Give those, with more networks if you like, or "
                "name another folder."
            )
        return {entry.recipe: entry for entry in old.entries if self._is_intact(entry)}

    def _is_intact(self, entry: Entry) -> bool:
        try:
            for kind in KINDS:
                self._folder.read(file_name(entry.recipe, kind), getattr(entry, f"{kind}_sha256"))
        except InputError:
            return False
        return True
