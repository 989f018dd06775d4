"""Where a release gave a wrong value. Those cells are compared with `corrected/`, and not with the release's pins.

After adding a correction, run `python -m tests.release.pin corrected`.
"""

from typing import NamedTuple


class Correction(NamedTuple):
    """`scenarios` and `schedulers` are patterns, and `rows` is a query of the swept keys, for pandas.

    `columns` says how their names start. Without any, the whole of those runs is corrected.
    """

    last_wrong_release: str
    scenarios: str = ""
    schedulers: str = ""
    columns: tuple[str, ...] = ()
    rows: str = ""


BASELINE = ("baseline_channels", "mbs_alone_channels", "offloading_gain", "net_gain")
CORRECTIONS = [
    # It left out the time that a timed row waits at its client.
    Correction("0.1.0", "timed-trace", columns=("wait", "latency")),
    # Its baseline took the requests in the scheduler's order.
    Correction("0.2.0", schedulers="max-weight|patient", columns=BASELINE),
    # Its random moves overflowed. It makes none without patience.
    Correction("0.2.0", "patient", rows="`requests.patience` > 0"),
    # In real time: its baseline was cut to the free channels, and a client that had just got a piece was not blocked.
    Correction("0.3.0", "real-time|mixed", columns=(*BASELINE, "multicast"), rows="`macrocell.max_channels` != 'none'"),
    Correction("0.3.0", "tracks", columns=(*BASELINE, "multicast", "blocked", "airtime_left_out"), rows="~lockstep"),
    Correction("0.3.0", "mixed", columns=("blocked", "airtime_left_out")),
    # A request was unheard if its client left between two pieces.
    Correction("0.3.0", "tracks", columns=("unheard", "deferred"), rows="~lockstep"),
    # A packet that a client was already overhearing was taken to start when the request was taken up.
    Correction("0.3.0", "mixed", columns=("sent_epoch",)),
    # Helpers stayed silent for MBS packets that the cap then dropped.
    Correction("0.3.0", "mixed", "gvs-ggc", rows="`macrocell.max_channels` != 'none'"),
    # It took a request under way at the end for infinitely slow, and its interval was too narrow.
    Correction("0.3.0", columns=("latency_p95",)),
    # Pieces that came in the warm-up were taken off the bits delivered, though they had not been counted.
    Correction("0.3.0", "pieces|mixed", columns=("mbs_load",)),
]
