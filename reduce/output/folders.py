"""Replace output folders whole or not at all, and say clearly when that cannot be done."""

import errno
import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path

from reduce.messages import Edit, Fix, InputError, MessageLog, Place, listing
from reduce.output.folder_swap import OutputFolder, clear_beside, locked, make_way, put_beside, settle, swap
from reduce.output.own_files import Owner, seal, would_lose

_ELSEWHERE = "choose another output folder with --out."
_NOBODY = Owner()


@dataclass
class Staging:
    """The empty `folders` to write into, and where they end up: the targets, or beside those."""

    folders: list[Path]
    final: list[Path]


@contextmanager
def replace_folders(
    targets: Sequence[Path],
    protect: Collection[Path] = (),
    messages: MessageLog | None = None,
    owner: Owner = _NOBODY,
) -> Iterator[Staging]:
    """Yield an empty folder for each target. On a clean exit they replace the targets together.

    Files that heatrig did not write as they stand are carried over. One that has the name of a new output is
    kept beside it, with a warning in `messages`; so is the whole set of a study other than `owner`.
    The files in `protect` are inputs: rather than
    displace one, this refuses. A second process with the same targets waits its turn.
    If a target is in use, as on Windows while Word has a file open, the whole set goes beside the targets.
    Any OSError, one from the `with` block too, becomes an InputError.
    """
    messages = MessageLog() if messages is None else messages
    folders: list[OutputFolder] = []
    try:
        folders = [OutputFolder(Path(os.path.realpath(target)), messages) for target in targets]
        _check_targets([folder.target for folder in folders])
        with ExitStack() as stack:
            # One order for every process, or two of them could each wait for the other.
            for work in sorted(folder.work for folder in folders):
                stack.enter_context(locked(work))
            settle(folders)
            stack.callback(_tidy, folders, messages)
            for folder in folders:
                folder.scratch.mkdir()
            staging = Staging([folder.scratch for folder in folders], list(targets))

            yield staging

            for folder in folders:
                seal(folder.scratch, owner)
                _check_inputs(folder, protect)
            if _made_way(folders, owner, messages) and swap(folders):
                with suppress(OSError):  # the swap counts already, and `_tidy` tries again
                    settle(folders)
                    for folder in folders:
                        clear_beside(folder)
            else:
                staging.final = put_beside(folders)
                _warn_of_use(folders, staging.final, messages)
    except OSError as error:
        raise _refusal(error, folders, targets) from error


def _made_way(folders: list[OutputFolder], owner: Owner, messages: MessageLog) -> bool:
    """Set aside the outputs of another study of this name, with a warning. False if they are in use."""
    try:
        kept = [aside for folder in folders if (aside := make_way(folder, owner))]
    except PermissionError:
        return False
    if kept:
        name = f"{folders[0].target.name}_2"
        messages.warn(
            Place(str(folders[0].target)),
            f'These were the outputs of another study of this name. They are now in "{kept[0].name}".',
            f'Give this study a name of its own, as in name = "{name}".',
            code="another_study_kept",
            fix=Fix(f'Call this study "{name}"', (Edit(("name",), name),)),
        )
    return True


def _warn_of_use(folders: list[OutputFolder], beside: list[Path], messages: MessageLog) -> None:
    names = listing(_open_documents(folders))
    messages.warn(
        Place(str(folders[-1].target)),
        f"The outputs are in use by another program, so they still hold the EARLIER results. "
        f"The new ones are in {listing(beside)}.",
        f"Close {names or 'what is open there'} and run again, which tidies up.",
        code="output_in_use",
    )


def _check_targets(targets: list[Path]) -> None:
    for inner, outer in permutations(targets, 2):
        if inner.is_relative_to(outer):
            raise InputError(
                str(outer),
                "Two output folders lead to this one, or one lies inside the other.",
                f"Remove the link that joins them, or {_ELSEWHERE}",
                code="output_blocked",
            )
    for target in targets:
        for path in (target, *target.parents):
            if os.path.islink(path) or os.path.isfile(path):
                raise InputError(
                    str(path),
                    "Found a file where the outputs need a folder.",
                    f"Move or rename it, or {_ELSEWHERE}",
                    code="output_blocked",
                )
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(
                str(target),
                "The folder is read-only.",
                f"Make it writable, or {_ELSEWHERE}",
                code="output_not_written",
            )


def _check_inputs(folder: OutputFolder, inputs: Collection[Path]) -> None:
    for path in inputs if folder.target.exists() else ():
        if would_lose(path, folder.target, folder.scratch):
            raise InputError(
                str(path),
                f"The study reads this file, and writing the outputs to {folder.target} would replace it.",
                f"Move the file out of that folder, or {_ELSEWHERE}",
                code="output_blocked",
            )


def _tidy(folders: list[OutputFolder], messages: MessageLog) -> None:
    """Clear the working folders after success or failure. An error here is only a warning."""
    try:
        settle(folders)
    except OSError as error:
        messages.warn(
            Place(listing(folder.work for folder in folders)),
            f"This working folder could not be cleared ({error.strerror or error}).",
            "Do not delete it, as it may hold outputs or files of yours: the next run puts them in place.",
            code="output_not_tidied",
        )


def _refusal(error: OSError, folders: list[OutputFolder], targets: Sequence[Path]) -> InputError:
    if not folders and isinstance(error, FileNotFoundError):
        return InputError(
            listing(targets),
            "The current folder no longer exists.",
            "Enter it again with cd, and rerun.",
            code="output_not_written",
        )
    where = _as_the_user_knows_it(error.filename, folders) or listing(targets)
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        text, advice = "The disk is full.", "Free some space"
    elif error.errno == errno.EFBIG:
        text, advice = "An output is larger than this disk or account allows.", "Raise the limit"
    elif error.errno == errno.EROFS:
        text, advice = "The disk is read-only.", "Make it writable"
    elif isinstance(error, PermissionError):
        text, advice = "The folder is read-only.", "Make it writable"
    else:
        text, advice = f"Cannot write the outputs: {error.strerror or error}.", "Put that right"
    return InputError(
        where,
        f"{text} Earlier outputs are kept.",
        f"{advice} and run again, or {_ELSEWHERE}",
        code="output_not_written",
    )


def _as_the_user_knows_it(filename: object, folders: list[OutputFolder]) -> str:
    """The place of an error, with a hidden working folder turned into the target it stands for."""
    if not isinstance(filename, str | Path):
        return ""
    path = Path(filename)
    for folder in folders:
        if path.is_relative_to(folder.work):
            return str(folder.target.joinpath(*path.relative_to(folder.work).parts[1:]))
    return str(path)


def _open_documents(folders: list[OutputFolder]) -> list[str]:
    """Outputs that Office or LibreOffice has open, going by the lock files they put beside them."""
    names_in_use = set()
    for folder in folders:
        for _, _, names in os.walk(folder.target):
            present = set(names)
            for name in names:
                # Word drops up to two letters of the name to make room for its prefix.
                if present & {f".~lock.{name}#", *(f"~${name[cut:]}" for cut in range(3))} - {name}:
                    names_in_use.add(name)
    return sorted(names_in_use)
