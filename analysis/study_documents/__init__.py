"""Documents written from a definition: the instrument manual and the protocol appendix."""

from analysis.study_documents.appendix import protocol_appendix
from analysis.study_documents.manual import instrument_manual
from analysis.study_documents.properties import Measured
from analysis.study_documents.setting import Setting

__all__ = ["Measured", "Setting", "instrument_manual", "protocol_appendix"]
