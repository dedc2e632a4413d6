"""Table files in and out: CSV, Excel, SPSS and REDCap. See docs/files.md."""

from analysis.files.options import ReadOptions, Rule, mapping_text, read_mapping
from analysis.files.ratings import read_panel, read_parameters, read_raters
from analysis.files.reading import Reading, read_dataset
from analysis.files.sheets import ColumnUse
from analysis.files.sources import Source
from analysis.files.suggestions import Suggestion, suggest_mapping
from analysis.files.table import Table, read_table

__all__ = [
    "ColumnUse",
    "ReadOptions",
    "Reading",
    "Rule",
    "Source",
    "Suggestion",
    "Table",
    "mapping_text",
    "read_dataset",
    "read_mapping",
    "read_panel",
    "read_parameters",
    "read_raters",
    "read_table",
    "suggest_mapping",
]
