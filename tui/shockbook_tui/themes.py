"""The light and dark themes."""

from textual.theme import Theme

DARK = Theme(
    name="shockbook-dark",
    primary="#6aa9ff",
    secondary="#4d7fc4",
    accent="#f0b45a",
    warning="#f0b45a",
    error="#ff7b72",
    success="#5fd0a5",
    foreground="#dde3ec",
    background="#11151c",
    surface="#171c26",
    panel="#222a38",
    variables={"block-cursor-background": "#2b4a78", "block-cursor-foreground": "#ffffff"},
)
LIGHT = Theme(
    name="shockbook-light",
    primary="#1c5fb8",
    secondary="#3f74b8",
    accent="#96590a",
    warning="#96590a",
    error="#b8322a",
    success="#0f7553",
    foreground="#1d2430",
    background="#fbfbf9",
    surface="#f2f3f1",
    panel="#e1e5ea",
    dark=False,
    variables={"block-cursor-background": "#bfd7f7", "block-cursor-foreground": "#10161f"},
)
