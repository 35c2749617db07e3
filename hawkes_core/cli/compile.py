"""``python -m hawkes_core.cli.compile``: compile every kernel that is not in the cache. ``make`` runs it."""

import time

from hawkes_core.cli.terminal import attended, doing, ended_by_interrupt
from hawkes_core.precompile import marks
from hawkes_core.precompile.crew import Crew
from hawkes_core.precompile.examples import EXAMPLES
from hawkes_core.runtime import compiling

_POLL_SECONDS = 0.1


def main() -> None:
    """A failure is no error, since it only leaves a kernel to be compiled on first use."""
    names = marks.missing(EXAMPLES)
    if not names:
        return
    crew = Crew(names)
    try:
        with ended_by_interrupt(), attended(), doing("") as status:
            status.say(compiling.NOTICE)
            while crew.is_working:
                status.update(f"Compiled {len(crew.compiled)} of {len(names)} parts")
                time.sleep(_POLL_SECONDS)
            rest = "" if len(crew.compiled) == len(names) else " The others will be compiled on first use."
            status.say(f"Compiled {len(crew.compiled)} of {len(names)} parts.{rest}")
    finally:
        crew.dismiss()


if __name__ == "__main__":
    main()
