"""Read a catalog's TOML files, and check their form."""

from __future__ import annotations

import posixpath
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Annotated, Any, Generic, Literal, TypeVar

from packaging.specifiers import SpecifierSet
from packaging.version import Version
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from partlib.errors import PartlibError, Place
from partlib.schema.forms import explain
from partlib.schema.problems import Problem, Report, Rule

FORMAT = 1
MANIFEST = "catalog.toml"
MAX_TOML_BYTES = 10_000_000


class LaterFormatError(PartlibError):
    """A later partlib wrote the catalog, so this one cannot tell what in it is a fault."""


def _name(text: str) -> str:
    if not text or text != text.strip() or not text.isprintable() or len(text) > 200:
        raise ValueError("a name has 1 to 200 printable characters and no space at either end")
    return text


def _version(text: str) -> str:
    Version(text)
    return text


def specifier(text: str) -> SpecifierSet:
    """Read a requirement such as ``>=1.0, <2``. A bare version means that version."""
    plain = text.strip().removeprefix("*")
    return SpecifierSet(f"=={plain}" if plain[:1].isdigit() else plain, prereleases=True)


def _requirement(text: str) -> str:
    specifier(text)
    return text


Name = Annotated[str, AfterValidator(_name)]


class _Form(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class AttributeForm(_Form):
    type: str
    unit: str | None = None
    values: list[bool | int | float | str] | None = None
    decimals: int | None = Field(None, ge=-15, le=15)
    symbol: str | None = None
    aliases: list[str] = []
    title: str | None = None
    title_ja: str | None = None


class TableForm(_Form):
    source: str | None = None
    trust: Literal["cross-checked", "single-source", "computed", "stand-in", "invented"] | None = (
        None
    )
    note: str | None = None
    origin: str | None = None
    irregular: dict[str, list[float] | Literal["all"]] = {}


class CurveForm(_Form):
    inputs: list[str] = Field(min_length=1)
    output: str
    formula: str | None = None
    error: float | None = Field(None, gt=0, lt=1)


class ShapeForm(_Form):
    """The keys of its solids, features, dimensions and marks are checked in ``shapes``."""

    replace: bool = False
    section: bool | None = None
    schematic: list[str] = []
    table: list[str] = []
    values: dict[str, float | str] = {}
    stand_ins: dict[str, float | str] = {}
    solids: list[dict[str, Any]] = []
    features: list[dict[str, Any]] = []
    dimensions: list[dict[str, Any]] = []
    marks: list[dict[str, Any]] = []


class SelectionForm(_Form):
    """The parts that a rule of an in-house layer is about."""

    class_name: str | None = Field(None, alias="class")
    where: str | None = None
    parts: list[str] = []
    reason: str = Field(pattern=r"\S")


class OverrideForm(SelectionForm):
    values: dict[str, bool | int | float | str] = Field(min_length=1)


class ClassForm(_Form):
    name: Name = Field(alias="class")
    kind: Literal["standard", "product"]
    parent: str | None = None
    title: str | None = None
    title_ja: str | None = None
    source: str | None = None
    note: str | None = None
    relations: list[str] = []
    tables: dict[str, TableForm] = {}
    nonstandard: list[str] = []
    ids: list[str] = []
    designation: str | None = None
    fds: list[str] = []
    mds: list[str] = []
    crs: list[str] = []
    attributes: dict[str, AttributeForm] = {}
    curves: dict[str, CurveForm] = {}
    shape: ShapeForm | None = None


class CatalogForm(_Form):
    name: Name
    version: Annotated[str, AfterValidator(_version)]
    format: Annotated[int, Field(ge=1)]
    publisher: str | None = None
    title: str | None = None
    note: str | None = None
    requires: dict[str, Annotated[str, AfterValidator(_requirement)]] = {}
    types: dict[str, AttributeForm] = {}
    keep: list[SelectionForm] = []
    override: list[OverrideForm] = []


Form = TypeVar("Form", bound=_Form)
_EXAMPLES = {"format": str(FORMAT), "version": '"1.0.0"', "kind": '"standard" or "product"'}
_TABLE = "a table", "Write its keys in braces, or on the lines below a [heading]."
_WANTED = {
    "string_type": ("text", 'Put it in quotes, as in version = "1.0".'),
    "list_type": ("a list", 'Put each item in quotes, and all in brackets: ["a", "b"].'),
    "int_type": ("a whole number", "Write it without quotes or a decimal point."),
    "dict_type": _TABLE,
    "model_type": _TABLE,
}


@dataclass
class Document(Generic[Form]):
    """A TOML file that was read. ``file`` is its path within the catalog."""

    file: str
    text: str
    form: Form

    def problem(self, rule: Rule, near: str, message: str, hint: str | None = None) -> Problem:
        """Return a problem on the line that holds the key or the value ``near``."""
        return Problem(rule, self.file, _lines(self.text, near), message, hint)

    def beside(self, name: str) -> str:
        """Return the path within the catalog of a file that this one names."""
        return (PurePosixPath(self.file).parent / name).as_posix()


@dataclass
class CatalogFiles:
    folder: Path
    manifest: Document[CatalogForm]
    classes: list[Document[ClassForm]]
    unreadable: set[str]
    """The classes whose files are faulty, so that their subclasses are not blamed."""

    def misspelling(self, file: str) -> str | None:
        """Return the file that a path names on Windows or macOS, but not on every system."""
        found = self._paths.get(_plain(file.replace("\\", "/")).casefold(), [])
        return found[0] if found and _plain(file) not in found else None

    @cached_property
    def _paths(self) -> dict[str, list[str]]:
        paths: dict[str, list[str]] = {}
        for path in map(_plain, catalog_files(self.folder)):
            paths.setdefault(path.casefold(), []).append(path)
        return paths


def _plain(path: str) -> str:
    return unicodedata.normalize("NFC", posixpath.normpath(path))


def read_catalog(folder: Path, report: Report) -> CatalogFiles | None:
    """Read every TOML file of a catalog, adding its faults to ``report``."""
    if not (folder / MANIFEST).is_file():
        cause = f"there is no {MANIFEST} in this folder" if folder.is_dir() else "no such folder"
        raise PartlibError(
            cause,
            place=Place(str(folder)),
            hint=f"A catalog is a folder with a {MANIFEST}. For a single table, use import.",
        )
    unreadable: set[str] = set()
    manifest = _read(folder, MANIFEST, CatalogForm, report, set())
    classes = [
        _read(folder, file, ClassForm, report, unreadable)
        for file in catalog_files(folder)
        if file.lower().endswith(".toml") and file != MANIFEST
    ]
    if manifest is None:
        return None
    return CatalogFiles(folder, manifest, [c for c in classes if c], unreadable)


def catalog_files(folder: Path) -> Iterator[str]:
    """Yield the path of every file below ``folder``, hidden ones and linked folders apart."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name == "__MACOSX":
            continue
        if path.is_file():
            yield path.name
        elif path.is_dir() and not path.is_symlink():
            yield from (f"{path.name}/{file}" for file in catalog_files(path))


def is_inside(folder: Path, file: str) -> bool:
    return "\0" not in file and (folder / file).resolve().is_relative_to(folder.resolve())


def _read(
    folder: Path, file: str, form: type[Form], report: Report, unreadable: set[str]
) -> Document[Form] | None:
    def refuse(lines: tuple[int, ...], message: str, hint: str | None = None) -> None:
        report.problems.append(Problem(Rule.STRUCTURE, file, lines, message, hint))

    text = ""
    try:
        if not is_inside(folder, file):
            raise OSError("it is a link to a file outside the catalog")
        if (folder / file).stat().st_size > MAX_TOML_BYTES:
            raise OSError(f"it is larger than the limit of {MAX_TOML_BYTES:,} bytes")
        text = (folder / file).read_text("utf-8-sig")
        data = tomllib.loads(text)
        if form is CatalogForm and isinstance(data.get("format"), int) and data["format"] > FORMAT:
            cause = f"the catalog has format {data['format']}, and this partlib reads {FORMAT}"
            raise LaterFormatError(cause, place=Place(file), hint="Upgrade partlib.")
        return Document(file, text, form.model_validate(_spelled_out(data)))
    except UnicodeDecodeError as error:
        text = error.object.decode("ascii", "ignore").replace("\0", "")
        refuse((), "the file is not UTF-8.", "Save it as UTF-8.")
    except (OSError, RecursionError) as error:
        refuse((), f"cannot read the file: {error}.")
    except ValidationError as error:
        for fault in error.errors():
            refuse(*_explain(fault, text, form))
    except ValueError as error:
        line = re.search(r"line (\d+)", str(error))
        refuse((int(line[1]),) if line else (), f"this is not TOML: {error}.")
    unreadable.update(re.findall(r"""^\s*class\s*=\s*["'](.*?)["']""", text, re.MULTILINE))
    return None


def _spelled_out(data: dict[str, Any]) -> dict[str, Any]:
    """Read ``teeth = "integer"`` as ``teeth = { type = "integer" }``."""
    for key in ("types", "attributes"):
        if isinstance(data.get(key), dict):
            data[key] = {n: {"type": v} if isinstance(v, str) else v for n, v in data[key].items()}
    return data


def _explain(fault: Any, text: str, form: type[_Form]) -> tuple[tuple[int, ...], str, str | None]:
    keys = [step for step in fault["loc"][:3] if isinstance(step, str)]
    path, lines = ".".join(keys), _lines(text, keys[:2][-1])
    if fault["type"] == "missing" and path in _EXAMPLES:
        return lines, f"{path} is missing.", f"Add {path} = {_EXAMPLES[path]}."
    if len(keys) == 2 and keys[0] == "attributes" and keys[1] in form.model_fields:
        return lines, f"{keys[1]} stands under [attributes].", "Move it above that line."
    if fault["type"] in _WANTED:
        noun, hint = _WANTED[fault["type"]]
        return lines, f"{path} is {fault['input']!r:.80}, where {noun} is needed.", hint
    cause, remedy = explain(fault, form, path)
    return lines, f"{cause}.", remedy


def _lines(text: str, near: str) -> tuple[int, ...]:
    word = re.escape(near)
    patterns = rf"""^\s*(\[\w+\.|\[\[)?["']?{word}["']?\s*[=\]]""", rf"""^[^#]*["']{word}["']"""
    for pattern in patterns:
        for number, line in enumerate(text.split("\n"), start=1):
            if re.search(pattern, line):
                return (number,)
    return ()
