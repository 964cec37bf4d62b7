"""A plain table. Stages use it in place of a data frame because pandas is slow to import."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Table:
    """Rows under named columns. None is a missing value."""

    columns: Sequence[str]
    rows: list[Sequence[Any]] = field(default_factory=list)

    @classmethod
    def of_records(
        cls, records: Iterable[Mapping[str, Any]], columns: Sequence[str] = ()
    ) -> "Table":
        """A table of `columns`, followed by any other keys of the records."""
        records = list(records)
        names = list(dict.fromkeys([*columns, *(key for record in records for key in record)]))
        return cls(names, [[record.get(name) for name in names] for record in records])

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def column(self, name: str) -> list[Any]:
        index = list(self.columns).index(name)
        return [row[index] for row in self.rows]

    def with_column(self, name: str, values: Sequence[Any]) -> "Table":
        rows = zip(self.rows, values, strict=True)
        return Table([*self.columns, name], [(*row, value) for row, value in rows])
