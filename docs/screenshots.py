"""Regenerate the pictures in docs/images from a fresh demo: `make screenshots`."""

import asyncio
import os
import re
import tempfile
from pathlib import Path

from shockbook.workspace.demo.build import open_demo
from tests.tui.driving import driving

IMAGES = Path(__file__).parent / "images"
SIZE = (132, 38)
# The keys that lead to each picture from the first screen.
SHOTS: dict[str, list[str]] = {
    "scenario": ["down", "down", "down", "enter"],
    "editor": ["down", "down", "down", "e", "pagedown"],
    "review": ["u", "2", "enter"],
    "tail": ["down"] * 4 + ["enter"] + ["right_square_bracket"] * 3,
    "losses": ["3", "down", "right"],
}


async def take(folder: Path) -> None:
    with open_demo(folder / "shockbook.db", keys=folder / "keys") as workspace:
        for name, keys in SHOTS.items():
            async with driving(workspace, SIZE) as ui:
                await ui.press(*keys)
                await ui.pilot.pause(0.5)
                await ui.settle()
                picture = ui.app.export_screenshot()
            # A local monospaced font in place of one that would be fetched.
            picture = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", picture, flags=re.DOTALL)
            picture = picture.replace("Fira Code,", "'DejaVu Sans Mono', Menlo, Consolas,")
            (IMAGES / f"{name}.svg").write_text(picture, encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SHOCKBOOK_STATE"] = scratch
        asyncio.run(take(Path(scratch)))
