import pytest

from partlib.fdl import analysis
from partlib.fdl.solving import Solvable


@pytest.fixture(params=["planner", "interpreter"])
def engine(request, monkeypatch):
    """Run the test on each back end."""
    monkeypatch.setattr(Solvable, "_interpret", request.param == "interpreter")
    return request.param


@pytest.fixture(autouse=True)
def search_alone(monkeypatch):
    """Leave results as the search gives them. Conflicts and optima have tests of their own."""
    monkeypatch.setattr(analysis, "refine", lambda state, goal, money, result, **_: result)
