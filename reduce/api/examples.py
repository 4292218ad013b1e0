"""The examples that come with heatrig."""

import shutil
from pathlib import Path

from reduce.messages import InputError, Place, suggest


def bundled() -> dict[str, Path]:
    """Each example's TOML file. A wheel carries the checkout's raw_data/ as reduce/examples/."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "raw_data"
    files = sorted(folder.glob("*/*.toml"))
    return {path.parent.name: path for path in files if path.name in ("study.toml", "model.toml")}


def description(path: Path) -> str:
    """What an example is: the comment with which its TOML file starts."""
    return path.read_text(encoding="utf-8").splitlines()[0].lstrip("# ")


def copy_example(name: str, target: Path) -> Path:
    """Copy an example into a folder, overwriting nothing, and return the copy of its TOML file."""
    examples = bundled()
    if name not in examples:
        problem, advice = f'There is no example "{name}".', f"The examples are: {', '.join(examples)}."
        place = Place(option="heatrig example")
        raise InputError(place, problem, suggest(name, examples) + advice, code="example_unknown")
    source = examples[name].parent
    files = [path.relative_to(source) for path in sorted(source.rglob("*")) if path.is_file()]
    try:
        for file in files:
            if (target / file).exists():
                problem = "This file exists, and would be overwritten."
                raise InputError(str(target / file), problem, "Give a new folder.", code="output_blocked")
        for file in files:
            (target / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source / file, target / file)
    except OSError as error:
        problem = f"The folder cannot be written: {error.strerror}."
        raise InputError(str(target), problem, "Give another.", code="output_not_written") from None
    return target / examples[name].name
