"""The rows of a Touchstone file or CITIfile, whatever a spreadsheet made of them."""

import re

# Two numbers with something other than a comma between them.
_APART = re.compile(r"\d[ \t;]+[-+]?\d")
_NUMBERS = re.compile(r"^[ \t;]*[-+\d][-+.,;\deE \t]*$", re.MULTILINE)


def plain_rows(text: str) -> list[list[str]]:
    """Return the words of each line that has any before its ``!``, with decimal points in its numbers."""
    text = re.sub(r"![^\n]*", "", text).replace('"', "").replace("−", "-")
    if "," in text:
        numbers = "\n".join(line.strip(" \t;,") for line in _NUMBERS.findall(text[:200_000]))
        text = text.replace(",", "." if "." not in numbers and _APART.search(numbers) else " ")
    return [row for line in text.replace(";", " ").split("\n") if (row := line.split())]
