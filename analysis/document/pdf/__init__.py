"""A document as an A4 PDF, and `Text`, the paragraph that the product's other PDFs share."""

from analysis.document.pdf.pages import pdf_bytes
from analysis.document.pdf.text import Style, Text

__all__ = ["Style", "Text", "pdf_bytes"]
