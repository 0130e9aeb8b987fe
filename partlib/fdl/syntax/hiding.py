"""Let a model's class hide a shipped library's class of the same name.

The library goes on using its own. So a library can gain a class without breaking any model.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from partlib.fdl.syntax.tree import ClassDef, PartSlot

PREFIX = "partlib."
"""With this before it, the name of a library class finds it even where the model hides it."""


def hide(classes: Sequence[ClassDef], libraries: Collection[str]) -> list[ClassDef]:
    """Return the classes, with ``PREFIX`` before each hidden one from the files ``libraries``."""
    shipped = {cls.name for cls in classes if cls.place.file in libraries}
    hidden = shipped & {cls.name for cls in classes if cls.place.file not in libraries}

    def named(name: str, inside: bool) -> str:
        plain = name.removeprefix(PREFIX)
        meant = plain in shipped and (inside or name != plain)
        return (PREFIX + plain if plain in hidden else plain) if meant else name

    def renamed(cls: ClassDef) -> ClassDef:
        inside = cls.place.file in libraries
        slots = (
            replace(s, class_name=named(s.class_name, inside)) if isinstance(s, PartSlot) else s
            for s in cls.slots
        )
        supers = tuple(replace(s, name=named(s.name, inside)) for s in cls.supers)
        return replace(cls, name=named(cls.name, inside), slots=tuple(slots), supers=supers)

    return [renamed(cls) for cls in classes]
