"""The `fast-study` command. Each module in `commands` is one subcommand.

A command's docstring is its help, `add_arguments(parser)` declares its flags, and `run(args)`
does the work. Commands import Django, pandas and SciPy inside `run`, so that each pays only
for what it uses.
"""

import argparse
import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence

from fast_study import __version__
from fast_study.cli import commands
from instruments.errors import InputError

MOST_PROBLEMS_SHOWN = 50


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fast-study", description="Patient-reported outcomes, from consent to report."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        command = importlib.import_module(f"{commands.__name__}.{found.name}")
        name = found.name.rstrip("_").replace("_", "-")
        subparser = subparsers.add_parser(name, help=command.__doc__, description=command.__doc__)
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A Windows console may lack "−" or a site's name; that must not end the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    args = build_parser().parse_args(arguments)
    try:
        return int(args.run(args) or 0)
    except InputError as error:
        for problem in error.problems[:MOST_PROBLEMS_SHOWN]:
            print(f"Error: {problem}", file=sys.stderr)
        if (more := len(error.problems) - MOST_PROBLEMS_SHOWN) > 0:
            print(f"... and {more:,} more.", file=sys.stderr)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"Error: {place}{error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1
