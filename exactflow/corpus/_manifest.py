"""The manifest: how a corpus was made, and what is known of each network in it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Final, Literal, NamedTuple

from exactflow._errors import InputError, quote
from exactflow._exact.limits import to_count
from exactflow._flow.flow import FlowOverTime
from exactflow._formats.text.files import PathLike, naming
from exactflow._formats.text.json_text import json_text, parse_json, read_json
from exactflow._model.fields import check_format, to_fields, to_list, to_mapping
from exactflow._results.nash import NashFlow
from exactflow.corpus._folder import KINDS, MANIFEST, Folder, file_name
from exactflow.corpus._plan import ONE_TRIP, Plan, Problem, Recipe, to_plan, to_recipe

FORMAT: Final = "exactflow-corpus"
VERSION: Final = 2
MAX_NETWORKS: Final = 500_000

_PLAN_KEYS: Final = ("families", "sizes", "models", "seed", "count")
_KEYS: Final = ("format", "version", "exactflow", "options", "networks", "failures")
_RECIPE_KEYS: Final = ("family", "size", "model", "seed")
_FACT_KEYS: Final = ("status", "phases", "unique", "network_sha256", "solution_sha256")
_DEMAND_KEYS: Final = ("origins", "destinations", "routes")


class _Keys(NamedTuple):
    """The keys of one version of the file."""

    plan: tuple[str, ...]
    recipe: tuple[str, ...]
    facts: tuple[str, ...]


_KEYS_OF_VERSION: Final = {
    1: _Keys(_PLAN_KEYS, _RECIPE_KEYS, _FACT_KEYS),
    2: _Keys(
        (*_PLAN_KEYS, *_DEMAND_KEYS),
        (*_RECIPE_KEYS, *_DEMAND_KEYS),
        (*_FACT_KEYS, "unique_arrivals"),
    ),
}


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


class Manifest(NamedTuple):
    """The content of the file. A `Corpus` is what users see of it."""

    plan: Plan
    settings: Settings
    entries: tuple[Entry, ...]
    failures: tuple[tuple[Recipe, str], ...]

    @property
    def version(self) -> int:
        """The first version that can say all there is to say."""
        is_plain = self.plan.demand == ONE_TRIP and all(
            entry.unique or not entry.unique_arrivals for entry in self.entries
        )
        return 1 if is_plain else VERSION

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `build` that give this corpus."""
        limits = {"max_phases": self.settings.max_phases, "max_steps": self.settings.max_steps}
        return {
            key: getattr(self.plan, key) for key in _KEYS_OF_VERSION[self.version].plan
        } | limits

    def corpus(self, folder: Folder, stopped_by: str | None = None) -> Corpus:
        return Corpus(
            folder.path, self.entries, self.failures, self.plan, self.settings, stopped_by
        )


def listed(title: str, problems: tuple[Problem, ...], most: int = 20) -> list[str]:
    lines = [f"{title}: {len(problems):,}."] if problems else []
    lines += [f"  {problem}" for problem in problems[:most]]
    return lines + ([f"  and {len(problems) - most:,} more"] if problems[most:] else [])


def document_in(data: bytes) -> Any:
    return parse_json(data.decode(errors="replace"))


def check_total(plan: Plan) -> Plan:
    if plan.total > MAX_NETWORKS:
        raise InputError(
            f"The corpus is past the limit of {MAX_NETWORKS:,} networks. Split it by seed."
        )
    return plan


def manifest_text(manifest: Manifest) -> str:
    keys = _KEYS_OF_VERSION[manifest.version]
    return json_text(
        {
            "format": FORMAT,
            "version": manifest.version,
            "exactflow": manifest.settings.release,
            "options": manifest.options,
            "networks": [
                _identity(entry.recipe, keys, KINDS)
                | {key: getattr(entry, key) for key in keys.facts}
                for entry in manifest.entries
            ],
            "failures": [
                _identity(recipe, keys, ()) | {"message": message}
                for recipe, message in manifest.failures
            ],
        }
    )


def _identity(recipe: Recipe, keys: _Keys, kinds: tuple[Any, ...]) -> dict[str, Any]:
    fields = {key: getattr(recipe, key) for key in ("name", *keys.recipe)}
    return fields | {kind: file_name(recipe, kind) for kind in kinds}


def read(folder: PathLike) -> Corpus:
    """Read a corpus's manifest. Only `check` shows that what it says is right.

    Parameters
    ----------
    folder : str or path
        A folder that `build` filled.

    Returns
    -------
    Corpus
        The entries. Their solutions are read only when they are asked for.

    Raises
    ------
    InputError
        If the folder has no manifest, or the manifest is malformed.

    Examples
    --------
    >>> import exactflow as ef
    >>> bench = ef.corpus.build("bench", families="parallel", models="waves", count=2)
    >>> again = ef.corpus.read("bench")
    >>> ef.verify(again.solution(again.entries[0])).ok
    True
    """
    place = Folder(folder)
    manifest, problems = read_leniently(place)
    if problems:
        raise InputError(f"{place.path / MANIFEST}: {problems[0].message}")
    return manifest.corpus(place)


def read_leniently(folder: Folder) -> tuple[Manifest, list[Problem]]:
    """The entries that are well formed and belong there, and what is wrong with the others."""
    if not folder.has_manifest:
        raise InputError(f"There is no {MANIFEST} in {folder.path}. Name a corpus's folder.")
    path = folder.inside(MANIFEST)
    document = read_json(path)
    with naming(path):
        check_format(to_mapping(document, "The manifest"), FORMAT, VERSION)
        fields = to_fields(document, "The manifest", _KEYS)
        keys = _KEYS_OF_VERSION[int(fields["version"])]
        options = to_fields(fields["options"], "options", (*keys.plan, "max_phases", "max_steps"))
        plan = check_total(to_plan(*(options[key] for key in keys.plan)))
        settings = Settings(
            _text(fields["exactflow"], "exactflow"),
            to_count(options["max_phases"], "max_phases", 1),
            to_count(options["max_steps"], "max_steps"),
        )
        lists = {key: to_list(fields[key], key) for key in ("networks", "failures")}
    unseen, entries, failures, problems = set(plan), [], [], []
    for key, items in lists.items():
        for position, item in enumerate(items, 1):
            where = f"Entry {position} of {key}"
            try:
                if key == "networks":
                    recipe = _recipe_from(item, where, keys, KINDS, keys.facts, unseen)
                    entries.append(_entry_from(recipe, item, where))
                else:
                    recipe = _recipe_from(item, where, keys, (), ("message",), unseen)
                    failures.append((recipe, _text(item["message"], f"{where}: message")))
            except InputError as error:
                problems.append(Problem(MANIFEST, str(error)))
    return Manifest(plan, settings, tuple(entries), tuple(failures)), problems


def _recipe_from(
    item: object,
    where: str,
    keys: _Keys,
    kinds: tuple[str, ...],
    others: tuple[str, ...],
    unseen: set[Recipe],
) -> Recipe:
    fields = to_fields(item, where, ("name", *keys.recipe, *kinds, *others))
    with naming(where):
        recipe = to_recipe(*(fields[key] for key in keys.recipe))
    for key, value in _identity(recipe, keys, kinds).items():
        if fields[key] != value:
            raise _false(where, key, fields, quote(value))
    if recipe not in unseen:
        raise InputError(
            f"{where}: {recipe.name} is listed twice, or is not covered by the options. Remove it."
        )
    unseen.remove(recipe)
    return recipe


def _entry_from(recipe: Recipe, fields: Mapping[str, Any], where: str) -> Entry:
    statuses = ("complete", "limit", "deadlock") if recipe.routes else ("complete", "limit")
    if fields["status"] not in statuses:
        raise _false(where, "status", fields, " or ".join(f'"{status}"' for status in statuses))
    if not isinstance(fields["unique"], bool | None):
        raise _false(where, "unique", fields, "true, false or null")
    if "unique_arrivals" not in fields:
        # Of the families of version 1, only the chain has a rate that changes.
        by_theorem = recipe.model == "point-queue" and recipe.family != "chain"
        arrivals = fields["unique"] or by_theorem or None
    elif (arrivals := fields["unique_arrivals"]) is not True and arrivals is not None:
        raise _false(where, "unique_arrivals", fields, "true or null")
    return Entry(
        recipe,
        fields["status"],
        to_count(fields["phases"], f"{where}: phases"),
        fields["unique"],
        _text(fields["network_sha256"], f"{where}: network_sha256"),
        _text(fields["solution_sha256"], f"{where}: solution_sha256"),
        arrivals,
    )


def _false(where: str, key: str, fields: Mapping[str, Any], wanted: str) -> InputError:
    return InputError(f"{where}: {key} is {quote(fields[key])}. It must be {wanted}.")


def _text(value: object, where: str) -> str:
    if not isinstance(value, str) or not value.isprintable() or len(value) > 1000:
        raise InputError(f"{where} is {quote(value)}. Give one short line of text.")
    return value
