"""Import a table: open it, find its columns, read its cells, check it and store it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from partlib.classes.model import PartClass
from partlib.errors import PartlibError
from partlib.importing.catalog import check_free, check_name, write_catalog
from partlib.importing.choose import choose
from partlib.importing.options import Options, names
from partlib.importing.products import Products, given_values, make_products
from partlib.importing.rejects import rejected_rows, write_rejects
from partlib.importing.verdict import Verdict
from partlib.importing.vocabulary import Vocabulary
from partlib.importing.workspace import Progress, Workspace, workspace
from partlib.query import changes
from partlib.query.repository import Repository, open_repository, reading, writing
from partlib.schema.problems import CheckError, Problem, Report, Rule
from partlib.text import counted, listing, suggest


@dataclass
class ImportReport(Report):
    """Of the ``rows`` read, ``stored`` went in, or would have in a dry run.

    With ``skip_invalid``, ``problems`` are those of the ``skipped`` rows, and do not spoil ``ok``.
    """

    decisions: list[str] = field(default_factory=list)
    stored: int = 0
    skipped: int = 0
    rejects: Path | None = None

    @property
    def ok(self) -> bool:
        return self.stored > 0

    def to_json(self) -> dict[str, Any]:
        return {
            **super().to_json(),
            "stored": self.stored,
            "skipped": self.skipped,
            "rejects": str(self.rejects) if self.rejects else None,
            "decisions": self.decisions,
        }


def import_table(
    repo: Repository | str | os.PathLike[str],
    file: str | os.PathLike[str],
    *,
    name: str,
    parent: str,
    nonstandard: str | Sequence[str] = (),
    replace: bool = False,
    dry_run: bool = False,
    skip_invalid: bool = False,
    rejects: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    **reading_options: Any,
) -> ImportReport:
    """Check a table against the standard class ``parent``, and store it as the class ``name``.

    The other keywords are the fields of ``Options``. If rows are at fault, CheckError has the
    report and nothing is stored. A ``dry_run`` returns its report either way.
    """
    repo = open_repository(repo)
    known = [option.name for option in fields(Options)]
    for word in sorted(reading_options.keys() - set(known)):
        raise PartlibError(
            f"import_table has no option {word}", hint=suggest(word, known, "others")
        )
    options, snapshot = Options(**reading_options), repo._snapshot()
    standard = _standard(snapshot.tree[parent])
    check_name(name)
    if rejects is not None and not skip_invalid:
        raise PartlibError("--rejects goes with --skip-invalid", hint="Add it, or leave both out.")
    with reading(repo) as (_, manifest):
        check_free(snapshot, manifest, name, replace or dry_run)
    vocabulary = Vocabulary(snapshot, standard)
    free = [vocabulary.attribute(word, "--nonstandard").name for word in names(nonstandard)]
    with workspace(snapshot, Path(file), options, progress) as work:
        work.progress("reading", 0.0)
        given = given_values(work, vocabulary)
        pieces = choose(work, vocabulary, set(given))
        work.progress("reading cells", 0.25)
        products = make_products(work, vocabulary, pieces, given)
        verdict = Verdict(work, products, write_catalog(work, name, standard, free))
        run = _Run(repo, verdict, name, replace, dry_run, ImportReport(decisions=work.decisions))
        if absent := _unidentified(work, vocabulary, products):
            run.report.rows = verdict.write()
            run.report.problems = [absent, *verdict.cell_faults]
        elif skip_invalid:
            run.skipping(Path(rejects) if rejects else None)
        else:
            run.whole()
        report = run.report
        report.warnings += work.report.warnings
        report.sort()
    if not report.ok and not dry_run:
        raise CheckError(f"{work.origin} has {counted(len(report.problems), 'problem')}", report)
    return report


@dataclass
class _Run:
    repo: Repository
    verdict: Verdict
    name: str
    replace: bool
    dry_run: bool
    report: ImportReport

    def whole(self) -> None:
        verdict, report = self.verdict, self.report
        report.rows = verdict.write()
        if not report.rows:
            raise verdict.work.error(
                "the table has no rows with values", "Check --sheet and --header."
            )
        verdict.work.free()
        found = verdict.merged(self._check() if verdict.cell_faults else self._store())
        report.problems, report.warnings = found.problems, found.warnings
        report.stored = report.rows if found.ok else 0

    def skipping(self, rejects: Path | None) -> None:
        verdict, report, work = self.verdict, self.report, self.verdict.work
        report.rows = verdict.write()
        found, passed = verdict.reject(self._check)
        report.problems, report.warnings = found.problems, found.warnings
        if not passed:
            return
        kept = verdict.write()
        # The rejects are on disk before anything is stored, so that no row can be lost.
        if verdict.reasons and not self.dry_run:
            rows = rejected_rows(work, verdict.products, verdict.reasons)
            separator = verdict.products.pieces[0].block.grid.separator
            report.rejects = write_rejects(work.path, rejects, rows, separator)
        work.free()
        try:
            last = self._store()
            report.problems += last.problems
            report.warnings += last.warnings
            if last.ok:
                report.stored, report.skipped = kept, len(verdict.reasons)
        finally:
            if report.rejects and not report.ok:
                report.rejects.unlink()
                report.rejects = None

    def _check(self) -> Report:
        self.verdict.work.progress("checking", 0.5)
        with reading(self.repo) as (store, manifest):
            return changes.check(store, manifest, self.verdict.folder, at_origin=True)

    def _store(self) -> Report:
        if self.dry_run:
            return self._check()
        self.verdict.work.progress("checking and storing", 0.5)
        try:
            with writing(self.repo) as (store, manifest):
                # Another process may have taken the name while the file was read.
                check_free(self.repo._snapshot(), manifest, self.name, self.replace)
                return changes.install(store, manifest, self.verdict.folder, True, at_origin=True)
        except CheckError as error:
            if any(problem.file == self.verdict.work.origin for problem in error.report.problems):
                return error.report
            raise


def _standard(cls: PartClass) -> PartClass:
    if cls.product and cls.parent:
        hint = f"Give --parent {cls.parent.name}, the standard that it follows."
        raise PartlibError(f"{cls.name} is a product class, and has no subclasses", hint=hint)
    return cls


def _unidentified(work: Workspace, vocabulary: Vocabulary, products: Products) -> Problem | None:
    """Refuse rows that the join would spread over every length or class that the standard has."""
    absent = vocabulary.missing(set(products.names))
    if not vocabulary.relation.filled.intersection(absent):
        return None
    line = products.pieces[0].block.line
    return Problem(
        Rule.IDS,
        work.origin,
        (line,) if line else (),
        f"no column gives {listing(absent, 'or')}, which the identifiers need.",
        f"Give --set {absent[0]}=VALUE if all rows have the same, or --map 'HEADER={absent[0]}'.",
    )
