"""A place in the study file, for messages."""

from dataclasses import dataclass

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
        return f"{self.file}, key {self.path}" if self.path else self.file

    def error(self, found: str, advice: str = "") -> InputError:
        return InputError(str(self), found, advice.strip())
