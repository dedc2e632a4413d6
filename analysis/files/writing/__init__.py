"""Writing a data set as CSV, Excel, SPSS or REDCap files. See docs/files.md."""

from analysis.files.writing.export import FORMATS, write_dataset, written_paths
from analysis.files.writing.privacy import date_shifts, with_shifted_dates
from analysis.files.writing.variables import WriteOptions

__all__ = [
    "FORMATS",
    "WriteOptions",
    "date_shifts",
    "with_shifted_dates",
    "write_dataset",
    "written_paths",
]
