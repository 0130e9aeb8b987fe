"""What a worker can do with the catalogs. A job takes and returns plain data."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from partlib.errors import PartlibError
from partlib.query.find import Query
from partlib.query.money import Exchange
from partlib.query.repository import Repository
from partlib.schema.problems import CheckError
from partlib.service import browsing, matching
from partlib.service.faults import describe

Data = dict[str, Any]


class CatalogJobs:
    _repo: Repository

    def find(
        self, offset: int, limit: int, currency: str | None, rates: Data, **asked: Any
    ) -> Data:
        exchange = Exchange.of(currency, rates)
        query = Query(self._repo._snapshot(), limit=offset + limit, exchange=exchange, **asked)
        return browsing.page(query, offset)

    def designations(self, text: str, limit: int) -> Data:
        return matching.look_up(self._repo._snapshot(), text, limit)

    def import_file(self, file: Path, reading: Data, **options: Any) -> Data:
        from partlib.importing import ImportReport, import_table
        from partlib.importing.options import Options
        from partlib.importing.preview import preview

        report, refusal, shown, rejects = ImportReport(), None, None, None
        try:
            report = import_table(self._repo, file, **options, **reading)
        except PartlibError as error:
            if isinstance(error, CheckError) and isinstance(error.report, ImportReport):
                report = error.report
            elif options["dry_run"]:
                refusal = describe(error)
            else:
                raise
        if options["dry_run"]:
            lines = (line for problem in report.problems for line in problem.lines)
            snapshot = self._repo._snapshot()
            shown = preview(snapshot, file, options["parent"], Options(**reading), lines)
        if report.rejects:
            rejects = report.rejects.read_bytes().decode()
            report.rejects.unlink()
        answer = report.to_json() | {"preview": shown, "refusal": refusal, "rejects": rejects}
        return {"report": answer}

    def draft(self, name: str, dry_run: bool, revision: str | None, **files: Any) -> Data:
        from partlib.service.drafts import check_draft, save_draft

        if dry_run:
            return {"report": check_draft(self._repo, name, **files).to_json()}
        return {"report": save_draft(self._repo, name, revision, **files).to_json()}
