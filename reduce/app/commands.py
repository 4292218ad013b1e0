"""What the page can tell the app to do. Each command takes the session, and the page's arguments by name."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import click

from reduce.app import actions, error_actions, jobs, starting
from reduce.app.folder import READINGS
from reduce.app.outline import SeriesOutline, as_list
from reduce.app.series_apart import set_apart
from reduce.app.session import Session
from reduce.app.views.logs import found_windows
from reduce.app.views.study import study
from reduce.messages import Edit, Fix, InputError, Place
from reduce.planning.next_runs import next_runs

Key = list[str | int]
_ON_THE_RIG = (
    actions.set_value,
    actions.set_origin,
    actions.set_key,
    actions.set_unit,
    actions.set_positions,
    actions.remove,
    actions.set_role,
    actions.set_data,
    actions.set_method,
    actions.set_rig,
    actions.set_fluid,
    actions.add_series,
    actions.leave_out,
)
_ON_ERRORS = (
    error_actions.set_accuracy,
    error_actions.set_last_digit,
    error_actions.set_calibration_accuracy,
    error_actions.set_instrument,
    error_actions.remove_instrument,
)
ACTIONS: dict[str, Any] = {action.__name__: action for action in (*_ON_THE_RIG, *_ON_ERRORS)}


def open_files(session: Session, paths: list[str]) -> None:
    session.open_files([session.folder.path(name) for name in paths])


def open_example(session: Session, name: str, folder: str = "") -> None:
    session.open_study(starting.study_for_example(session.folder.path(folder), name))


def open_blank_sheet(session: Session, rig: str, folder: str = "") -> None:
    session.open_study(starting.study_for_blank_sheet(session.folder, session.folder.path(folder), rig))


def end(session: Session) -> None:
    session.ended.set()


def edit(
    session: Session,
    version: str,
    edits: list[dict[str, Any]],
    confirmed: Sequence[Key] = (),
    apart: str = "",
) -> None:
    """Make the edits of a form or of a message's fix; for one series alone if `apart` names it."""
    changes = [Edit(tuple(edit["key"]), edit.get("value"), edit.get("action", "set")) for edit in edits]
    outline = _outline(session, version, apart)
    changes = set_apart(outline, changes)
    session.study.edit(version, changes, [*map(tuple, confirmed), *(change.key for change in changes)])
    if set(outline.study) - {"name"} == {
        "data"
    }:  # its file could not be read, so nothing has been guessed yet
        with suppress(InputError):
            guess_again(session, session.study.revision.version)


def act(
    session: Session,
    version: str,
    action: str,
    series: str,
    apart: bool = False,
    new_name: str = "",
    **arguments: Any,
) -> None:
    """Do one of the `ACTIONS`. `new_name` is that of a quantity which the user takes to be a new one."""
    workspace = session.study
    outline = _outline(session, version, series, apart)
    changes = ACTIONS[action](outline, **arguments)
    changes = set_apart(outline, changes) if apart else changes
    if new_name in outline.quantities or new_name in outline.given:
        known = outline.quantities.get(new_name)
        meaning = f"the {known.description}" if known and known.description else "a quantity of this study"
        fix = Fix(f"Replace {meaning if known and known.description else new_name} by it", tuple(changes))
        text = f"{new_name} is {meaning} already."
        raise InputError(Place(), text, "Choose another name.", code="typed_value", fix=fix)
    is_about_errors = ACTIONS[action] in (*_ON_ERRORS, actions.set_key)  # which confirms no guess
    workspace.edit(version, changes, [] if is_about_errors else [change.key for change in changes])


def keep_windows(session: Session, version: str, series: str, apart: bool = False) -> None:
    """Write down the steady windows that were found, each with its own log, to be adjusted by hand."""
    windows = found_windows(session.study, series)
    act(
        session,
        version,
        "set_data",
        series,
        apart,
        name="windows" if windows else "steady",
        value=windows or None,
    )


def add_files(
    session: Session, version: str, series: str, paths: list[str], replace: bool = False, apart: bool = False
) -> None:
    """Read more files of readings, or other ones in place of the present."""
    outline, folder = _outline(session, version, series), session.study.path.parent
    names = [Path(os.path.relpath(session.folder.path(name), folder)).as_posix() for name in paths]
    old = [] if replace or "file" not in outline.data else as_list(outline.data["file"].value)
    files = list(dict.fromkeys([*old, *names]))
    changes = actions.set_data(outline, "file", files[0] if len(files) == 1 else files)
    changes = set_apart(outline, changes) if apart else changes
    session.study.edit(version, changes, [change.key for change in changes] if replace else [])


def guess_again(session: Session, version: str, rig: str | None = None) -> None:
    """Start the study afresh from its files, which are read as they are now."""
    workspace = session.study
    so_far = _outline(session, version, "main")
    with workspace.computing:
        is_copy = study(workspace)["is_copy"]
        name = so_far.study.get("name")
        text = starting.guessed_text(workspace.files(), workspace.path.parent, rig, is_copy, so_far, name)
    save_text(session, version, text)


def save_text(session: Session, version: str, text: str) -> None:
    with session.study.editing:
        session.study.history.save(version, text)


def undo(session: Session, version: str) -> None:
    with session.study.editing:
        session.study.history.undo(version)


def redo(session: Session, version: str) -> None:
    with session.study.editing:
        session.study.history.redo(version)


def launch(session: Session, file: str | None = None) -> None:
    """Open a file of readings or a Word file in its usual program; or else show the report's folder."""
    path = jobs.report_folder(session.study) if file is None else session.folder.path(file)
    # Only a document, and never a program that a study names as one.
    is_readings = path is not None and path in session.study.files() and path.suffix.lower() in READINGS
    is_report = file is None and path is not None and path.is_dir() and session.folder.holds(path)
    is_word = path is not None and path.suffix.lower() == ".docx" and path.is_file()
    if not (is_readings or is_word or is_report) or click.launch(str(path)):
        text, advice = "It cannot be opened from here.", f"Open it yourself: {path}"
        raise InputError(Place(file or ""), text, advice, code="not_launched")


def export(session: Session) -> None:
    workspace = session.study
    for kind in "processed", "reports":  # a link must not lead the outputs out of the open folder
        outputs = workspace.path.parent / kind / workspace.current_result().study.name
        workspace.folder.path(workspace.folder.name(outputs))
    session.jobs.start(workspace, "export", lambda: jobs.write_report(workspace))


def update_word(session: Session, file: str | None = None) -> None:
    """Bring a Word file's live pieces up to date; with no `file`, start a new one."""
    workspace = session.study
    work = partial(jobs.update_word_file, workspace, session.folder.path(file)) if file else None
    session.jobs.start(workspace, "update_word", work or partial(jobs.new_word_file, workspace))


def monte_carlo(session: Session) -> None:
    workspace = session.study
    session.jobs.start(workspace, "monte_carlo", lambda: {"messages": workspace.add_monte_carlo()})


def plan_runs(session: Session, count: int, fit: str) -> None:
    with session.study.computing:
        result = session.study.current_result()
        session.study.plan = next_runs(result, count, fit), result


def _outline(session: Session, version: str, series: str, apart: bool = False) -> SeriesOutline:
    with session.study.editing:
        tables = session.study.tables_of(session.study.history.at(version))
    return SeriesOutline(session.study.completed(tables), series, apart)


COMMANDS: dict[str, Callable[..., None]] = {
    command.__name__: command
    for command in (
        open_files,
        open_example,
        open_blank_sheet,
        end,
        edit,
        act,
        add_files,
        keep_windows,
        guess_again,
        save_text,
        undo,
        redo,
        launch,
        export,
        update_word,
        monte_carlo,
        plan_runs,
    )
}
