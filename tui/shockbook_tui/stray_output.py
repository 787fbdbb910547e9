"""What plugins, libraries and child processes print while the UI has the terminal."""

import os
import sys
import tempfile
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TextIO

from shockbook.display import plain

_LINES_SHOWN = 60


@contextmanager
def held_back() -> Iterator[TextIO]:
    """Send descriptors 1 and 2 to a file, and print the end of it afterwards.

    Textual draws through `sys.__stdout__` and `sys.__stderr__`, which alone keep the terminal.
    """
    with tempfile.TemporaryFile("a+", buffering=1, encoding="utf-8", errors="replace") as held:
        try:
            with ExitStack() as undo:
                # Windows finds its console through the descriptors themselves, so they stay as they are.
                for name, descriptor in (
                    {"__stdout__": 1, "__stderr__": 2}.items() if os.name == "posix" else ()
                ):
                    original = getattr(sys, name)
                    original.flush()
                    terminal = undo.enter_context(open(os.dup(descriptor), "w", encoding=original.encoding))
                    undo.callback(setattr, sys, name, original)
                    undo.callback(os.dup2, terminal.fileno(), descriptor)
                    undo.callback(original.flush)
                    os.dup2(held.fileno(), descriptor)
                    setattr(sys, name, terminal)
                yield held
        finally:
            held.seek(0)
            if last := "".join(deque(held, _LINES_SHOWN)).strip():
                print(f"The last lines printed while the UI was open:\n{plain(last)}", file=sys.stderr)
