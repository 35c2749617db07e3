"""A process that reads an example's name from each line of its input, runs it, and answers with a line."""

import gc
import sys

from hawkes_core.precompile import marks
from hawkes_core.precompile.examples import EXAMPLES


def main() -> None:
    gc.disable()  # the compiler makes many objects, and searching them for cycles takes a tenth of its time
    for line in sys.stdin:
        name = line.strip()
        EXAMPLES[name].run()
        marks.add(name)
        print(name, flush=True)


if __name__ == "__main__":
    main()
