"""What a reader of the summary must know."""

from collections.abc import Iterator
from typing import Any

from simulator.study.outputs.tables import Samples
from simulator.study.plan import Series


def warnings(samples: Samples) -> Iterator[str]:
    """What a reader of the summary must know, once for each kind of trouble."""

    def column(series: Series, name: str) -> Any:
        return samples[series].columns[name]

    def cut_short(series: Series) -> bool:
        last = column(series, "epoch") == series.point.settings.epochs - 1
        return bool(column(series, "queued")[last].any())

    for applies, trouble in (
        (lambda series: not series.is_precise(samples[series]), "the precision was not reached"),
        (
            lambda series: (column(series, "proven") == 0).any(),
            "some epochs were not proven (see the column proven), so their answers can depend on the machine's speed",
        ),
        (
            lambda series: len(samples[series].runs) < (column(series, "epoch") == 0).sum(),
            "some runs ended within the warm-up, and are not in the summary",
        ),
        (
            cut_short,
            "the last epoch came before the trace's end (see the column queued); raise epochs to replay it all",
        ),
    ):
        if affected := [series for series in samples if applies(series)]:
            others = f" and {len(affected) - 1} more" if len(affected) > 1 else ""
            yield f"{affected[0].describe()}{others}: {trouble}"

    lengths = {
        series: len(sample.replications) / runs
        for series, sample in samples.items()
        if (runs := len(set(sample.replications)))
    }
    if any(length < series.point.settings.epochs for series, length in lengths.items()):
        shortest, longest = min(lengths.values()), max(lengths.values())
        if longest > 1.01 * shortest:
            yield (
                f"runs last from {shortest:.0f} to {longest:.0f} epochs, ending when nobody asks any more, so means "
                "per epoch do not compare; use channels_per_file, or fewer epochs"
            )
