"""`heatrig init`."""

import io
import os
import sys
import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from reduce.cli.console import show_messages
from reduce.cli.options import Cells, Encoding, Sheets
from reduce.messages import InputError, KeyPath, MessageLog, Place, counted


def init(
    file: Annotated[list[Path], typer.Argument(metavar="FILE", help="Workbooks or text files of readings.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the study to this new file; else it is printed."),
    ] = None,
    rig: Annotated[
        str | None, typer.Option(metavar="NAME", help="The kind of rig, if the guess is wrong.")
    ] = None,
    sheet: Sheets = None,
    cells: Cells = None,
    encoding: Encoding = None,
    answer: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="An answer, as in methods.body=sphere. May be repeated."
        ),
    ] = None,
) -> None:
    """Guess a commented study.toml from files of readings."""
    from reduce.readers import Layout
    from reduce.setup import guess_study
    from reduce.study.loading import MARK

    out = out / "study.toml" if out and os.path.isdir(out) else out
    stated = pairs(answer or [], "--set", "methods.body=sphere")
    answers: dict[KeyPath, Any] = {tuple(key.split(".")): _value(text) for key, text in stated.items()}
    layout = Layout(sheet=sheet or (), range=cells or (), encoding=encoding)
    draft = guess_study(file, out.parent if out else None, rig=rig, answers=answers, layout=layout)
    left = f'fill in the {counted(len(draft.open), "place")} marked "{MARK}", ' if draft.open else ""
    messages = MessageLog(draft.messages)
    if out is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        print(draft.text, end="")
        advice = f"Save it with --out study.toml, {left}then: heatrig run study.toml"
        messages.note(Place(), "The study was only printed.", advice, code="study_guessed")
    else:
        write_new(out, draft.text.encode("utf-8"))
        advice = f"Check its guesses, {left}then: heatrig run {out}"
        messages.note(Place(str(out)), "The study was written.", advice, code="study_guessed")
    show_messages(messages)


def pairs(texts: list[str], option: str, example: str) -> dict[str, str]:
    """The keys and values of an option that is written KEY=VALUE."""
    answers = {}
    for text in texts:
        key, _, value = (part.strip() for part in text.partition("="))
        if not value or not all(key.split(".")):
            advice = f"Write it like {option} {example}."
            raise InputError(Place(option=option), f'"{text}" is not KEY=VALUE.', advice, code="bad_option")
        answers[key] = value
    return answers


def _value(text: str) -> Any:
    """A value as TOML reads it. A shell takes the quotes off a text, so what TOML cannot read is text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def write_new(out: Path, content: bytes) -> None:
    """Write a file, unless it exists."""
    try:
        with out.open("xb") as file:
            file.write(content)
    except FileExistsError:
        problem = "This file exists already, and was left as it is."
        raise InputError(
            Place(str(out)), problem, "Give another name with --out.", code="file_exists"
        ) from None
    except OSError as error:
        problem = f"The file cannot be written: {error.strerror}."
        raise InputError(Place(str(out)), problem, "Give another place.", code="cannot_write") from None
