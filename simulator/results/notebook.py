"""Whether results are being looked at in a notebook."""

import sys


def in_notebook() -> bool:
    """True in a Jupyter kernel, and false in a script or in IPython on a terminal."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and getattr(ipython.get_ipython(), "kernel", None) is not None
