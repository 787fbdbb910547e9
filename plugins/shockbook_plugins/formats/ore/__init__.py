"""The Open Source Risk Engine's sensitivities and stress tests."""

from shockbook_plugins.formats.ore.sensitivities import SENSITIVITIES
from shockbook_plugins.formats.ore.stress_reader import STRESS
from shockbook_plugins.formats.ore.stress_writer import EXPORTER

__all__ = ["EXPORTER", "SENSITIVITIES", "STRESS"]
