"""The tables `[[tables]]` and `[[figures]]`."""

from reduce.study.schema.base import Section


class TableSpec(Section):
    name: str

    @property
    def quantities(self) -> list[str]:
        """The quantities that it shows."""
        return []


class FigureSpec(TableSpec):
    pass
