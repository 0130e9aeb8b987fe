"""The shell's ``:display``: a server in the background, whose sheets are the shell's designs."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlencode

from partlib.fdl.design import Design
from partlib.fdl.saving import dumps
from partlib.fdl.shell.session import Session
from partlib.query.repository import open_repository
from partlib.service.open_design import OpenDesign
from partlib.service.server import Server
from partlib.service.site import Site


class Display(ExitStack):
    """The shell and the browser take turns, and each sees what the other has changed."""

    def __init__(self, session: Session, folder: Path) -> None:
        super().__init__()
        self._session, self._site = session, Site(session.repo or open_repository(), folder)
        self._url = self.enter_context(Server(self._site).in_background())
        self._shown: dict[Design, OpenDesign] = {}
        self._known: dict[Design, str] = {}
        """The revision of each design when the shell last had it."""
        self._turn = ExitStack()

    def show(self, design: Design, part: str) -> str:
        """Return the address of a part's sheet. Call it in the shell's turn."""
        if design not in self._shown:
            # The shell's user has chosen these files, wherever they lie.
            files = {Path(cls.place.file) for cls in design._library.classes.values()}
            self._site.folders += [file.resolve() for file in files if file.is_file()]
            held = self._shown[design] = self._site.designs.add(design, lent=True)
            self._turn.enter_context(held.lock)
        query = {"name": self._shown[design].name} | ({"part": part} if part else {})
        return f"{self._url}/#design?{urlencode(query)}"

    def begin_turn(self) -> None:
        for design, held in self._shown.items():
            self._turn.enter_context(held.lock)
            if self._known.get(design) != held.revision:
                self._session.follow(design)

    def end_turn(self) -> None:
        with self._turn:
            for design, held in self._shown.items():
                if dumps(design, held.path.parent) != held.text:
                    held.save()
                self._known[design] = held.revision
