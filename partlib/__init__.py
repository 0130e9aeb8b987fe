"""From design requirements to checked, purchasable standard parts.

The names in ``__all__`` are the whole public API. Each is imported when it is first used.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from partlib.errors import NotFoundError, PartlibError, PartlibWarning
    from partlib.fdl.engine.violation import RefusedError
    from partlib.fdl.model import load, loads
    from partlib.fdl.patterns.matrix import Pattern
    from partlib.fdl.search.result import UndecidedError
    from partlib.geometry.drawing import draw
    from partlib.importing import import_table
    from partlib.query.fits import fit
    from partlib.query.part import Part
    from partlib.query.repository import Repository
    from partlib.query.repository import open_repository as open
    from partlib.schema.problems import CheckError

__all__ = [
    "CheckError",
    "NotFoundError",
    "Part",
    "PartlibError",
    "PartlibWarning",
    "Pattern",
    "RefusedError",
    "Repository",
    "UndecidedError",
    "draw",
    "fit",
    "import_table",
    "load",
    "loads",
    "open",
]

_HOMES = {
    "CheckError": "schema.problems.CheckError",
    "NotFoundError": "errors.NotFoundError",
    "Part": "query.part.Part",
    "PartlibError": "errors.PartlibError",
    "PartlibWarning": "errors.PartlibWarning",
    "Pattern": "fdl.patterns.matrix.Pattern",
    "RefusedError": "fdl.engine.violation.RefusedError",
    "Repository": "query.repository.Repository",
    "UndecidedError": "fdl.search.result.UndecidedError",
    "draw": "geometry.drawing.draw",
    "fit": "query.fits.fit",
    "import_table": "importing.import_table",
    "load": "fdl.model.load",
    "loads": "fdl.model.loads",
    "open": "query.repository.open_repository",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("partlib")
    if name not in _HOMES:
        raise AttributeError(f"module 'partlib' has no attribute {name!r}")
    module, _, attribute = _HOMES[name].rpartition(".")
    return getattr(import_module(f"partlib.{module}"), attribute)


def __dir__() -> list[str]:
    return list(__all__)
