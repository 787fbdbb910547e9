"""Exporters: a version as a file."""

from shockbook.scenarios.dossier import Dossier
from shockbook.scenarios.export import Exporter
from shockbook.scenarios.version import Version

__all__ = ["Dossier", "Exporter", "Version"]
