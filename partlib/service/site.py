"""What one server holds: a repository, a workspace, and the work that is under way."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from partlib.dialogue.topics import FOLDER as TOPICS
from partlib.query.repository import Repository
from partlib.service import limits
from partlib.service.designs import Designs
from partlib.service.scratch import Scratch
from partlib.service.searches import Searches
from partlib.service.uploads import Uploads
from partlib.service.workers.pool import Pool
from partlib.service.workers.tickets import Ticket
from partlib.service.workspace import Workspace

_LOADING = 30.0
"""Seconds that a job may take beyond its search, to load a model and to write its answer."""


class Site:
    def __init__(self, repo: Repository, root: Path) -> None:
        self.repo, self.workspace = repo, Workspace(root)
        self.folders = [self.workspace.root, (repo.path / TOPICS).resolve()]
        """Where a model may read, besides the shipped library."""
        self._scratch = Scratch()
        self.pool = Pool(repo.path, self.folders, self._scratch)
        self.designs = Designs(repo, self.workspace)
        self.searches = Searches(self.search, self.workspace.worded)
        self.uploads = Uploads(self._scratch)

    def parcel(self, name: str) -> dict[str, Any]:
        with self.designs.holding(name) as held:
            return held.parcel()

    def work(self, job: str, ticket: Ticket, long: bool = False, /, **arguments: Any) -> Any:
        """Have a worker do a job that has no time limit of its own."""
        seconds = limits.SEARCH_SECONDS if long else limits.ANSWER_SECONDS
        return self.workspace.worded(self.pool.run(job, arguments, ticket, seconds, long))

    def search(self, job: str, ticket: Ticket, /, **arguments: Any) -> Any:
        """Have a worker do a job whose ``options`` have its ``timeout``."""
        timeout = arguments["options"]["timeout"]
        long = job == "solve" and timeout > limits.QUICK_SECONDS
        answer = self.pool.run(job, arguments, ticket, timeout + _LOADING, long)
        return self.workspace.worded(answer)

    def close(self) -> None:
        self.pool.close()
        self._scratch.close()
