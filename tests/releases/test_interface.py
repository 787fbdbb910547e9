"""A program written against any release still works: its calls, its flags and the JSON that it reads."""

import copy
import json
from pathlib import Path

import pytest

from tests.releases import api, commands

HERE = Path(__file__).parent
RELEASES = sorted(path.stem for path in HERE.glob("*.zip"))
each_release = pytest.mark.parametrize("release", RELEASES)


def pinned(release, what):
    return json.loads((HERE / f"{release}.{what}.json").read_text(encoding="utf-8"))


@each_release
def test_every_signature_and_field_still_stands(release):
    was = pinned(release, "api")
    assert api.breaks(was, api.describe(was["names"])) == []


@pytest.mark.parametrize(
    ("parameters", "broken"),
    [
        (["id", "version=None", "*more=1"], False),
        (["id", "version=None", "more=1"], False),
        (["scenario", "version=None"], True),
        (["id", "*version=None"], True),
        (["id", "version=1"], True),
        (["id", "version=None", "*more"], True),
    ],
)
def test_the_pins_admit_additions_and_nothing_else(parameters, broken):
    was = pinned(RELEASES[0], "api")
    now = copy.deepcopy(was)
    now["classes"]["scenarios.facet.Scenarios"]["get"]["parameters"] = parameters
    assert bool(api.breaks(was, now)) == broken


def test_the_pins_miss_a_field_of_a_result():
    was = pinned(RELEASES[0], "api")
    now = copy.deepcopy(was)
    del now["classes"]["pricing.matrix.Cell"]["total"]
    assert [text.rpartition(".")[2] for text in api.breaks(was, now)] == ["total is gone"]


@each_release
def test_every_command_keeps_its_flags_and_their_defaults(release):
    today = commands.flags()
    for command, was in pinned(release, "flags").items():
        assert {name: today[command].get(name) for name in was} == was, command
        assert [name for name, kind in today[command].items() if "required" in kind and name not in was] == []


def test_every_command_keeps_its_json_keys_and_exit_status():
    today = commands.json_keys()
    for release in RELEASES:
        for line, was in pinned(release, "keys").items():
            # A key that was null may since have been given a value.
            now = {*today[line], *(path.rpartition(": ")[0] for path in today[line])}
            assert [path for path in was if path not in now] == [], line


def test_the_script_runs_every_command():
    lines = [f"{line} " for line in commands.lines()]
    assert [name for name in commands.flags() if not any(one.startswith(f"{name} ") for one in lines)] == []
