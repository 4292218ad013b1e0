"""A place in the study file, for messages."""

from dataclasses import dataclass
from pathlib import PurePath

from reduce.errors import InputError


@dataclass(frozen=True)
class Key:
    """`Key("study.toml") / "inputs" / "D"` is the key inputs.D of that file."""

    file: str
    path: str = ""

    def __truediv__(self, part: str | int) -> "Key":
        if isinstance(part, int):
            return Key(self.file, f"{self.path}[{part + 1}]")
        return Key(self.file, f"{self.path}.{part}" if self.path else part)

    def __str__(self) -> str:
        """Without the folder: warnings go into the outputs, which must not depend on where the study lies."""
        return self._in(PurePath(self.file).name)

    def error(self, found: str, advice: str = "") -> InputError:
        return InputError(self._in(self.file), found, advice.strip())

    def _in(self, file: str) -> str:
        return f"{file}, key {self.path}" if self.path else file
