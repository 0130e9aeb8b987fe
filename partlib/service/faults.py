"""The service's own errors, and how any error is put into an answer."""

from __future__ import annotations

from typing import Any

from partlib.errors import NotFoundError, PartlibError, Place
from partlib.fdl.syntax.fence import OutsideError
from partlib.schema.problems import CheckError


class RefusalError(PartlibError):
    """An error with its HTTP status, and any further keys of the answer."""

    def __init__(self, status: int, cause: str, hint: str | None = None, **more: Any) -> None:
        super().__init__(cause, hint=hint)
        self.status, self.more = status, more


class OverdueError(RefusalError):
    def __init__(self, seconds: float) -> None:
        cause = f"the work passed the server's time limit of {seconds:g} s, and was stopped"
        super().__init__(503, cause, "Ask for less, or do it on the command line.")


def status_of(error: PartlibError) -> int:
    if isinstance(error, RefusalError):
        return error.status
    return {NotFoundError: 404, OutsideError: 403}.get(type(error), 422)


def describe(error: PartlibError) -> dict[str, Any]:
    place = error.place and error.place._asdict() | {"file": str(Place(error.place.file))}
    data = {"cause": error.cause, "hint": error.hint, "place": place, "message": str(error)}
    if isinstance(error, CheckError):
        data["report"] = error.report.to_json()
    return data | (error.more if isinstance(error, RefusalError) else {})


def stale(what: str) -> RefusalError:
    cause = f"{what} was changed elsewhere, so this change was not made"
    return RefusalError(409, cause, "Look at it as it is now, and make the change again.")
