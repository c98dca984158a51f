"""Reading YAML as plain text values."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from chirpproc.errors import InputError
from chirpproc.readers.common.files import read_text
from chirpproc.units import split_quantity

MAXIMUM_BYTES = 2**20
_MAXIMUM_VALUES = 200_000
_MAXIMUM_DEPTH = 50
_MOST_SLIPS = 20
# A file name in double quotes, in which YAML would read the \t of a Windows path as a tab.
_QUOTED_PATH = re.compile(r'''(?<!description: )"[^"\n]{1,1000}\.[\w*]{1,10}"''')
_LONE_BACKSLASH = re.compile(r"(\\(?:[\\/]|u[\da-fA-F]{4}|x[A-Fa-f][\da-fA-F]))|\\")
_MERGE = "tag:yaml.org,2002:merge"


_NO_SPACE = re.compile(r"\s*(?:- +)?([a-z_]+):([^\s/\\].*)")
_SECOND_COLON = re.compile(r"""\s*(?:- +)?(\w+): +([^\s"'{\[#][^#]*:(?: .*)?)""")
_UNQUOTED_PATTERN = re.compile(r"""(?<!["'])\S*(?:\{angle\}|\*)""")
_DECIMALS_WITH_UNIT = re.compile(r"\d+(?:[eE][-+]?\d+)? ?[a-zA-Z°µ%][\w/]*")
_NUMBER_SIGN = re.compile(r" #\d[^\n]{0,40}")


class _CutText(str):
    """A value that YAML ended at what may have been meant as its ``rest``, such as the #2 of ``horn #2``."""

    rest: str


class _TooLargeError(Exception):
    pass


class _Loader(yaml.SafeLoader):
    """Leaves every scalar but null as text, since YAML would read ``NO`` as false and ``010`` as eight."""

    depth = 0
    values = 0

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        self.depth += 1
        self.values += 1
        if self.depth > _MAXIMUM_DEPTH or self.values > _MAXIMUM_VALUES:
            raise _TooLargeError
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node

    def construct_text(self, node: yaml.ScalarNode) -> str:
        mark = node.end_mark
        found = None if node.style or mark.buffer is None else _NUMBER_SIGN.match(mark.buffer, mark.pointer)
        if not found or split_quantity(node.value):
            return str(node.value)
        text = _CutText(node.value)
        text.rest = found[0].strip("\0\r ")
        return text


_Loader.add_constructor("tag:yaml.org,2002:str", _Loader.construct_text)
_Loader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if tag in (_MERGE, "tag:yaml.org,2002:null")]
    for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}


def is_manifest_name(name: str) -> bool:
    return name.lower().endswith((".yaml", ".yml"))


def read_document(path: Path) -> Any:
    """Return the file's YAML as dictionaries, lists and text."""
    text = read_text(path, MAXIMUM_BYTES).replace("\N{NO-BREAK SPACE}", " ").expandtabs(2)
    text = _QUOTED_PATH.sub(lambda name: _LONE_BACKSLASH.sub(lambda found: found[1] or "/", name[0]), text)
    try:
        loader = _Loader(text)
        node = loader.get_single_node()
        if node is None:
            return None
        _check_nodes(path, node)
        return loader.construct_document(node)
    except _TooLargeError:
        cause = (
            f"the file is not plain YAML: it nests over {_MAXIMUM_DEPTH} deep, or expands to over "
            f"{_MAXIMUM_VALUES} values"
        )
        raise InputError(path, cause, "Name a scan by a file pattern") from None
    except yaml.MarkedYAMLError as error:
        raise _broken(path, text, error) from error
    except (yaml.YAMLError, RecursionError, ValueError, LookupError, AttributeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            path, "the file is not plain YAML", "Write it as the examples of `chirpproc init` are"
        ) from error


def cut_values(document: object) -> list[str]:
    """Return a warning for each of a document's own values that a number sign has cut short."""
    return [
        f"`{key}` is read as {str(value)!r}, since YAML takes {value.rest!r} for a comment. "
        f'To keep it, write {key}: "{value} {value.rest}".'
        for key, value in _values(document)
        if isinstance(value, _CutText)
    ]


def _values(document: object, key: object = "") -> Iterator[tuple[object, object]]:
    if isinstance(document, dict):
        for inner, value in document.items():
            yield from _values(value, inner)
    elif isinstance(document, list):
        for value in document:
            yield from _values(value, key)
    else:
        yield key, document


def _broken(path: Path, text: str, error: yaml.MarkedYAMLError) -> InputError:
    """Name the slips that YAML blames on another line or another cause, all at once."""
    slips, block_indent = [], None
    for number, line in enumerate(text.splitlines(), 1):
        indent = len(line) - len(line.lstrip())
        if block_indent is not None and (indent > block_indent or not line.strip()):
            continue
        block_indent = indent if re.search(r": +[|>][-+]?\s*$", line) else None
        if found := _NO_SPACE.fullmatch(line):
            slips.append(f"line {number} needs a space after its colon, as in `{found[1]}: {found[2][:40]}`")
        elif found := _SECOND_COLON.fullmatch(line):
            slips.append(f'line {number} has a second colon, so its text needs quotes: `{found[1]}: "{found[2][:60]}"`')
    if slips:
        return InputError(path, "the YAML is broken: " + " | ".join(slips[:_MOST_SLIPS]), "Correct the manifest")
    mark = error.problem_mark
    line = text.split("\n")[mark.line] if mark and mark.line <= text.count("\n") else ""
    mend = "Check the indentation, brackets and quotes there and in the line above"
    if _UNQUOTED_PATTERN.search(line[:1000]):
        mend = "Put quotes around a pattern with {angle} or *"
    return InputError(path, f"the YAML is broken{f' in line {mark.line + 1}' if mark else ''}: {error.problem}", mend)


def _slips_in_braces(node: yaml.Node) -> Iterator[str]:
    """Inside braces and brackets a decimal comma ends the value, and a colon needs its space."""
    if not getattr(node, "flow_style", False):
        return
    is_mapping = isinstance(node, yaml.MappingNode)
    parts = [part for pair in node.value for part in pair] if is_mapping else node.value
    bare_keys = {key for key, value in node.value if not value.value} if is_mapping else set()
    for before, part in pairwise([None, *parts]):
        if not isinstance(part, yaml.ScalarNode) or part.style:
            continue
        line = part.start_mark.line + 1
        is_bare_key = part in bare_keys
        if is_bare_key and (found := _NO_SPACE.fullmatch(part.value)):
            yield f"line {line} needs a space after its colon, as in `{found[1]}: {found[2][:40]}`"
        elif (
            isinstance(before, yaml.ScalarNode)
            and before.end_mark.index + 1 == part.start_mark.index
            and re.fullmatch(r"[-+]?\d+", before.value)
            and (_DECIMALS_WITH_UNIT.fullmatch(part.value) or (is_bare_key and part.value.isdigit()))
        ):
            whole, rest = before.value, part.value
            yield f"line {line} has a decimal comma in `{whole},{rest}`; write it with a point, as `{whole}.{rest}`"


def _check_nodes(path: Path, root: yaml.Node) -> None:
    """Refuse what YAML would misread, such as a key given twice, and aliases that expand without bound."""
    waiting = [root]
    slips: list[str] = []
    for _ in range(_MAXIMUM_VALUES):
        if not waiting and slips:
            raise InputError(path, " | ".join(sorted(set(slips))[:_MOST_SLIPS]), "Correct the manifest")
        if not waiting:
            return
        node = waiting.pop()
        slips += _slips_in_braces(node)
        if isinstance(node, yaml.SequenceNode):
            waiting += node.value
        elif isinstance(node, yaml.MappingNode):
            seen = set()
            for key, value in node.value:
                if isinstance(key, yaml.ScalarNode):
                    if key.value in seen:
                        cause = f"the key {key.value!r} is given twice (line {key.start_mark.line + 1})"
                        raise InputError(path, cause, "Keep one")
                    seen.add(key.value)
                waiting += [key, value]
        if len(waiting) > _MAXIMUM_VALUES:
            break
    raise _TooLargeError
