"""One data file with its companions beside it, or all of them in a zip."""

from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from analysis.dataset import Dataset
from analysis.files.writing.delimited import write_codebook, write_csv
from analysis.files.writing.privacy import with_shifted_dates
from analysis.files.writing.redcap import write_redcap
from analysis.files.writing.spss import as_stored, write_spss
from analysis.files.writing.variables import WriteOptions, long_table, wide_table
from analysis.files.writing.workbook import write_workbook
from instruments.errors import InputError

# Each format's file ending, and its companions.
FORMATS = {
    "csv": (".csv", ("codebook",)),
    "xlsx": (".xlsx", ()),
    "sav": (".sav", ("codebook",)),
    "redcap": (".csv", ("dictionary", "events", "forms")),
}
EVERYTHING = WriteOptions()


def written_paths(path: Path, format: str) -> list[Path]:
    """Every file that `write_dataset` would write, the data file first."""
    return [path] if _is_zip(path) else [path, *_beside(path, format).values()]


def write_dataset(
    dataset: Dataset, path: Path, format: str, options: WriteOptions = EVERYTHING
) -> list[Path]:
    """Write `path`, a zip if it ends in .zip. No file is replaced until all are whole."""
    if format == "redcap" and options.wide:
        raise InputError("A REDCap export has a row for each visit, so it cannot be wide.")
    if options.date_secret is not None:
        dataset = with_shifted_dates(dataset, options.date_secret)
    with TemporaryDirectory(prefix=".export-", dir=path.parent) as scratch:
        folder = Path(scratch)
        if _is_zip(path):
            data = folder / f"{dataset.study.key}{FORMATS[format][0]}"
            _write(dataset, data, format, options)
            with ZipFile(folder / path.name, "w", ZIP_DEFLATED) as archive:
                for member in written_paths(data, format):
                    archive.write(member, member.name)
        else:
            _write(dataset, folder / path.name, format, options)
        for target in (targets := written_paths(path, format)):
            (folder / target.name).replace(target)
    return targets


def _is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


def _beside(path: Path, format: str) -> dict[str, Path]:
    # Codebooks differ by format, so data.csv and data.sav must not share one.
    stem = path.stem if path.suffix.lower() == ".csv" else path.name.replace(".", "-")
    return {name: path.with_name(f"{stem}-{name}.csv") for name in FORMATS[format][1]}


def _write(dataset: Dataset, path: Path, format: str, options: WriteOptions) -> None:
    beside, study = _beside(path, format), dataset.study
    if options.wide:
        variables = wide_table(dataset, options)
    else:
        variables = long_table(dataset, options, always_first=format == "redcap")
    match format:
        case "csv":
            write_csv(variables, path)
        case "xlsx":
            write_workbook(variables, path)
        case "sav":
            variables = as_stored(variables)
            write_spss(variables, path, ("Synthetic: " if dataset.synthetic else "") + study.title)
        case "redcap":
            write_redcap(study, variables, path, beside)
    if "codebook" in beside:
        write_codebook(variables, beside["codebook"])
