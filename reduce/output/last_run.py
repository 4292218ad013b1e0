"""Whose outputs a folder holds, and what the last run of a study recorded there about its decisions."""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter

from reduce.messages import InputError
from reduce.output.folder_swap import set_aside
from reduce.output.own_files import Owner, owner_of
from reduce.result import StudyResult
from reduce.study.schema.data import Anchors
from reduce.study.study import Study


def owner(study: Study, out: Path, stand_in: str, checksums: Mapping[str, str] | None = None) -> Owner:
    """Tell a study from others of its name: by the way from `out` to its file, and by what it read.

    `stand_in` names the file that took the place of `data.file`, if one did.
    """
    way = study.title
    if study.path:
        way = os.path.realpath(study.path)
        with suppress(ValueError):  # no way leads to another drive
            way = os.path.relpath(way, os.path.realpath(out))
    inputs = sorted(checksums.values()) if checksums else [way]
    return Owner(_digest([os.path.normcase(way).replace("\\", "/").casefold(), stand_in]), _digest(inputs))


def _digest(texts: list[str]) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:16]


def recorded_anchors(study: Study, out: Path, stand_in: str) -> Anchors:
    """The anchors that this study's last run wrote under `out`; none if there was no such run."""
    wanted, target = owner(study, out, stand_in), out / "processed" / study.name
    for folder in (target, set_aside(target, wanted)):
        with suppress(OSError, ValueError, LookupError, TypeError):
            if owner_of(folder).place == wanted.place:
                anchors = json.loads((folder / "manifest.json").read_bytes())["anchors"]
                return TypeAdapter(Anchors).validate_python(anchors) if anchors else {}
    return {}


def recalled_anchors(study: Study, out: Path, stand_in: str) -> Anchors:
    """The same; but for a new `out`, those of a run in the current folder, the study's, or one above that."""
    near = list(Path(os.path.abspath(study.path)).parents)[:3] if study.path else []
    records = (
        recorded_anchors(study, folder, stand_in) for folder in (out, *([Path(), *near] if near else []))
    )
    return next(filter(None, records), {})


def check_decisions(result: StudyResult, out: Path) -> None:
    """Refuse to replace outputs whose record puts an excluded run, or another decision, at other readings."""
    recorded = recorded_anchors(result.study, out, result.stand_in)
    for decision in result.decisions:
        anchor = recorded.get(decision.name, {}).get(decision.where)
        if anchor and not decision.was_anchored:
            followed = decision.positions.follow(decision.written, anchor)
            if not followed or followed.now != [decision.written]:
                text = f"When these outputs were written, other readings stood at {decision.name}."
                advice = "Give this folder to run() as out, so that each decision follows its readings."
                raise InputError(str(out), text, advice, code="readings_not_found")
