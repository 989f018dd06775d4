"""Which columns of a trace are the client, the file, the time and the size."""

from simulator.tables.layout import Layout, usual_names
from simulator.tables.meanings.time_columns import DATE_OR_EPOCH, NO_CLIENT_ADVICE, TIME_NAMES, choose_time

CLIENT_NAMES = usual_names("client user customer subscriber viewer device ue uid", "id name")
_FILE = usual_names("file item movie video content object url", "id name")
# Tried only if no column has one of the names above. Most are what web servers call them.
_ADDRESS = usual_names("cip clientip remoteaddr remoteip ip ipaddress")
_PATH = usual_names("csuristem csuri uri requesturi requesturl path objid")
_NO_CLIENT = "size objsize objectsize filesize length bytes duration rating status method op operation ttl type"
TRACE_NAMES = [*CLIENT_NAMES, *_FILE, *TIME_NAMES]


def choose_columns(
    layout: Layout, client: str | None, file: str | None, time: str | None, size: str | None, timed: bool
) -> dict[str, int]:
    """The column of each option that has one. `timed` says that another option needs the time."""
    no_client, no_time = layout.is_none(client), layout.is_none(time)
    chosen = {} if layout.is_none(size) or (column := layout.find("size", size)) is None else {"size": column}
    if not layout.header and file is None and not chosen:
        if no_client and layout.width == 1:
            return {"file": 0}
        timelike = [bool(DATE_OR_EPOCH.fullmatch(cell)) for cell in layout.sample[0][: layout.width]]
        if client is None and (time is None or no_time) and timelike in ([False, False], [False, False, True]):
            return dict(zip(("client", "file", "time"), range(2 if no_time else layout.width), strict=False))
        if client is None and time is None:
            raise layout.missing("the client, the file and any time", "client, file and time", NO_CLIENT_ADVICE)
    if not no_client and (column := layout.find("client", client, CLIENT_NAMES, _ADDRESS)) is not None:
        chosen["client"] = column
    if (column := layout.find("file", file, _FILE, _PATH)) is None:
        raise layout.missing("the file", "file")
    chosen["file"] = column
    # Whoever numbers a log's columns and leaves out the time gets the order of the file, as without a header.
    if not no_time and not ("time" in layout.roles and time is None and (file or "").isdigit() and not timed):
        chosen |= choose_time(layout, time)
    if "client" not in chosen and not no_client:
        unknown = set(range(layout.width)) - {*chosen.values(), *layout.named(usual_names(_NO_CLIENT) | TIME_NAMES)}
        if unknown or not layout.header:  # any of them could be the client
            raise layout.missing("the client", "client", NO_CLIENT_ADVICE)
    return chosen
