"""Users' text on pages and in plots."""

import re

# XML allows none of these, and a picture that holds one is not drawn. The last ones would reorder the text around them.
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff\u202a-\u202e\u2066-\u2069]")


def visible(text: str) -> str:
    r"""Return the text with each control character spelled out, as in ``\x1b``."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)
