"""Text from files and their names, made harmless to print."""

from __future__ import annotations

import re

# Controls but for the tab, marks that reorder a line, and bytes of a path that are not UTF-8.
_UNSAFE = "[\0-\b\n-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"


def safe(text: str) -> str:
    """As one line that cannot steer a terminal."""

    def escape(found: re.Match[str]) -> str:
        is_byte = "\udc80" <= found[0] <= "\udcff"
        return f"\\x{ord(found[0]) - 0xDC00:02x}" if is_byte else ascii(found[0])[1:-1]

    return text if text.isprintable() else re.sub(_UNSAFE, escape, text)
