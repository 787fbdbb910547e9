"""Readers: another system's file as factors, drivers, history, a portfolio or a scenario."""

from shockbook.components.reader import Contents, Reader, Target
from shockbook.files.source import InputFile

__all__ = ["Contents", "InputFile", "Reader", "Target"]
