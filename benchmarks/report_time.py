"""The time of the quickstart's report, and of the rest of its run: python -m benchmarks.report_time [CHECKOUT]

With another checkout of femtosim, the two take turns, and the table also has the ratio of their reports' times.
"""

import statistics
import subprocess
import sys
from pathlib import Path

from benchmarks.measure import Row, duration, print_table

_ROUNDS = 3
_IN_A_FRESH_PROCESS = """
import time, simulator
results = simulator.run("scenarios/quickstart.yaml")
ran = time.process_time()
from simulator.report import render_report
render_report(results)
print(ran, time.process_time() - ran)
"""


def seconds(checkout: Path) -> list[float]:
    """Of CPU time, imports included: for the run, and for its report."""
    done = subprocess.run([sys.executable, "-c", _IN_A_FRESH_PROCESS], cwd=checkout, capture_output=True, check=True)
    return list(map(float, done.stdout.split()))


def main(*others: str) -> None:
    checkouts = [Path(__file__).parent.parent, *map(Path, others)]
    _, *rounds = [[seconds(checkout) for checkout in checkouts] for _ in range(1 + _ROUNDS)]  # the first compiles
    run, report = map(statistics.median, zip(*(each[0] for each in rounds), strict=True))
    rows = [Row("The quickstart, without its report", duration(run)), Row("Its report", duration(report))]
    for place, other in enumerate(others, 1):
        ratio = statistics.median(each[0][1] / each[place][1] for each in rounds)
        rows.append(Row(f"Its report, against that of {other}", f"{ratio:.2f} times"))
    print_table("The report", rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
