"""Draft definition files from a REDCap data dictionary."""

import argparse
from pathlib import Path

from fast_study.cli.output import write_file
from instruments.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("dictionary", metavar="DICTIONARY", type=Path)
    parser.add_argument("--out", metavar="FOLDER", type=Path, required=True)
    parser.add_argument("--events", metavar="F", type=Path, help="the instrument-event mapping")
    parser.add_argument("--key", default="draft", help="the study's key (default: draft)")
    parser.add_argument("--title", default="Draft study")
    parser.add_argument("--time-zone", default="UTC", help="such as Asia/Singapore")


def run(args: argparse.Namespace) -> None:
    from analysis.redcap_dictionary import draft_study

    drafted = draft_study(
        args.dictionary,
        key=args.key,
        title=args.title,
        time_zone=args.time_zone,
        events=args.events,
    )
    if taken := [name for name in drafted.files if (args.out / name).exists()]:
        raise InputError(f"already holds {taken[0]}; give another folder", place=str(args.out))
    args.out.mkdir(parents=True, exist_ok=True)
    for name, text in drafted.files.items():
        write_file(args.out / name, text)
    print(f"Wrote {', '.join(drafted.files)}")
    for heading, remarks in ("Not carried over", drafted.left_out), ("To check", drafted.to_check):
        if remarks:
            print(f"\n{heading}:")
        for remark in remarks:
            print(f"  {remark.field}{f' ({remark.form})' if remark.form else ''}: {remark.text}")
