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
from exactflow._formats.text.files import PathLike
from exactflow._formats.text.json_text import json_text
from exactflow._limits import to_count
from exactflow._results.nash import NashFlow
from exactflow._version import RELEASE
from exactflow.corpus._folder import KINDS, MANIFEST, Folder, checksum, file_name
from exactflow.corpus._manifest import (
    Corpus,
    Entry,
    Manifest,
    Settings,
    check_total,
    document_in,
    manifest_text,
    read_leniently,
)
from exactflow.corpus._plan import Plan, Recipe, to_plan
from exactflow.corpus._running import Progress, Runner, Workers
from exactflow.corpus._tasks import JobFailure, one_line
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
    max_phases: int = 200,
    max_steps: int = 20_000,
    executor: Executor | None = None,
    workers: Workers = None,
    time_limit: object = None,
    progress: Progress = None,
) -> Corpus:
    """Generate, solve and verify `count` seeds of each family, size and model, into `folder`.

    The bytes depend on the arguments up to `max_steps`, which bounds the search for a second thin
    flow, and on nothing else. Called again, it keeps what is intact and builds the rest: after
    Ctrl-C, `time_limit` or a crash, or for more seeds. A network that fails is recorded.

    The work runs in this process, on `workers` new processes ("all": one a core), or on
    `executor`. `progress` is called with the number of networks done, and of all.
    """
    plan = check_total(to_plan(families, sizes, models, seed, count))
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
    entry = Entry(recipe, status, len(nash.phases), unique, *checksums)
    return _Built(entry, network_file, solution_file)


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
