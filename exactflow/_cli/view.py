"""exactflow view"""

import os
from argparse import Namespace

import exactflow as ef
from exactflow._cli import options, pictures
from exactflow._formats.results.solution import read_result
from exactflow._formats.text.endings import check_ending
from exactflow._formats.text.files import check_writable, write_atomically


def register(commands: options.Commands) -> None:
    summary = "write an animated page that works offline"
    parser = commands.add_parser("view", help=summary, description=summary)
    parser.add_argument("solution", metavar="SOLUTION.json", help="a solution file or a flow file")
    parser.add_argument("-o", "--output", metavar="PAGE.html", required=True, help="the page")
    parser.add_argument("--title", metavar="TEXT", help="default: the solution file's name")
    pictures.add_window_arguments(parser, "TIME")
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:

    check_writable(arguments.output, keeping=arguments.solution)
    check_ending(arguments.output, ".html", ".htm")
    title = arguments.title or os.path.basename(arguments.solution)
    page = ef.to_html(
        read_result(arguments.solution), title=title, **pictures.window_from(arguments)
    )
    write_atomically(arguments.output, page)
    return options.DONE
