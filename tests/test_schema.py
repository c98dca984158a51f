import json
import re

import jsonschema
import pytest
import yaml

from chirpproc.manifests import load_manifest
from chirpproc.schema import manifest_schema
from support import ROOT, chirpproc

SCHEMA = manifest_schema()
CHECKER = jsonschema.Draft202012Validator(SCHEMA)
MANIFESTS = sorted([*(ROOT / "data").rglob("*.yaml"), *(ROOT / "configs").glob("*/*.yaml")])
GOOD = {"kind": "antenna", "name": 12, "method": "identical", "distance": "3m", "received": {"file": "a.s2p"}}


def faults(document):
    return [f"{error.json_path}: {error.message}" for error in CHECKER.iter_errors(document)]


def test_the_command_writes_a_valid_schema(tmp_path):
    assert chirpproc("schema", "--out", "manifest.json", cwd=tmp_path).returncode == 0
    written = json.loads((tmp_path / "manifest.json").read_text())
    jsonschema.Draft202012Validator.check_schema(written)
    assert written == json.loads(json.dumps(SCHEMA))


@pytest.mark.parametrize("path", MANIFESTS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_every_example_fits_as_written_and_as_a_report_records_it(path):
    assert faults(yaml.safe_load(path.read_text(encoding="utf-8"))) == []
    assert faults(yaml.safe_load(load_manifest(path).to_yaml())) == []


@pytest.mark.parametrize("page", sorted((ROOT / "docs" / "kinds").iterdir()), ids=lambda page: page.stem)
def test_the_manifest_on_a_kinds_page_fits(page):
    assert faults(yaml.safe_load(re.search(r"```yaml\n(.*?)```", page.read_text(encoding="utf-8"), re.S)[1])) == []


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"distance": 3}, "distance"),
        ({"distance": "3 GHz"}, "distance"),
        ({"method": "twin"}, "method"),
        ({"distanse": "3 m"}, "distanse"),
        ({"received": [{"file": "a.s2p", "angle": "3 m"}]}, "received"),
        ({"model": {"type": "lens", "diameter": "1 m", "f_over_d": 1}}, "model"),
        ({"kind": "aerial"}, "kind"),
    ],
)
def test_a_wrong_key_word_or_unit_does_not_fit(change, place):
    assert faults(GOOD) == []
    assert place in " ".join(faults(GOOD | change))
