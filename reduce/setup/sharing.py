"""Which lines the series share at the top of the study, and which each keeps to itself."""

from collections.abc import Sequence
from dataclasses import replace

from reduce.messages import KeyPath
from reduce.setup.guesses import Guess, nested


def shared_first(by_series: dict[str, list[Guess]]) -> list[Guess]:
    """Put the lines that every series has, and agrees on, at the top level; then the rest of each series."""
    lines: dict[KeyPath, dict[str, list[Guess]]] = {}
    for name, guesses in by_series.items():
        for guess in guesses:
            lines.setdefault(guess.key[:2], {}).setdefault(name, []).append(guess)
    is_cooling = any(guess.value == "cooling_curve" for own in lines[("rig",)].values() for guess in own)
    shared, apart = [], []
    for key, line in lines.items():
        first, *others = line.values()
        of_a_body = is_cooling and others and key[-1] in ("rho_s", "cp_s", "k_s", "mass") and first[0].is_open
        if len(line) == len(by_series) and all(_is_same(own, first) for own in others) and not of_a_body:
            shared += min(
                line.values(), key=lambda own: all(guess.sure for guess in own if not guess.is_open)
            )
        else:
            apart += [
                replace(guess, key=("series", name, *guess.key))
                for name, own in line.items()
                for guess in own
            ]
    return shared + sorted(apart, key=lambda guess: list(by_series).index(str(guess.key[1])))


def _is_same(first: Sequence[Guess], second: Sequence[Guess]) -> bool:
    """Say whether two series have the same line. An open one is the same only if its candidates are."""
    same_choice = not first[0].is_open or first[0].alternatives == second[0].alternatives
    return same_choice and nested(first) == nested(second)
