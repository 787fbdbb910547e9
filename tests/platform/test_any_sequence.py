"""Random commands by random people, against a model of the rules that shares no code with them."""

import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from hypothesis.stateful import run_state_machine_as_test as run

from shockbook import BadInput, Refused, Workspace
from shockbook.governance.log.summaries import fold_all
from shockbook.scenarios.recalibration.automatic import apply, assess
from tests.support import registry, scenario

ROLES = ["admin", "analyst", "quant", "business", "risk"]
TEAM = {
    "alice": ["admin", "analyst"],
    "quinn": ["quant", "analyst"],
    "bea": ["business", "quant"],
    "rick": ["risk", "business"],
    "all": ROLES,
}
people, roles = st.sampled_from(list(TEAM)), st.sampled_from(ROLES)


@dataclass
class Draft:
    size: int
    authors: set
    status: str = "draft"
    needs: list = field(default_factory=list)
    """The roles that have still to sign."""
    involved: set = field(default_factory=set)
    by_people: bool = False


class Commands(RuleBasedStateMachine):
    def __init__(self, template, plugins):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp(dir=template.parent))
        shutil.copytree(template, self.folder, dirs_exist_ok=True)
        # Two programs, each with its own memory of the log.
        self.open = [
            Workspace(self.folder / "w.db", keys=self.folder / "keys", plugins=plugins) for _ in "ab"
        ]
        self.roles, self.keyless = {name: set(held) for name, held in TEAM.items()}, set()
        self.stages, self.automatic, self.versions = ["quant", "business", "risk"], True, []

    def teardown(self):
        try:
            assert self.open[0].audit.verify().problems == ()
        finally:
            for workspace in self.open:
                workspace.close()

    def has(self, who, *wanted):
        return who not in self.keyless and bool(self.roles[who] & set(wanted))

    def attempt(self, who, allowed, command):
        """The product must do exactly what the model allows, and record nothing otherwise."""
        self.open.reverse()
        before = self.open[0].position
        try:
            command(self.open[0].acting_as(who))
        except (Refused, BadInput) as error:
            assert not allowed and self.open[0].position == before, error
        else:
            assert allowed
        return allowed

    def supersede(self, *statuses):
        for version in self.versions:
            if version.status in statuses:
                version.status = "superseded"

    def add_version(self, who, size):
        carried = self.versions[-1].authors if self.versions and not self.versions[-1].by_people else set()
        self.supersede("draft", "review")
        self.versions.append(Draft(size, {who, *carried}))

    def source(self, size):
        # A later date, so that every save is a change.
        return scenario(shocks={"EQ": f"-{size}%"}, as_of=f"{2000 + len(self.versions)}-01-03")

    @initialize(reviews=st.sampled_from([3, 3, 2, 0]))
    def begin(self, reviews):
        self.save("alice", 10)
        self.submit("alice")
        for who in ("quinn", "bea", "rick")[:reviews]:
            self.approve(who)

    @rule(who=people, size=st.sampled_from([10, 20]))
    def save(self, who, size):
        if self.attempt(who, self.has(who, "analyst"), lambda ws: ws.scenarios.save(self.source(size))):
            self.add_version(who, size)

    @rule(who=people)
    def submit(self, who):
        newest = self.versions[-1]
        allowed = self.has(who, "analyst") and newest.status == "draft"
        if self.attempt(who, allowed, lambda ws: ws.scenarios.submit("sell-off")):
            newest.status, newest.needs, newest.involved = "review", list(self.stages), {who, *newest.authors}

    def may_review(self, who):
        newest = self.versions[-1]
        return newest.status == "review" and self.has(who, newest.needs[0]) and who not in newest.involved

    @rule(who=people)
    def approve(self, who):
        newest = self.versions[-1]
        if self.attempt(who, self.may_review(who), lambda ws: ws.scenarios.approve("sell-off")):
            newest.involved.add(who)
            del newest.needs[0]
            if not newest.needs:
                self.supersede("approved")
                newest.status, newest.by_people = "approved", True

    @rule(order=st.permutations(list(TEAM)))
    def everyone_tries_to_push_it_through(self, order):
        if self.versions[-1].status not in ("draft", "review"):
            self.save("alice", 10)
        for step in (self.submit, self.approve, self.approve):
            for who in order:
                step(who)

    @rule(who=people)
    def reject(self, who):
        if self.attempt(who, self.may_review(who), lambda ws: ws.scenarios.reject("sell-off", "No")):
            self.versions[-1].status = "rejected"

    @rule(who=people)
    def retire(self, who):
        live = [version for version in self.versions if version.status == "approved"]
        if self.attempt(
            who, live and self.has(who, "risk", "admin"), lambda ws: ws.scenarios.retire("sell-off")
        ):
            live[0].status = "retired"

    @precondition(lambda self: any(version.by_people for version in self.versions))
    @rule(who=st.just("alice") | people, size=st.sampled_from([10, 10, 20]))
    def recalibrate(self, who, size):
        statuses = [version.status for version in self.versions]
        agreed = [version.size for version in self.versions if version.by_people][-1]
        allowed = self.has(who, "analyst") and self.automatic and size == agreed
        allowed = allowed and "approved" in statuses and statuses[-1] not in ("draft", "review")
        source = self.source(size)
        if self.attempt(
            who, allowed, lambda ws: apply(ws._session, assess(ws._session, ws.scenarios.preview(source)))
        ):
            self.add_version(who, size)
            self.supersede("approved")
            self.versions[-1].status = "approved"

    def admin_left(self, without):
        return any(self.has(name, "admin") for name in TEAM if name != without)

    @rule(who=people, whom=people, role=roles)
    def toggle_role(self, who, whom, role):
        new = self.roles[whom] ^ {role}
        allowed = self.has(who, "admin") and new and ("admin" in new or self.admin_left(without=whom))
        change = {"grant" if role in new else "drop": role}
        if self.attempt(who, allowed, lambda ws: ws.people.set_roles(whom, **change)):
            self.roles[whom] = new

    @rule(who=people, whom=people)
    def change_key(self, who, whom):
        if whom in self.keyless:
            if self.attempt(who, self.has(who, "admin"), lambda ws: ws.people.replace_key(whom, None, "New")):
                self.keyless.remove(whom)
        elif who == whom:
            self.attempt(who, True, lambda ws: ws.people.rotate_key())
        elif self.attempt(who, self.has(who, "admin"), lambda ws: ws.people.revoke_key(whom, "Lost")):
            self.keyless.add(whom)

    @rule(who=people, stages=st.lists(roles, min_size=1, max_size=3))
    def change_rules(self, who, stages):
        named = [(f"stage_{len(self.versions)}_{index}", role) for index, role in enumerate(stages)]
        if stages != self.stages and self.attempt(
            who, self.has(who, "admin"), lambda ws: ws.people.set_stages(named)
        ):
            self.stages = stages
        policy = {"automatic": not self.automatic}
        if len(stages) == 3 and self.attempt(
            who, self.has(who, "admin", "risk"), lambda ws: ws.people.set_policy(policy)
        ):
            self.automatic = not self.automatic

    @invariant()
    def live_state_is_replayed_state_and_the_models(self):
        with self.open[0]._session.ledger.store.read() as reader:
            replayed = fold_all(reader.log_id, reader.events())
        for workspace in self.open:
            view = workspace._session.view()
            assert {stream: view.get(type(state), stream) for stream, state in replayed.items()} == replayed
            assert workspace.scenarios.list() == [replayed["scenario/sell-off"].summary()]
        statuses = ["review" if one.stage else one.status for one in replayed["scenario/sell-off"].versions]
        assert statuses == [version.status for version in self.versions]


@pytest.fixture
def machine(tmp_path, write):
    template = tmp_path / "template"
    with Workspace.create(template / "w.db", user="alice", keys=template / "keys") as workspace:
        for name in list(TEAM)[1:]:
            workspace.people.add(name, TEAM[name])
        workspace.market.import_factors(write("factors.csv", "id,asset_class,unit\nEQ,equity,%\n"))
    plugins = registry(disable=["shockbook-validators"])
    return lambda: Commands(template, plugins)


def test_no_sequence_of_commands_breaks_the_rules_or_parts_live_state_from_replayed(machine):
    run(machine, settings=settings(max_examples=15, stateful_step_count=20))


def test_the_commands_can_reach_both_ways_into_force(machine):
    commands = machine()
    commands.begin(reviews=3)
    commands.everyone_tries_to_push_it_through(list(TEAM))
    commands.recalibrate("alice", 10)
    commands.live_state_is_replayed_state_and_the_models()
    commands.teardown()
    reached = [(version.status, version.by_people) for version in commands.versions]
    assert reached == [("superseded", True), ("superseded", True), ("approved", False)]
