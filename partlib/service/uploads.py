"""Files that wait to be imported. They are copies, and go when the server stops."""

from __future__ import annotations

import secrets
import shutil
from collections.abc import AsyncIterable
from pathlib import Path, PureWindowsPath

from partlib.distribution.output import file_name
from partlib.service import limits
from partlib.service.faults import RefusalError
from partlib.service.scratch import Scratch


class Uploads:
    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        self._files: dict[str, Path] = {}

    async def add(self, name: str, chunks: AsyncIterable[bytes]) -> str:
        """Keep a file, if all of it arrives. It keeps its name, which sources cite."""
        given, key = PureWindowsPath(name), secrets.token_hex(8)
        ending = f".{file_name(given.suffix[:12])}" if given.suffix else ""
        path = self._scratch.new_folder() / (file_name(given.stem) + ending)
        try:
            with path.open("wb") as file:
                async for chunk in chunks:
                    file.write(chunk)
            self._files[key] = path
        except OSError as error:
            raise RefusalError(503, f"the server cannot keep the file: {error.strerror}") from None
        finally:
            if key not in self._files:
                shutil.rmtree(path.parent, ignore_errors=True)
        for old in list(self._files)[: -limits.UPLOADS]:
            shutil.rmtree(self._files.pop(old).parent, ignore_errors=True)
        return key

    def __getitem__(self, key: str) -> Path:
        if (path := self._files.get(key)) is None or not path.exists():
            hint = f"Upload it again. The server keeps the last {limits.UPLOADS} until it stops."
            raise RefusalError(404, "there is no such upload", hint)
        return path
