"""The ways in which people and programs save a text again."""

import bz2
import csv
import gzip
import io


def in_german(text):
    return text if ";" in text else text.replace(",", ";").replace(".", ",")


def padded(text):
    """As a spreadsheet saves it: every row as wide as the widest."""
    mark = ";" if ";" in text else ","
    width = max(line.count(mark) for line in text.splitlines())
    return "".join(line + mark * (width - line.count(mark)) + "\n" for line in text.splitlines())


def quoted(text):
    mark = ";" if ";" in text else ","
    return "".join('"' + line.replace(mark, f'"{mark}"') + '"\n' for line in text.replace("\0", "").splitlines())


SAVINGS = {
    "as exported": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text": lambda text: text.replace(";" if ";" in text else ",", "\t").encode("utf-16"),
    "german": lambda text: in_german(text).encode("cp1252"),
    "padded": padded,
    "quoted": quoted,
    "upper case": str.upper,
    "lower case": str.lower,
    "trailing separator": lambda text: text.replace("\n", ";\n" if ";" in text else ",\n"),
    "blank rows": lambda text: text.replace("\n", "\n\n"),
    "title": lambda text: "Range 2 at 20 °C\n\n" + text,
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
}


def by_a_spreadsheet(text, delimiter, decimal="."):
    """Return the cells, which may hold the delimiter themselves, as a spreadsheet of some country saves them."""
    own = next(one for one in "\t;," if one in text)
    table = [[cell.strip() for cell in row] for row in csv.reader(text.splitlines(), delimiter=own)]
    numbers = [
        [cell.replace(".", decimal) if cell[-1:].isdigit() and cell[0] in "-0123456789" else cell for cell in row]
        for row in table
    ]
    saved, width = io.StringIO(), max(map(len, table))
    csv.writer(saved, delimiter=delimiter).writerows(row + [""] * (width - len(row)) for row in numbers)
    return saved.getvalue()
