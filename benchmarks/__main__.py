"""Prints Markdown tables of measurements. Run it on an otherwise idle machine."""

import argparse
import importlib
from pathlib import Path

from benchmarks.harness import describe_machine, warm_up

SPEED = ("release", "ratios", "accuracy", "scaling", "times", "pages")
ON_REQUEST = (
    "peers",
    "scores",
    "coverage",
    "calibration",
    "verdicts",
    "forecasts",
    "backtests",
    "shocks",
    "near_repeats",
    "shares",
    "regions",
    "covariates",
    "areas",
    "remedies",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"default: {', '.join(SPEED)}; on request: {', '.join(ON_REQUEST)}")
    parser.add_argument("--data", type=Path, default=Path("../shared/data/catalogues"), help="see docs/benchmarks.md")
    arguments = parser.parse_args()
    for part in set(arguments.parts) - {*SPEED, *ON_REQUEST}:
        parser.error(f"there is no part '{part}'")
    print(describe_machine(), flush=True)
    warm_up()
    for part in arguments.parts or SPEED:
        module = importlib.import_module(f"benchmarks.{part}")
        print(f"\n## {part.capitalize()}\n\n{module.__doc__}\n", flush=True)
        module.run(arguments.data)


if __name__ == "__main__":
    main()
