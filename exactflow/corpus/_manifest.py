"""The manifest: how a corpus was made, and what is known of each network in it."""

from collections.abc import Mapping
from typing import Any, Final, NamedTuple

from exactflow._errors import InputError, quote
from exactflow._exact.limits import to_count
from exactflow._formats.text.files import PathLike, naming
from exactflow._formats.text.json_text import json_text, read_json
from exactflow._model.fields import check_format, to_fields, to_list, to_mapping
from exactflow.corpus._corpus import Corpus, Entry, Settings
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
