"""python3 dev.py bundle [--try] [--tests [PYTEST ARGS]]"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.windows.build import build_bundle
from scripts.windows.trial import run_tests, try_bundle, unpacked


def main() -> int:
    parser = argparse.ArgumentParser(prog="dev.py bundle", description="Build the zip for Windows, in dist/.")
    parser.add_argument("--try", dest="trial", action="store_true", help="run an example, the app, a refresh")
    parser.add_argument("--tests", nargs=argparse.REMAINDER, help="run pytest on the bundle's Python")
    options = parser.parse_args()
    archive = build_bundle()
    if not options.trial and options.tests is None:
        return 0
    with (
        TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        unpacked(archive, Path(scratch)) as bundle,
    ):
        if options.trial:
            try_bundle(bundle)
        return 0 if options.tests is None else run_tests(bundle, options.tests)


if __name__ == "__main__":
    sys.exit(main())
