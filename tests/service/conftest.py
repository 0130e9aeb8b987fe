"""One site for all the service's tests, as each worker process costs half a second to start."""

import shutil
from urllib.parse import quote

import pytest
from starlette.testclient import TestClient

import partlib
from partlib.service.api.sheets import Sheet
from partlib.service.app import create_app
from partlib.service.site import Site

LEVER = """
class lever
parameter
  force   real 'N' [> 0],
  arm     integer [unit('mm'), member([100, 200, 300, 400])],
  limit   real [unit('N*m'), default(50)],
  moment  real 'N*m';
where
  force * arm / 1000 = moment;
  moment =< limit;
goal
  maximize moment;
end.
"""
# No merge of its choices forgets anything, so it takes hours.
ENDLESS = """
class endless
parameter
  a integer [>= 1, =< 3000], b integer [>= 1, =< 3000], c integer [>= 1, =< 3000],
  d integer [>= 1, =< 3000], wave real;
where
  sin(a * b + c * d) + sin(a * c + b * d) + sin(a * d + b * c) = wave;
goal
  maximize wave;
end.
"""


@pytest.fixture(scope="session")
def site(shipped, root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    shutil.copytree(root / "examples", folder / "workspace" / "examples")
    (folder / "workspace" / "lever.fdl").write_text(LEVER)
    (folder / "workspace" / "endless.fdl").write_text(ENDLESS)
    made = Site(partlib.open(shutil.copytree(shipped.path, folder / "repo")), folder / "workspace")
    yield made
    made.close()


@pytest.fixture(scope="session")
def client(site):
    """It calls the application in this process, and opens no socket."""
    return TestClient(create_app(site), base_url="http://127.0.0.1")


class Tab:
    """One user's view of a design, which remembers the last sheet that it saw."""

    def __init__(self, client, sheet):
        self.client, self.sheet = client, sheet
        self.url = f"/api/designs/{quote(sheet['name'])}"

    def __getitem__(self, path):
        return self.slot(path)["value"]

    def slot(self, path):
        return next(s for p in self.sheet["panels"] for s in p["slots"] if s["path"] == path)

    def another(self, client=None):
        client = client or self.client
        return Tab(client, client.get(self.url).json())

    def attempt(self, what, **body):
        answer = self.client.post(
            f"{self.url}/{what}", json={"revision": self.sheet["revision"], **body}
        )
        self.sheet = answer.json() if answer.is_success else self.sheet
        Sheet.model_validate(self.sheet, strict=True)
        return answer

    def change(self, what, **body):
        answer = self.attempt(what, **body)
        assert answer.is_success, answer.text

    def get(self, what, **query):
        return self.client.get(f"{self.url}/{what}", params=query)

    def post(self, what, **body):
        return self.client.post(f"{self.url}/{what}", json=body)

    def solve(self, **body):
        return self.client.post("/api/solve", json={"path": self.sheet["name"], **body}).json()


@pytest.fixture
def start(client):
    """Start a design of a model, and return a tab on it."""

    def started(model="lever.fdl", through=client, **inputs):
        tab = Tab(through, through.post("/api/designs", json={"path": model}).json())
        if inputs:
            tab.change("set", set=inputs)
        return tab

    return started
