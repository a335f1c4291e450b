"""exactflow catalogue"""

from argparse import Namespace

from exactflow._cli import options


def register(commands: options.Commands) -> None:
    summary = "list the named networks, with their sources and answers"
    parser = commands.add_parser("catalogue", help=summary, description=summary)
    parser.add_argument("name", nargs="?", metavar="NAME", help="show this one only")
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:
    from exactflow.catalogue.lookup import BY_NAME, entry_named

    entries = BY_NAME.values() if arguments.name is None else [entry_named(arguments.name)]
    blocks = [
        f"{e.name}\n  {e.description}\n  Source: {e.citation}.\n  Answer: {e.answer}"
        for e in entries
    ]
    print("\n\n".join(blocks))
    return options.DONE
