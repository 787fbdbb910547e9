from shockbook_tui.screens.file_picker import FilePicker
from tests.tui.driving import driving, in_event_loop


@in_event_loop
async def test_a_file_is_found_by_typing_or_browsing_and_never_replaced_unasked(ws, tmp_path):
    folder = tmp_path / "files"
    (folder / "market").mkdir(parents=True)
    hostile = folder / "market" / "[@click=app.quit]x.csv"
    for path in (hostile, folder / "market" / "rates_a.csv", folder / "market" / "rates_b.csv"):
        path.write_text("kept")
    chosen = []
    async with driving(ws) as ui:
        ui.app.push_screen(FilePicker("Open [/x]", start=folder), chosen.append)
        await ui.settle()
        await ui.press("z", "enter")
        assert "There is no file" in ui.text
        await ui.press("backspace", "m", "tab")
        assert hostile.name in ui.text
        await ui.press("r", "a", "tab")
        assert "market/rates_ " in ui.text
        await ui.press("down", "enter")
        assert chosen == [folder / "market" / "rates_b.csv"]

        ui.app.push_screen(FilePicker("Save", save="rates_a.csv", start=folder), chosen.append)
        await ui.settle()
        await ui.press("down", "enter", "enter")
        assert "rates_a.csv exists. Replace it?" in ui.text
        await ui.press("n")
        assert len(chosen) == 1
        await ui.press("enter", "y")
        assert chosen[1] == folder / "market" / "rates_a.csv"
        assert chosen[1].read_text() == "kept"
