"""Make the validation report from a data file, with no database."""

import argparse
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from fast_study.cli import reading
from fast_study.cli.output import check_outputs, write_file

if TYPE_CHECKING:
    from analysis.dataset import Dataset
    from analysis.estimates import Results

OUTPUTS = {
    "json": "every estimate",
    "pdf": "the report",
    "html": "the report as one web page",
    "xlsx": "the report's tables as a workbook",
    "bundle": "a zip of the frozen data, with R and SPSS scripts that recompute the report",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", type=Path, metavar="DATA", help="a CSV, Excel or SPSS file")
    parser.add_argument(
        "--study",
        default="fast-knee",
        metavar="KEY|FILE",
        help="a built-in study or a definition file (default: %(default)s)",
    )
    parser.add_argument("--panel", type=Path, metavar="F", help="the expert panel's ratings")
    parser.add_argument("--raters", type=Path, metavar="F", help="the rater pilot's scores")
    parser.add_argument("--synthetic", action="store_true", help="mark the data as not real")
    reading.add_arguments(parser)
    group = parser.add_argument_group("files to write")
    for name, holds in OUTPUTS.items():
        group.add_argument(f"--{name}", type=Path, metavar="F", help=holds)


def run(args: argparse.Namespace) -> None:
    from analysis.validation import validate
    from analysis.validation.summary import summary

    outputs = {name: path for name in OUTPUTS if (path := getattr(args, name))}
    inputs = (args.data, args.panel, args.raters, args.map, Path(args.study))
    check_outputs(*outputs.values(), inputs=inputs)
    dataset = _read(args)
    results = validate(dataset)
    # All are made before any is written, so that a failure leaves no mix of old and new.
    contents = _render(set(outputs), dataset, results, source=args.data.name)
    for name, path in outputs.items():
        write_file(path, contents[name])
    # A program that reads the file from a pipe wants it alone.
    if Path("/dev/stdout") not in outputs.values():
        print(summary(dataset.study, results))
        print(
            "".join(f"\nWrote {path}" for path in outputs.values())
            or "\nAdd --pdf F for the full report."
        )


def _read(args: argparse.Namespace) -> "Dataset":
    from analysis.files import ReadOptions, read_panel, read_raters
    from analysis.validation.design import Design
    from instruments.loading import load_study

    # A study with nothing to analyse is refused before a large file is read.
    study = Design(load_study(args.study)).study
    options = ReadOptions(missing=reading.options(args).missing)
    panel = read_panel(args.panel, options) if args.panel else None
    raters = read_raters(args.raters, options) if args.raters else None
    dataset = reading.read(args.data, study, args).dataset
    return replace(dataset, panel=panel, raters=raters, synthetic=args.synthetic)


def _render(
    wanted: set[str], dataset: "Dataset", results: "Results", *, source: str
) -> dict[str, bytes | str]:
    contents: dict[str, bytes | str] = {"json": results.dumps()}
    if wanted <= set(contents):
        return contents

    from analysis.document.html import html_page
    from analysis.document.pdf import pdf_bytes
    from analysis.document.workbook import workbook_bytes
    from analysis.validation_report import Provenance, build
    from analysis.verification import bundle, data_hash

    provenance = Provenance(
        made_at=datetime.now(UTC),
        data_hash=data_hash(dataset),
        synthetic=dataset.synthetic,
        source=source,
    )
    if "bundle" in wanted:
        contents["bundle"] = bundle(dataset, results, software=provenance.software)
    renderers = {"pdf": pdf_bytes, "html": html_page, "xlsx": workbook_bytes}
    if formats := wanted & set(renderers):
        document = build(dataset.study, results, provenance)
        contents |= {name: renderers[name](document) for name in formats}
    return contents
