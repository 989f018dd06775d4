"""The columns of the tables in which a run is recorded. The manual's results reference explains the plain ones.

`instances` is compressed: `snapshots.py` writes it, and `results/recording.py` reads it. With files in pieces, every
file in it is a piece. Its columns hold:

    wants: each client's oldest request in the log, as an index into `file_names`, or NOTHING.
    down, busy: the femtocaches that were down, and those that were still sending an earlier epoch's packet.
    client_names, file_names, femtocache_names, cell_radius, femtocache_radius, femtocache_radii, femtocache_positions:
        in epoch 0 only. So are `file_size`, with the radio on, and `d2d_channel` and `d2d_range`, with D2D.
    client_positions: x and y in turn, in metres from the MBS; null if nobody has moved.
    has, caches, covers: the entries of that matrix that differ from the epoch before, as `numpy.packbits` along each
        row, compressed by zlib; null if none does.
    asking, has_bytes: these save space in a cell of over 500 clients. If under a tenth of them ask, `asking` lists
        them, and `wants` has entries only for them. If under a tenth report, or the library is large, `has_bytes`
        lists the bytes of the flattened matrix that `has` holds. Otherwise null. In an epoch with nothing to decide,
        `asking` is empty.
    request_counts, request_epochs, request_files: how many requests each asking client has in the log, and when and
        for what they were made; null if each has one new request.
    request_kept: since format 4, how many of each one's first requests are the last that those columns gave for it.
        They are not given again.
    scheduled: the requests that the scheduler chose, by their numbers in its view; null if it took each one's oldest.
    rates: with the radio on, the log's rates: a double for each client and sender, stored like `has`.
    snr: with the radio on, each client's signal-to-noise ratio from the MBS, in dB; null if none has changed.
    d2d_senders, d2d_listeners, d2d_rates: for each free link in the log, the helper's number in the cell, the
        listener's among those asking, and the bit/s.
"""

import pyarrow as pa

NOTHING = -1
"""In `wants`, a client without a request."""

_NAMES = pa.list_(pa.string())
_NUMBERS = pa.list_(pa.int32())
_POSITIONS = pa.list_(pa.float32())

SCHEMAS = {
    "transmissions": pa.schema(
        {
            "epoch": pa.int32(),
            "sender": pa.string(),
            "channel": pa.int32(),
            "start_time": pa.float64(),
            "end_time": pa.float64(),
            "files": _NAMES,
            "clients": _NAMES,
            "outcomes": _NAMES,
            "overheard_by": _NAMES,
            "rate": pa.float64(),
            "kind": pa.string(),
        }
    ),
    "instances": pa.schema(
        {
            "epoch": pa.int32(),
            "start_time": pa.float64(),
            "wants": _NUMBERS,
            "down": _NUMBERS,
            "client_names": _NAMES,
            "file_names": _NAMES,
            "femtocache_names": _NAMES,
            "cell_radius": pa.float64(),
            "femtocache_radius": pa.float64(),
            "femtocache_positions": _POSITIONS,
            "client_positions": _POSITIONS,
            "has": pa.binary(),
            "caches": pa.binary(),
            "covers": pa.binary(),
            "asking": _NUMBERS,
            "has_bytes": _NUMBERS,
            "request_counts": _NUMBERS,
            "request_epochs": _NUMBERS,
            "request_files": _NUMBERS,
            "scheduled": _NUMBERS,
            "femtocache_radii": pa.list_(pa.float64()),
            "file_size": pa.float64(),
            "rates": pa.binary(),
            "snr": _POSITIONS,
            "busy": _NUMBERS,
            "d2d_channel": pa.string(),
            "d2d_range": pa.float64(),
            "d2d_senders": _NUMBERS,
            "d2d_listeners": _NUMBERS,
            "d2d_rates": pa.list_(pa.float64()),
            "request_kept": _NUMBERS,
        }
    ),
    "requests": pa.schema(
        {
            "client": pa.string(),
            "class": pa.string(),
            "file": pa.string(),
            "asked_epoch": pa.int32(),
            "asked_time": pa.float64(),
            "served_epoch": pa.int32(),
            "served_time": pa.float64(),
            "sender": pa.string(),
            "attempts": pa.int32(),
            "outcome": pa.string(),
            "sent_epoch": pa.int32(),
            "sender_kind": pa.string(),
            "size": pa.float64(),
            "pieces": pa.int32(),
            "lacked": pa.int32(),
            "missing": pa.int32(),
        }
    ),
}
