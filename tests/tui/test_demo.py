import shutil

import pytest

from shockbook import Workspace


def test_demo_prints_its_results_and_replays_in_full(demo, cli):
    assert "one-in-ten" in cli("demo").out
    replayed = demo.audit.replay()
    assert (replayed.problems, replayed.not_checked) == ((), 0)
    assert len(demo.people.members()) == 4
    assert len({row.status for row in demo.scenarios.list()}) >= 2


def test_demo_is_opened_again_with_its_work_unless_told_to_start_afresh(demo, cli):
    demo.people.add("guest", "quant")
    position = demo.position
    cli("demo", "--no-tui")
    assert demo.position == position
    assert "open in another program" in cli("demo", "--fresh", status=1).err
    demo.close()
    shutil.rmtree("keys")
    assert "--fresh" in cli("demo", status=1).err
    cli("demo", "--fresh")
    with Workspace() as fresh:
        assert len(fresh.people.members()) == 4


@pytest.mark.parametrize("options", [[], ["--fresh"]])
def test_demo_never_replaces_another_workspace(ws, cli, options):
    position = ws.position
    assert "left as it is" in cli("demo", *options, status=1).err
    assert ws.position == position
