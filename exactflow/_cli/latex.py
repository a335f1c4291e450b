"""exactflow latex"""

from argparse import Namespace

import exactflow as ef
from exactflow._cli import options, pictures
from exactflow._formats.text.endings import check_ending
from exactflow._formats.text.files import check_writable, write_atomically


def register(commands: options.Commands) -> None:
    summary = "write the phase table as LaTeX, or with --phase a thin flow as TikZ"
    parser = commands.add_parser("latex", help=summary, description=summary)
    parser.add_argument("solution", metavar="SOLUTION.json", help="a solution file")
    parser.add_argument("-o", "--output", metavar="FILE.tex", help="default: standard output")
    pictures.add_phase_arguments(parser, required=False)
    parser.add_argument(
        "--fragment", action="store_true", help="only the table or the picture, for \\input"
    )
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:
    if arguments.output is not None:
        check_writable(arguments.output, keeping=arguments.solution)
        check_ending(arguments.output, ".tex")
    nash = ef.read_solution(arguments.solution)
    is_table = arguments.phase is None and arguments.particle is None
    subject = nash if is_table else pictures.phase_from(arguments, nash)
    source = ef.to_latex(subject, fragment=arguments.fragment)
    if arguments.output is None:
        print(source, end="")
    else:
        write_atomically(arguments.output, source)
    return options.DONE
