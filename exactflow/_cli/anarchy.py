"""exactflow anarchy and exactflow optimum"""

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Final

import exactflow as ef
from exactflow._cli import options
from exactflow._cli.finishing import print_verdict
from exactflow._cli.reading import add_network_arguments, network_from
from exactflow._cli.symbolic import add_family_arguments, print_regimes
from exactflow._cli.time_limit import SHARE_FOR_COMPUTING
from exactflow._errors import InputError, LimitReached, NotKnownError
from exactflow._exact.numbers import Extended, decimal_text, short_text
from exactflow._exact.rational import mpq
from exactflow._formats.text.endings import check_ending
from exactflow._formats.text.files import check_writable
from exactflow._views.tables.text import aligned

_LONGEST_LEADING_FRACTION: Final = 40
_SHARE_FOR_THE_FLOWS: Final = mpq(4, 5)
_RATIO_KEYWORDS: Final = ("amount", "time", "over", "select", "max_phases")


def register(commands: options.Commands) -> None:
    summary = "compute the price of anarchy, or the Braess ratio for removing arcs"
    parser = commands.add_parser("anarchy", help=summary, description=summary)
    question = parser.add_mutually_exclusive_group()
    question.add_argument("--amount", metavar="M", help="compare the times to deliver this amount")
    question.add_argument("--time", metavar="T", help="compare the amounts delivered by this time")
    question.add_argument(
        "--over", choices=("amount", "time"), help="take the supremum; default: over all amounts"
    )
    parser.add_argument(
        "--without",
        action="append",
        metavar="ARC",
        help="compare with the equilibrium without this arc, not the optimum; may be repeated",
    )
    options.add_select_argument(parser)
    parser.add_argument("--max-phases", type=int, metavar="N", help="for each equilibrium")
    _add_shared_arguments(parser)
    parser.set_defaults(run=_run_anarchy)

    summary = "compute the social optimum, print its arrivals and verify that it is feasible"
    parser = commands.add_parser("optimum", help=summary, description=summary)
    parser.add_argument("-o", "--output", metavar="FLOW.json", help="save the flow over time")
    parser.add_argument(
        "--max-paths", type=int, metavar="N", help="default: 10,000 unless there is a time limit"
    )
    _add_shared_arguments(parser)
    parser.set_defaults(run=_run_optimum)


def _add_shared_arguments(parser: ArgumentParser) -> None:
    options.add_time_limit_argument(parser)
    parser.add_argument("--parameter", metavar="NAME", help="answer with formulas in this name")
    parser.add_argument("--interval", help="the parameter's range, such as '(0, 1]'")
    add_family_arguments(parser)
    add_network_arguments(parser)


def _has_parameter(arguments: Namespace) -> bool:
    given = {name for name, value in vars(arguments).items() if value is not None}
    if not given & {"parameter", "interval", "set", "max_samples", "full", "latex"}:
        return False
    if not given >= {"parameter", "interval"}:
        raise InputError("Formulas need both --parameter and --interval. Give the two.")
    for name in ("output", "max_paths"):
        if name in given:
            raise InputError(f"--{name.replace('_', '-')} does not go with --parameter. Drop it.")
    return True


def _run_anarchy(arguments: Namespace) -> int:
    without = arguments.without
    if _has_parameter(arguments):
        from exactflow import symbolic

        if without:
            function = partial(symbolic.braess_ratio, without=without)
            return print_regimes(function, arguments, *_RATIO_KEYWORDS)
        return print_regimes(symbolic.price_of_anarchy, arguments, *_RATIO_KEYWORDS)
    network = network_from(arguments)
    keywords = {name: getattr(arguments, name) for name in _RATIO_KEYWORDS}
    limit = options.time_limit(arguments)
    keywords["time_limit"] = limit.left(_SHARE_FOR_THE_FLOWS)
    try:
        with limit.stage("the ratio"):
            if without:
                ratio = ef.braess_ratio(network, without, **keywords)
            else:
                ratio = ef.price_of_anarchy(network, **keywords)
    except NotKnownError as error:
        raise LimitReached(str(error)) from None
    title = "Braess ratio" if without else "Price of anarchy"
    if arguments.amount is not None or arguments.time is not None:
        print(f"{title}: {_exactly(ratio)}")
        return options.DONE
    measure = arguments.over or "amount"
    place = "attained at" if ratio.attained else "approached towards"
    where = f"{place} {measure} {short_text(ratio.at, _LONGEST_LEADING_FRACTION)}"
    print(f"{title} over all {measure}s: {_exactly(ratio.value)}, {where}")
    return options.DONE


def _exactly(value: Extended) -> str:
    exact = str(value)
    if len(exact) > _LONGEST_LEADING_FRACTION:
        return f"about {decimal_text(value, 10)} (exactly {exact})"
    return f"{exact} (about {decimal_text(value, 6)})" if "/" in exact else exact


def _run_optimum(arguments: Namespace) -> int:
    if _has_parameter(arguments):
        from exactflow import symbolic

        return print_regimes(symbolic.social_optimum, arguments)
    if arguments.output is not None:
        check_ending(arguments.output, ".json")
        check_writable(arguments.output, keeping=arguments.network)
    network = network_from(arguments)
    seconds = options.time_limit(arguments).left(SHARE_FOR_COMPUTING)
    optimum = ef.social_optimum(network, max_paths=arguments.max_paths, time_limit=seconds)
    if arguments.output is not None:
        options.save(optimum.flow, arguments.output)
    print(f"The optimum admits the inflow {short_text(optimum.admitted_inflow, 40)}.")
    rows = [
        [short_text(number) for number in (piece.start, piece.value, piece.slope)]
        for piece in optimum.arrivals.pieces()
    ]
    print("\n".join(aligned([["from time", "arrived", "arrival rate"], *rows])))
    if optimum.status == "limit":
        print(f"Optimal until time {short_text(optimum.horizon)}: {optimum.reason}.")
    status = print_verdict(arguments, optimum.flow, equilibrium=False)
    return status or (options.STOPPED if optimum.status == "limit" else options.DONE)
