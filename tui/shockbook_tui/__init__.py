"""The commands and the terminal UI. No rules and no arithmetic live here."""
