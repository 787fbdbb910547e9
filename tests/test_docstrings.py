"""Each public method says what it takes and gives, with an example that runs, and suits a notebook."""

import doctest
import functools
import inspect
import pickle
import re
from pathlib import Path

import lxml.html
import pandas as pd
import pytest

from shockbook import Refused, ShockbookError, Workspace
from shockbook.market import Market, Portfolio
from shockbook.tables import Result
from shockbook.workspace.api import Api
from tests import reference_page, support

GROUPS = [name for name, one in vars(Workspace).items() if isinstance(one, property)]
GROUPS = [name for name in GROUPS if name not in ("location", "position", "user", "plugins")]
NOT_RESULTS = (pd.DataFrame, pd.Series, dict, str, int, type(None), Workspace, Api, Market, Portfolio)


def public(kind):
    return [name for name in dir(kind) if not name.startswith("_") and callable(getattr(kind, name))]


def methods():
    """Each once, with the class that defines it."""
    blank = object.__new__(Workspace)
    blank._session = None
    owners = {"workspace": Workspace, **{group: type(getattr(blank, group)) for group in GROUPS}}
    found = {}
    for group, kind in owners.items():
        for name in public(kind):
            found.setdefault(
                (next(one for one in kind.__mro__ if name in vars(one)), name), f"{group}.{name}"
            )
    return found


each_method = pytest.mark.parametrize(("owner", "name"), list(methods()), ids=methods().values())


def example_names(workspace):
    """What the examples take as given. docs/python.md says the same."""
    return {
        "workspace": workspace,
        "scenario": support.scenario("slide", {"SPX": "-12%"}),
        "definition": {
            "id": "month",
            "blocks": [{"name": "all", "select": ["SPX", "WTI"], "model": "percentage_change"}],
            "codependence": "gaussian_copula",
            "times": "1M",
            "draws": 1000,
        },
        "pd": pd,
        "Path": Path,
        "Refused": Refused,
        "Workspace": Workspace,
    }


def test_each_docstring_names_every_parameter_and_the_result():
    for (owner, name), label in methods().items():
        method = getattr(owner, name)
        text, signature = inspect.getdoc(method), inspect.signature(method)
        assert re.findall(r"^    (\w+): ", text.partition("Returns:")[0].partition("Example:")[0], re.M) == [
            one for one in signature.parameters if one != "self"
        ], label
        assert ("Returns:" in text) == (signature.return_annotation is not None), label


@each_method
def test_its_example_runs_and_its_result_suits_a_notebook(owner, name, demo, monkeypatch):
    method, results, report = getattr(owner, name), [], []
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(method), example_names(demo), name, None, 0)
    own = vars(owner)[name]
    function = getattr(own, "__func__", own)

    @functools.wraps(function)
    def watched(*arguments, **keywords):
        results.append(None)
        results[-1] = function(*arguments, **keywords)
        return results[-1]

    monkeypatch.setattr(owner, name, watched if own is function else type(own)(watched))
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert not outcome.failed, "".join(report)
    assert results, "The example does not call it."
    if not isinstance(result := results[0], NOT_RESULTS):
        assert isinstance(result, Result)
        assert len(repr(result)) < 170 and "\n" not in repr(result)
        assert isinstance(result.to_frame(), pd.DataFrame)
        for key, table in result.tables().items():
            frame = result.to_frame(key)
            assert len(frame) == len(table.rows) and frame.columns.is_unique
        assert lxml.html.fromstring(result._repr_html_()).text_content() and str(result)
        result.to_excel("result.xlsx")
        if isinstance(result, list | tuple):
            assert type(pickle.loads(pickle.dumps(result))) is type(result[:])


@each_method
def test_an_argument_of_the_wrong_type_gets_a_message(owner, name, shared_demo):
    class Strange:
        pass

    group = methods()[owner, name].partition(".")[0]
    method = getattr(shared_demo if owner is Workspace else getattr(shared_demo, group), name)
    needed = [one for one in inspect.signature(method).parameters.values() if one.default is one.empty]
    needed = [one.name for one in needed if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]
    if not needed:
        return
    with pytest.raises(ShockbookError):
        method(**dict.fromkeys(needed, Strange()))


def test_the_reference_is_current(shared_demo):
    assert reference_page.PAGE.read_text(encoding="utf-8") == reference_page.page(shared_demo)
