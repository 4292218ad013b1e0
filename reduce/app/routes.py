"""The app's addresses. A reply holds `answer`, or the messages with which the request was `refused`."""

import math
from collections.abc import Callable
from dataclasses import asdict, is_dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from flask import Flask, Response, abort, jsonify, render_template, request, send_file, send_from_directory
from werkzeug.exceptions import HTTPException

from reduce.app import starting
from reduce.app.commands import COMMANDS
from reduce.app.guards import DOCUMENT_POLICY, guard
from reduce.app.jobs import report_folder
from reduce.app.session import Session
from reduce.app.views import (
    budget,
    equations,
    exhibits,
    formulas,
    logs,
    newest,
    next_runs,
    results,
    runs,
    sheets,
    study,
)
from reduce.app.workspace import fault_of_ours
from reduce.messages import InputError, Message
from reduce.physics.correlations import CORRELATIONS
from reduce.readers.formats.limits import FILE_BYTES
from reduce.rigs import RIGS
from reduce.rigs.wording import QUESTIONS
from reduce.setup import TEMPLATE_RIGS, sheet_of_runs
from reduce.study.schema_forms import study_form

VIEWS: dict[str, Callable[..., Any]] = {
    view.__name__: view
    for view in (
        study.suggestions,
        sheets.sheets,
        sheets.sheet,
        sheets.cells,
        sheets.constant_cells,
        logs.traces,
        formulas.formulas,
        formulas.formula_at,
        formulas.gaps,
        equations.equation,
        budget.instruments,
        results.results,
        results.findings,
        runs.runs,
        runs.run,
        runs.run_at,
        runs.runs_left_out,
        newest.newest,
        next_runs.next_runs,
        exhibits.exhibits,
        exhibits.table,
        exhibits.written,
        exhibits.pieces,
        exhibits.word_files,
    )
}
# Stated here, since Windows takes them from its registry, where .js may be plain text.
_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".html": "text/html",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".pdf": "application/pdf",
}


def make_app(session: Session, token: str, port: int) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app, token, port)
    _add_page(app, token)
    _add_data(app, session, token)
    _add_documents(app, session, token)

    @app.errorhandler(Exception)
    def refuse(error: Exception) -> Any:
        if isinstance(error, HTTPException):
            return error
        if isinstance(error, InputError):
            return jsonify(refused=_plain(error.messages))
        app.logger.exception("A request failed")
        return jsonify(refused=_plain([fault_of_ours(error)])), 500

    return app


def _add_page(app: Flask, token: str) -> None:
    @app.get("/")
    def page() -> str:
        return render_template("page.html", token=token)

    @app.get(f"/{token}/static/<path:name>")
    def static_file(name: str) -> Response:
        return send_from_directory(
            Path(__file__).parent / "static", name, mimetype=_TYPES.get(Path(name).suffix)
        )

    @app.get(f"/{token}/plotly.js")
    def plotly() -> Response:
        package = find_spec("plotly")  # found without importing it, which is slow
        if package is None or package.origin is None:
            abort(404)
        script = Path(package.origin).parent / "package_data" / "plotly.min.js"
        return send_file(script, mimetype=_TYPES[".js"], max_age=86400)


def _add_data(app: Flask, session: Session, token: str) -> None:
    """The page's questions and commands, in JSON. A command is answered with the study as it then is."""

    def answer(value: Any) -> Response:
        return jsonify(answer=_plain(value))

    def open_study() -> Response:
        return answer(study.study(session.workspace) if session.workspace else None)

    @app.post(f"/{token}/api/catalogue")
    def catalogue() -> Response:
        rigs = [
            {"name": name, "title": rig.title, "about": rig.description, "has_sheet": name in TEMPLATE_RIGS}
            for name, rig in RIGS.items()
        ]
        questions = {
            key: {"text": question.text, "options": {name: o.label for name, o in question.options.items()}}
            for key, question in QUESTIONS.items()
        }
        return answer(
            {"rigs": rigs, "examples": starting.examples(), "form": study_form(), "most_bytes": FILE_BYTES}
            | {"correlations": list(CORRELATIONS), "questions": questions, "refusal": session.refusal}
        )

    @app.post(f"/{token}/api/folder")
    def folder() -> Response:
        return answer(session.folder.listing(request.get_json()["path"]))

    @app.post(f"/{token}/api/stamps")
    def stamps() -> Response:
        return answer(session.workspace.look() if session.workspace else None)

    app.post(f"/{token}/api/study")(open_study)

    @app.post(f"/{token}/api/jobs")
    def jobs() -> Response:
        return answer(session.jobs.status())

    @app.post(f"/{token}/api/view/<name>")
    def view(name: str) -> Response:
        return answer((VIEWS.get(name) or abort(404))(session.study, **request.get_json()))

    @app.post(f"/{token}/api/do/<name>")
    def command(name: str) -> Response:
        (COMMANDS.get(name) or abort(404))(session, **request.get_json())
        return open_study()

    @app.post(f"/{token}/api/upload")
    def upload() -> Response:
        files = [(file.filename or "", file.stream) for file in request.files.getlist("files")] or abort(400)
        parent = session.folder.path(request.form.get("folder", ""))
        earlier_study = request.form.get("earlier_study", "")
        session.open_study(starting.study_for_copies(session.folder, parent, files, earlier_study))
        return open_study()


def _add_documents(app: Flask, session: Session, token: str) -> None:
    def as_document(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = DOCUMENT_POLICY
        return response

    @app.get(f"/{token}/calculation")
    def calculation() -> Response:
        page = runs.calculation(session.study, request.args["series"], request.args["run"])
        return as_document(Response(page, mimetype="text/html"))

    @app.get(f"/{token}/figure/<name>.<any(svg, png, pdf):ending>")
    def figure(name: str, ending: str) -> Response:
        content = exhibits.figure_file(session.study, name, ending)
        return as_document(Response(content, mimetype=_TYPES[f".{ending}"]))

    @app.get(f"/{token}/next-runs.xlsx")
    def blank_sheet() -> Response:
        plan, result = session.study.plan or abort(404)
        return Response(sheet_of_runs(result.study.title, *plan.sheet), mimetype="application/octet-stream")

    @app.get(f"/{token}/report/<path:name>")
    def report(name: str) -> Response:
        folder = report_folder(session.study)
        if folder is None or not session.folder.holds(folder / name):
            abort(404)
        kind = _TYPES.get(Path(name).suffix, "application/octet-stream")
        return as_document(send_from_directory(folder, name, mimetype=kind))


def _plain(value: Any) -> Any:
    """The value as JSON can hold it: arrays as lists, NaN as null, and a date of the study as its text."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Message):
        return _plain(value.record() | {"where": str(value.place)})
    return _plain(asdict(value)) if is_dataclass(value) and not isinstance(value, type) else str(value)
