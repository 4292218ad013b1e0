"""Monte Carlo of a reduced study: batches of trials on all cores, a given number or until they settle."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from reduce.messages import MessageLog, progress
from reduce.montecarlo.curved import FittedInputs
from reduce.montecarlo.parts import FitTrials, RatioTrials, RunTrials, Trials
from reduce.montecarlo.settings import AUTO
from reduce.montecarlo.verdict import unsettled_rows, warn_of_failures
from reduce.result import StudyResult
from reduce.result.monte_carlo import MonteCarlo

_LARGEST_BATCH = 32_000  # trials that are sorted together
_AUTO_BATCH, _MOST_AUTO = 5_000, 1_000_000
_AUTO_ROUND = 2  # batches between two looks at the tallies: JCGM 101, 7.9, asks for 10,000 trials at a time
_CHEAP = 10_000_000  # results times trials, up to which `auto` aims at the finer tolerance
_LARGE_BLOCK = 3_750_000  # numbers
_MOST_THREADS = 8  # each holds a piece in memory


def run_monte_carlo(result: StudyResult, trials: int | str, seed: int, messages: MessageLog) -> MonteCarlo:
    """Draw the trials, and warn where the linear result fails.

    Each batch has its own random numbers and is tallied in order, so the cores do not change the figures.
    """
    fitted = FittedInputs(result, messages)
    runs, fits, ratios = RunTrials(result, fitted), FitTrials(result, fitted), RatioTrials(result, fitted)
    parts: list[Trials] = [part for part in (runs, fits, ratios) if part.tallies]
    count = _MOST_AUTO if trials == AUTO else int(trials)
    batches = -(-count // (_AUTO_BATCH if trials == AUTO else _LARGEST_BATCH))
    largest, done = -(-count // batches), 0
    # Once a block this large has been freed, glibc keeps the pieces' memory instead of asking for it anew.
    np.empty(min(_LARGE_BLOCK, largest * sum(len(table) for part in parts for table in part.linear)))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        for sizes in _rounds(count, batches, _AUTO_ROUND if trials == AUTO else _MOST_THREADS):
            tasks = [(part, batch, size) for part in parts for batch, size in sizes.items()]
            drawn = pool.map(lambda task: task[0].draw(seed, task[1], task[2], largest), tasks)
            for (part, *_), tallies in zip(tasks, drawn, strict=True):
                for tally, more in zip(part.tallies, tallies, strict=True):
                    tally.include(more)
            done += sum(sizes.values())
            if trials == AUTO and _settle(parts):
                break
    outcome = MonteCarlo(done, seed, runs.judged(), *fits.judged(), ratios.judged())
    warn_of_failures(outcome, messages)
    return outcome


def _rounds(trials: int, batches: int, at_once: int) -> Iterator[dict[int, int]]:
    """Give the number and the size of the batches in each round. Batches are as equal as can be."""
    for first in progress(range(0, batches, at_once), "Monte Carlo"):
        yield {n: len(range(n, trials, batches)) for n in range(first, min(first + at_once, batches))}


def _settle(parts: Sequence[Trials]) -> bool:
    """Draw no more of the results that have settled, and say whether all have.

    This is the adaptive rule of JCGM 101, 7.9; at a fifth of its tolerance, as in 8.2, while that is cheap.
    """
    samples = sum(int(tally.drawn.sum()) for part in parts for tally in part.tallies)
    for part in parts:
        pairs = zip(part.tallies, part.linear, strict=True)
        part.open = [
            unsettled_rows(tally, linear, 0.2 if samples < _CHEAP else 1.0) for tally, linear in pairs
        ]
    return not any(rows.any() for part in parts for rows in part.open)
