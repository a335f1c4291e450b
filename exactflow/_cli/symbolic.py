"""exactflow symbolic, and the options of every command that takes a parameter."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any, Final

from exactflow._cli import options
from exactflow._cli.parser import keep_once
from exactflow._cli.reading import (
    add_network_arguments,
    file_or_entry,
    has_reading_options,
    network_from,
)
from exactflow._errors import InputError, quote, suggestion
from exactflow._exact.limits import Deadline
from exactflow._exact.rational import mpq
from exactflow._formats.text.files import ending
from exactflow._formats.text.json_text import read_json
from exactflow._model.fields import to_list, to_mapping

# Shares of the time that is left. The rest after the second is for printing formulas unfactored.
_SHARE_FOR_SOLVING: Final = mpq(7, 10)
_SHARE_BEFORE_HASTE: Final = mpq(1, 2)
_CHARACTERS_BEFORE_OUTLINE: Final = 6_000


def register(commands: options.Commands) -> None:
    summary = "compute a Nash flow as formulas in a parameter, with the range of each"
    parser = commands.add_parser(
        "symbolic",
        help=summary,
        description=summary,
        epilog="A JSON file's numbers may be expressions. In other networks, --set puts them in.",
    )
    add_network_arguments(parser)
    parser.add_argument("parameter", metavar="PARAMETER", help="its name, such as eps")
    parser.add_argument("interval", metavar="INTERVAL", help="such as '(0, 1]' or '(0, inf)'")
    add_family_arguments(parser)
    options.add_select_argument(parser)
    limits = parser.add_argument_group("limits")
    limits.add_argument("--horizon", metavar="PARTICLE", help="stop at this time of entry")
    limits.add_argument("--max-phases", type=int, metavar="N", help="for each value; default: 100")
    limits.add_argument("--time-limit", metavar="SECONDS", help="for all, printing included")
    parser.set_defaults(run=_run)


def add_family_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        metavar="ARC.FIELD=EXPRESSION",
        help="replace a number, as in e2.storage=2*eps or inflow=eps; may be repeated",
    )
    parser.add_argument(
        "--max-samples", type=int, metavar="N", help="runs on open intervals; default: 300"
    )
    parser.add_argument(
        "--full",
        action="store_true",
        default=None,
        help="print each regime whole, not only what changes",
    )
    parser.add_argument(
        "--latex", action="store_true", default=None, help="print the regimes as LaTeX"
    )


def _run(arguments: Namespace) -> int:
    from exactflow import symbolic

    return print_regimes(symbolic.solve, arguments, "horizon", "select", "max_phases")


def print_regimes(function: Callable[..., Any], arguments: Namespace, *keywords: str) -> int:
    """Call a function of `exactflow.symbolic` with those of the options that were given."""
    from exactflow._views.tables.regimes import regimes_latex, section_text
    from exactflow.symbolic._regimes import sections
    from exactflow.symbolic._writing import Style

    limit = options.time_limit(arguments)
    given = {name: getattr(arguments, name) for name in (*keywords, "max_samples")}
    document, progress = _document(arguments), options.Progress()
    regimes = function(
        document,
        arguments.parameter,
        arguments.interval,
        progress=lambda runs: progress.say(f"run {runs:,} (Ctrl-C keeps the regimes found)"),
        time_limit=limit.left(_SHARE_FOR_SOLVING),
        **{name: value for name, value in given.items() if value is not None},
    )
    haste = Deadline(limit.left(_SHARE_BEFORE_HASTE))
    length = None if arguments.full or arguments.latex else _CHARACTERS_BEFORE_OUTLINE
    content = sections(regimes, Style(not arguments.full, haste, length))
    if arguments.latex:
        print(regimes_latex(content))
    else:
        for index, text in enumerate(map(section_text, content)):
            print(f"\n{text}" if index else text, flush=True)
    return options.STOPPED if regimes.status == "limit" else options.DONE


def _content(arguments: Namespace) -> object:
    """A JSON file is taken as it stands, since its numbers may be expressions."""
    found = file_or_entry(arguments.network)
    if (
        isinstance(found, str)
        and ending(found) in ("", ".json")
        and not has_reading_options(arguments)
    ):
        with options.time_limit(arguments).stage("reading"):
            content = read_json(found)
        return content.get("network", content) if isinstance(content, dict) else content
    return network_from(arguments).to_dict()


def _document(arguments: Namespace) -> dict[str, Any]:
    document = dict(to_mapping(_content(arguments), "The network"))
    given: dict[str, str] = {}
    for setting in arguments.set or []:
        place, equals, expression = setting.rpartition("=")
        arc, _, field = place.strip().rpartition(".")
        if not equals or (not arc and field != "inflow"):
            raise InputError(
                f"--set has {quote(setting)}. Write it like e2.storage=2*eps or inflow=eps."
            )
        keep_once(given, f"{arc}.{field.replace('-', '_')}".lstrip("."), expression, "--set")
        (_arc_named(document, arc) if arc else document)[field.replace("-", "_")] = expression
    return document


def _arc_named(document: dict[str, Any], name: str) -> dict[str, Any]:
    arcs = [arc for arc in to_list(document.get("arcs"), "arcs") if isinstance(arc, dict)]
    ids = [str(arc.get("id", f"{arc.get('tail')}->{arc.get('head')}")) for arc in arcs]
    if name not in ids:
        raise InputError(f"--set: there is no arc {quote(name)}. {suggestion(name, ids)}")
    return arcs[ids.index(name)]
