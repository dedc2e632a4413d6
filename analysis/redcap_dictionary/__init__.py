"""A REDCap data dictionary as draft definitions. See docs/definitions.md."""

from analysis.redcap_dictionary.drafting import Drafted, Remark, draft_study

__all__ = ["Drafted", "Remark", "draft_study"]
