"""Find the text of a catalog, and copy the files of it that travel."""

from __future__ import annotations

import posixpath
import shutil
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from partlib.classes.files import MANIFEST, catalog_files, is_inside, read_catalog
from partlib.classes.package import CHECKSUMS, opened, travels
from partlib.errors import PartlibError, Place
from partlib.query.repository import Repository, catalog_name, reading
from partlib.query.store import Entry
from partlib.schema.problems import Problem, Report
from partlib.text import suggest


class Source(NamedTuple):
    """A private copy of a catalog's ``files``. ``entry`` is set if it is an installed one."""

    folder: Path
    files: list[str]
    left_out: list[str]
    warnings: tuple[Problem, ...]
    entry: Entry | None


@contextmanager
def source(repo: Repository, name: str) -> Iterator[Source]:
    """Copy a catalog that is named by its folder, its package or its installed name.

    A path wins over an installed name, unless what lies there is no catalog.
    """
    snapshot, path = repo._snapshot(), Path(name)
    known = name in snapshot.catalogs or name in snapshot.tree
    try:
        is_catalog, exists = (path / MANIFEST).is_file(), path.exists()
    except (OSError, ValueError):
        is_catalog = exists = False
    if known and not is_catalog:
        with installed(repo, name) as found:
            yield found
    elif exists:
        with opened(path) as (folder, warnings), _copied(folder) as found:
            yield found._replace(warnings=warnings)
    else:
        hint = suggest(name, snapshot.catalogs, "installed catalogs")
        raise PartlibError(f"there is no folder, package or installed catalog {name}", hint=hint)


@contextmanager
def installed(repo: Repository, name: str) -> Iterator[Source]:
    """Copy an installed catalog."""
    name = catalog_name(repo._snapshot(), name)

    def current() -> tuple[Entry, Path] | None:
        with reading(repo) as (store, manifest):
            return next(((e, store.source(e)) for e in manifest.catalogs if e.name == name), None)

    if before := current():
        with _copied(before[1]) as found:
            # A writer sweeps the text of a catalog away, but only after it has left the list.
            if current() == before:
                yield found._replace(entry=before[0])
                return
    raise PartlibError(f"{name} was changed while it was being read", hint="Try again.")


@contextmanager
def _copied(folder: Path) -> Iterator[Source]:
    with tempfile.TemporaryDirectory(prefix="partlib-") as scratch:
        try:
            files, left_out = _contents(folder)
            for name, file in files.items():
                Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(folder / file, Path(scratch, name))
        except OSError as error:
            place = Place(str(error.filename or folder))
            cause = f"cannot copy it: {error.strerror or error}"
            raise PartlibError(cause, place=place, hint="Check its permissions.") from None
        yield Source(Path(scratch), sorted(files), left_out, (), None)


def _contents(folder: Path) -> tuple[dict[str, str], list[str]]:
    """Return the files that travel, by the names that they travel under, and those that stay."""
    catalog = read_catalog(folder, Report())
    documents = catalog.classes if catalog else []
    named = {posixpath.normpath(doc.beside(n)) for doc in documents for n in doc.form.relations}
    # One that is absent or outside is a fault that the check reports, with its line.
    files = {
        name: name
        for name in named
        if not name.startswith(("/", "../")) and is_inside(folder, name)
        if (folder / name).is_file()
    }
    left_out = []
    for file in catalog_files(folder):
        # macOS may list a name with its accents apart, which another system would not find.
        name = unicodedata.normalize("NFC", file)
        if file in files or (name in files and (folder / files[name]).samefile(folder / file)):
            continue
        if not travels(file):
            left_out += [file] * (file != CHECKSUMS)
        elif is_inside(folder, file):
            apart = any(other.startswith(f"{file.split('/')[0]}/") for other in named)
            files[file if apart or name in files else name] = file
        else:
            raise PartlibError(
                "this is a link to a file outside the catalog",
                place=Place(str(folder / file)),
                hint="Put a copy in its place, or remove it.",
            )
    return files, left_out
