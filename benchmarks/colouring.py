"""`tabu` as a graph colourer, on DIMACS graphs, beside networkx's DSATUR and the gcol package."""

import importlib.util
import random
import statistics
from collections.abc import Iterator
from pathlib import Path

import networkx as nx

from benchmarks.measure import Row, duration, graph_instance, print_table, public_data, search_until, timed

CHROMATIC_NUMBERS = {"myciel5": 6, "queen8_8": 9, "le450_15a": 15, "DSJC125.5": 17, "DSJC125.9": 44}
BEST_KNOWN = {"DSJC250.5": 28}
MOVES = 10_000_000
SEEDS = range(3)
GCOL_ITERATIONS = 50_000


def read_dimacs(path: Path) -> nx.Graph:
    graph = nx.Graph()
    for line in path.read_text(encoding="latin-1").splitlines():
        match line.split():
            case ["p", _, vertices, _]:
                graph.add_nodes_from(range(1, int(vertices) + 1))
            case ["e", first, second]:
                graph.add_edge(int(first), int(second))
    return graph


def rivals(name: str, graph: nx.Graph) -> Iterator[Row]:
    colourings = {"networkx DSATUR": timed(nx.greedy_color, graph, "DSATUR")}
    if importlib.util.find_spec("gcol"):
        import gcol

        random.seed(0)  # gcol draws from the global generator.
        for method, number in (("TabuCol", 2), ("PartialCol", 3)):
            what = f"gcol {method}, {GCOL_ITERATIONS:,} iterations"
            colourings[what] = timed(gcol.node_coloring, graph, opt_alg=number, it_limit=GCOL_ITERATIONS)
    else:
        yield Row(f"{name}: gcol", "skipped: pip install gcol")
    for what, (colours, seconds) in colourings.items():
        yield Row(f"{name}: {what}", f"{len(set(colours.values()))} colours in {duration(seconds)}")


def rows(folder: Path) -> Iterator[Row]:
    search_until(graph_instance(nx.cycle_graph(5)), 2, 10, 0)  # Load the kernels before timing.
    for name, goal in (CHROMATIC_NUMBERS | BEST_KNOWN).items():
        if not (path := folder / f"{name}.col").is_file():
            yield Row(name, f"skipped: no {path.name} in the dimacs folder of FEMTOSIM_DATA")
            continue
        graph = read_dimacs(path)
        runs = [timed(search_until, graph_instance(graph), goal, MOVES, seed) for seed in SEEDS]
        colours, median = [schedule.mbs_channels for schedule, _ in runs], statistics.median(run[1] for run in runs)
        what = f"{name}: `tabu`, {len(SEEDS)} seeds, until {goal} colours or {MOVES:,} moves"
        measured = f"{', '.join(map(str, colours))} colours in a median of {duration(median)}"
        if name in BEST_KNOWN:
            yield Row(what, measured)
        else:
            yield Row(what, measured)
        yield from rivals(name, graph)


def main() -> None:
    print_table("Graph colouring", rows(public_data() / "dimacs"))


if __name__ == "__main__":
    main()
