"""Measure heatrig against its speed and memory targets: python3 dev.py benchmark [NAME ...]"""

import compileall
import os
import platform
import sys
from pathlib import Path

import reduce
from tests.benchmarks import app, commands, formulas, propagation, refresh

BENCHMARKS = {
    "propagation": propagation.linear,
    "again": propagation.second_run,
    "sensors": propagation.sensors,
    "stations": propagation.stations,
    "montecarlo": propagation.monte_carlo,
    "memory": commands.monte_carlo_memory,
    "startup": commands.start_up,
    "auto": commands.monte_carlo_auto,
    "app": app.rows,
    "refresh": refresh.long_thesis,
    "log": commands.long_log,
    "formulas": formulas.followed,
    "scaling": commands.scaling,
}


def main(names):
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. They are: {', '.join(BENCHMARKS)}.")
    compileall.compile_dir(Path(reduce.__file__).parent, quiet=1)  # as pip does for an installed package
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("| Work | Measured | Figure | Target | Met |\n|---|---|---|---|---|")
    for name in names or BENCHMARKS:
        for row in BENCHMARKS[name]():
            print(row, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
