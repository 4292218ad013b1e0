"""A key of the study file, as the place of a message."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePath

from reduce.graph.parser import ExpressionError
from reduce.messages import Fixes, InputError, KeyPath, Message, Place, key_text


@dataclass(frozen=True)
class Key:
    """`Key("study.toml") / "inputs" / "D"` is the key inputs.D of that file."""

    file: str
    parts: KeyPath = ()

    def __truediv__(self, part: str | int) -> "Key":
        return Key(self.file, (*self.parts, part))

    @property
    def path(self) -> str:
        return key_text(self.parts)

    @property
    def place(self) -> Place:
        """The key's place, without the folder, since outputs must not depend on where the study lies."""
        return Place(PurePath(self.file).name, key=self.parts)

    def __str__(self) -> str:
        return str(self.place)

    def error(self, problem: str, advice: str = "", *, code: str, fix: Fixes = None) -> InputError:
        return InputError(Place(self.file, key=self.parts), problem, advice, code=code, fix=fix)

    def fault(self, problem: str, advice: str = "", *, code: str) -> Message:
        """The message of `error`, to be refused later together with others."""
        return self.error(problem, advice, code=code).messages[0]

    @contextmanager
    def holding_an_expression(self) -> Iterator[None]:
        """Turn an ExpressionError raised inside the `with` block into a refusal at this key."""
        try:
            yield
        except ExpressionError as error:
            raise self.error(error.text, error.advice, code="bad_expression") from None
