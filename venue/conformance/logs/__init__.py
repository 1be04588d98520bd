"""Reads FIX messages out of logs as people have them. See docs/log-formats.md."""

from venue.conformance.logs.entries import LogError, Logged, Note, Remark
from venue.conformance.logs.reader import read_logs

__all__ = ["LogError", "Logged", "Note", "Remark", "read_logs"]
