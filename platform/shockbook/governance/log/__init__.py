"""Typed events, the states that they fold into, and views of the log at one position."""
