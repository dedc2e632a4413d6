import csv
import io
from collections.abc import Iterable, Sequence

from django.http import HttpResponse

from fast_study.web.pages import download


def csv_download(name: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> HttpResponse:
    """A CSV file that Excel reads as UTF-8, and in which it takes no text for a formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    for row in rows:
        writer.writerow(f"'{cell}" if cell.startswith(tuple("=+-@\t\r")) else cell for cell in row)
    return download(text.getvalue().encode("utf-8-sig"), name, "text/csv; charset=utf-8")
