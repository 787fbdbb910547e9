"""Every event type by its stable name, and payloads to and from JSON."""

import importlib
import json
from functools import cache

from pydantic_core import from_json

from shockbook.errors import BadInput, Damaged
from shockbook.governance.log.event import Event
from shockbook_store.errors import TooNew
from shockbook_store.events import StoredEvent, event_hash

_to_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


# By name, since most of these modules stand above this one. A test looks for any that are missing here.
_EVENTS = {
    "analysis.decisions.events": ("DecisionRecorded",),
    "governance.review_events": ("Submitted", "Approved", "Rejected", "Retired"),
    "governance.team_events": (
        "WorkspaceCreated",
        "MemberAdded",
        "RolesChanged",
        "MemberRemoved",
        "KeyRotated",
        "KeyReplaced",
        "KeyRevoked",
        "StagesChanged",
        "PolicyChanged",
        "ClockCorrected",
    ),
    "inputs.events": (
        "FactorsImported",
        "FactorsChanged",
        "DriversImported",
        "PortfolioImported",
        "HistoryImported",
        "SettingsChanged",
    ),
    "inputs.external_events": ("ExternalPnlImported",),
    "monitoring.events": ("RunRecorded", "BreachAcknowledged"),
    "scenarios.drivers.events": ("BetasCalibrated",),
    "scenarios.events": ("ScenarioSaved", "ScenarioCalibrated"),
    "scenarios.library.events": ("CommentAdded", "ScenarioDerived"),
    "scenarios.pnl.events": ("PnlRecorded",),
    "scenarios.recalibration.events": ("ScenarioRecalibrated", "AppliedAutomatically"),
    "sets.events": ("SetSaved", "SetCalibrated", "RiskRecorded"),
}


@cache
def event_types() -> dict[str, type[Event]]:
    """Only the platform's own, since a log must fold with no plugin installed."""
    kinds = (
        getattr(importlib.import_module(f"shockbook.{module}"), name)
        for module, names in _EVENTS.items()
        for name in names
    )
    return {kind.type: kind for kind in kinds}


def encode(event: Event) -> tuple[str, Event]:
    """The payload, and the event as every later reader will see it.

    Rules and states take the second, so that live state is replayed state, and so that nothing which cannot
    be read back ever enters a log from which it could never be removed.
    """
    if event_types().get(event.type) is not type(event):
        raise TypeError(f"{type(event).__name__} is not listed in the catalog of events.")
    payload = event.model_dump(mode="json")
    if digests := event.blob_digests():
        # Under one key, so that a verifier can find an event's tables without knowing its type.
        payload["blobs"] = list(digests)
    text = _to_json(payload)
    try:
        return text, _read(type(event), text.encode(), event.schema_version)
    except UnicodeEncodeError:
        raise BadInput("Some text is not valid Unicode. Check the terminal's or file's encoding.") from None


def decode(stored: StoredEvent) -> Event:
    """The typed payload. The caller has checked the hash."""
    kind = event_types().get(stored.type)
    try:
        if kind is None or stored.schema_version > kind.schema_version:
            raise TooNew(
                f"Event {stored.position} is a {stored.type} of schema {stored.schema_version}, "
                "which this Shockbook does not know. Upgrade Shockbook."
            )
        return _read(kind, stored.payload, stored.schema_version)
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        raise Damaged(f"Event {stored.position} does not hold a valid {stored.type}.") from error


def _read(kind: type[Event], text: str | bytes, schema_version: int) -> Event:
    payload = from_json(text, allow_inf_nan=False)
    payload.pop("blobs", None)
    if schema_version != kind.schema_version:
        if schema_version < 1:
            raise ValueError("Schema versions start at 1.")
        payload = kind.upcast(payload, schema_version)
    event: Event = kind.__pydantic_validator__.validate_python(payload)
    return event


def open_event(log_id: str, stored: StoredEvent) -> Event:
    """The typed payload of an event that matches its hash."""
    if event_hash(log_id, stored) != stored.hash:
        raise Damaged(f"Event {stored.position} does not match its hash. Run `shockbook audit verify`.")
    return decode(stored)
