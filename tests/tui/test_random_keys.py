"""Seeded random keys. SHOCKBOOK_DEBUG is set, so a fault that users would see as a message fails the test."""

import os
import random
import sys

import pytest

from shockbook_tui.screens.file_picker import FilePicker
from shockbook_tui.sections import sections
from tests.tui.driving import driving, in_event_loop

MOVES = (
    ["enter"] * 5 + ["down", "tab", "escape"] * 3 + ["up", "left", "right", "end", "pagedown", "shift+tab"]
)
TYPING = [*"ay1-%[/", "space", "backspace"]
LEAVING = {"q", "ctrl+q", "ctrl+c"}
# For a longer hunt: RANDOM_KEYS=500 RANDOM_KEYS_SEED=7 pytest tests/tui/test_random_keys.py
PRESSES = int(os.environ.get("RANDOM_KEYS", "25"))
SEED = os.environ.get("RANDOM_KEYS_SEED", "0")


def next_key(app, chance):
    if isinstance(app.screen, FilePicker):
        # Never Enter, which could write outside the test's folder.
        return chance.choice(["down", "tab", "a", "escape"])
    own = sorted(key for key, active in app.screen.active_bindings.items() if active.node is not app)
    keys = chance.choices([MOVES, own or MOVES, TYPING, ["u", "N", "T"]], [8, 9, 2, 1])[0]
    return chance.choice([key for key in keys if key not in LEAVING and not key.isdigit()] or MOVES)


@pytest.mark.parametrize("section", [section.key for section in sections()])
@in_event_loop
async def test_random_keys_never_crash_it_or_damage_the_log(demo, section, monkeypatch):
    # Random text must never be dialled as a scheduler's address.
    monkeypatch.setitem(sys.modules, "distributed", None)
    chance, pressed = random.Random(f"{SEED} {section}"), []
    async with driving(demo, chance.choice([(80, 24), (160, 50)])) as ui:
        await ui.press(section)
        for _ in range(PRESSES):
            pressed.append(next_key(ui.app, chance))
            print(pressed[-1], end=" ")
            # Half the keys do not wait for the screen, as with a quick typist.
            await (ui.press if chance.random() < 0.5 else ui.pilot.press)(pressed[-1])
            assert ui.app.is_running
        await ui.settle()
    assert demo.audit.verify().ok
