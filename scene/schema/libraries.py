"""Tell this file's own data from that of a library."""

from typing import Any


def is_local(data: Any) -> bool:
    """Return whether a data-block is this file's own: neither linked nor a library override."""
    return not (data.library or data.override_library)
