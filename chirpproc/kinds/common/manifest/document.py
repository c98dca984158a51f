"""Reading YAML as plain text values."""

import re
from pathlib import Path
from typing import Any

import yaml

from chirpproc.errors import InputError
from chirpproc.readers.common.files import read_text

MAXIMUM_BYTES = 2**20
_MAXIMUM_VALUES = 200_000
_MAXIMUM_DEPTH = 50
# A file name in double quotes, in which YAML would read the \t of a Windows path as a tab.
_QUOTED_PATH = re.compile(r'''(?<!description: )"[^"\n]{1,1000}\.[\w*]{1,10}"''')
_LONE_BACKSLASH = re.compile(r"(\\(?:[\\/]|u[\da-fA-F]{4}|x[A-Fa-f][\da-fA-F]))|\\")
_MERGE = "tag:yaml.org,2002:merge"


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
        place = f" in line {error.problem_mark.line + 1}" if error.problem_mark else ""
        mend = "Check the indentation and brackets, and put quotes around a pattern with {angle} or *"
        raise InputError(path, f"the YAML is broken{place}: {error.problem}", mend) from error
    except (yaml.YAMLError, RecursionError, ValueError, LookupError, AttributeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            path, "the file is not plain YAML", "Write it as the examples of `chirpproc init` are"
        ) from error


def _check_nodes(path: Path, root: yaml.Node) -> None:
    """Refuse a key given twice, which YAML would drop, and aliases that expand without bound."""
    waiting = [root]
    for _ in range(_MAXIMUM_VALUES):
        if not waiting:
            return
        node = waiting.pop()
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
