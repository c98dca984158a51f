"""Reading YAML as plain text values."""

from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError
from ..readers.text import read_text

MAXIMUM_BYTES = 2**20
_MAXIMUM_VALUES = 200_000
_MERGE = "tag:yaml.org,2002:merge"


class _Loader(yaml.SafeLoader):
    """Leaves every scalar but null as text, since YAML would read ``NO`` as false and ``010`` as eight."""


_Loader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if tag in (_MERGE, "tag:yaml.org,2002:null")]
    for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}


def read_document(path: Path) -> Any:
    """Return the file's YAML as dictionaries, lists and text."""
    text = read_text(path, MAXIMUM_BYTES).replace("\N{NO-BREAK SPACE}", " ").expandtabs(2)
    try:
        loader = _Loader(text)
        node = loader.get_single_node()
        if node is None:
            return None
        _check_nodes(path, node)
        return loader.construct_document(node)
    except yaml.MarkedYAMLError as error:
        place = f" in line {error.problem_mark.line + 1}" if error.problem_mark else ""
        mend = "Check the indentation and brackets, and put quotes around a pattern with {angle} or *"
        raise InputError(path, f"the YAML is broken{place}: {error.problem}", mend) from error
    except (yaml.YAMLError, RecursionError, ValueError) as error:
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
    raise InputError(path, f"the file expands to over {_MAXIMUM_VALUES} values", "Name a scan by a file pattern")
