"""Frozen data, and the bundle that lets someone else recompute a report from it."""

from analysis.verification.bundling import bundle
from analysis.verification.freezing import data_hash, freeze, thaw

__all__ = ["bundle", "data_hash", "freeze", "thaw"]
