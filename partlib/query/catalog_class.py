"""A class as a script sees it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

from partlib.errors import PartlibError
from partlib.query.part import Part
from partlib.query.snapshot import Snapshot

if TYPE_CHECKING:
    from partlib.query.find import Query

Names = str | Sequence[str]


class CatalogClass:
    """A class with its subclasses. Get one with ``repo[name]``."""

    def __init__(self, current: Callable[[], Snapshot], name: str) -> None:
        self._current = current
        self.name = current().tree[name].name

    def __repr__(self) -> str:
        return f"<CatalogClass {self.name}>"

    def find(
        self,
        where: str | Sequence[str] | None = None,
        /,
        *,
        select: Names | None = None,
        distinct: bool = False,
        order_by: Names | None = None,
        limit: int | None = None,
        products: bool = False,
        in_currency: str | None = None,
        rates: Mapping[str, float] | None = None,
        **equal: Any,
    ) -> Parts:
        """Return the parts that meet the expression ``where`` and have the values ``equal``."""
        from partlib.query.find import Query, joined
        from partlib.query.money import Exchange

        snapshot = self._current()
        if where is None and "where" not in snapshot.tree[self.name].attributes:
            where = equal.pop("where", None)
        exchange = Exchange.of(in_currency, rates)
        chosen = _names(select or ())
        options = (chosen, joined(order_by), limit, products, exchange, distinct)
        return Parts(Query(snapshot, self.name, joined(where), equal, *options))

    def count(self, where: str | Sequence[str] | None = None, /, **options: Any) -> int:
        """Return the number of parts that ``find`` would match."""
        return self.find(where, **options).total

    def function(self, inputs: Names, outputs: Names) -> Callable[..., Any]:
        """Return the function that an FDS implies. Several outputs come as a tuple."""
        from partlib.query.lookups import function

        return function(self._current(), self.name, _names(inputs), _names(outputs))

    def generator(self, inputs: Names, outputs: Names) -> Callable[..., Iterator[Any]]:
        """Return the generator that an MDS implies. It yields in natural order."""
        from partlib.query.lookups import generator

        return generator(self._current(), self.name, _names(inputs), _names(outputs))

    def curve(self, name: str) -> Callable[..., float]:
        """Return a curve or surface that the class declares. It refuses to extrapolate."""
        from partlib.query.curves import CurveFunction

        return CurveFunction(self._current(), self.name, name)


class Parts:
    """The answer to ``find``. Rows are fetched as they are needed."""

    def __init__(self, query: Query) -> None:
        self._query = query

    @property
    def total(self) -> int:
        """The number of matches, whatever the limit."""
        return self._query.count

    @property
    def range(self) -> str:
        """What the query ranged over: ``standard`` or ``products``."""
        return self._query.scope.range

    def __len__(self) -> int:
        limit = self._query.limit
        return self.total if limit is None else min(limit, self.total)

    def __iter__(self) -> Iterator[Part]:
        return self._query.parts()

    @overload
    def __getitem__(self, index: int) -> Part: ...
    @overload
    def __getitem__(self, index: slice) -> list[Part]: ...
    def __getitem__(self, index: int | slice) -> Part | list[Part]:
        return self._all[index]

    def __repr__(self) -> str:
        return f"<Parts: {len(self):,} of {self._query.cls.name}>"

    def to_arrow(self) -> Any:
        """Return a pyarrow Table. It needs pyarrow."""
        return self._frame("pyarrow", lambda result: result.to_arrow_table())

    def to_pandas(self) -> Any:
        """Return a pandas DataFrame. It needs pandas."""
        return self._frame("pandas", lambda result: result.df())

    @cached_property
    def _all(self) -> list[Part]:
        return list(self._query.parts())

    def _frame(self, package: str, fetch: Callable[[Any], Any]) -> Any:
        from importlib.util import find_spec

        if find_spec(package) is None:
            raise PartlibError(f"{package} is not installed", hint=f"Run: pip install {package}")
        query = self._query
        headings = query.headings
        frame = fetch(query.snapshot.cursor().sql(query.sql(headings)))
        # Renamed here, as DuckDB holds the columns d and D to be the same.
        names = list(headings.values())
        return frame.set_axis(names, axis=1) if package == "pandas" else frame.rename_columns(names)


def _names(names: Names) -> list[str]:
    listed = names.split(",") if isinstance(names, str) else names
    return [name.strip() for name in listed if name.strip()]
