"""exactflow convert"""

import sys
from argparse import Namespace

from exactflow._cli import options
from exactflow._cli.reading import add_network_arguments, network_from
from exactflow._errors import InputError
from exactflow._formats.networks.writer import WRITTEN_FORMATS, network_content, written_format
from exactflow._formats.text.files import check_writable, ending, write_atomically


def register(commands: options.Commands) -> None:
    summary = "write a network as it would be solved, to look at or to edit"
    parser = commands.add_parser("convert", help=summary, description=summary)
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    parser.add_argument(
        "--to", choices=WRITTEN_FORMATS, help="default: as the ending of FILE says, or json"
    )
    add_network_arguments(parser)
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:
    output = arguments.output
    kind = arguments.to or ("json" if output is None else written_format(output))
    if output is not None:
        if ending(output)[1:] in WRITTEN_FORMATS and written_format(output) != kind:
            raise InputError(f"--to {kind} contradicts the name {output}. Leave --to out.")
        check_writable(output, keeping=arguments.network)
    write_result(network_content(network_from(arguments), kind), output)
    return options.DONE


def write_result(text: str, output: str | None) -> None:
    """Standard output gets the same bytes as a file would, whatever the terminal's encoding."""
    if output is not None:
        write_atomically(output, text)
    elif hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
    else:
        sys.stdout.write(text)
