import re

from chirpproc.manifests.antenna import AntennaManifest
from support import ROOT


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_python_examples_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for block in blocks("python.md", "python"):
        exec(block, {})
        promised = re.findall(r"^print\(.*\)  # (.*)$", block, re.MULTILINE)
        assert promised
        assert capsys.readouterr().out.splitlines() == promised


def test_the_manifest_page_names_every_key():
    schema = AntennaManifest.model_json_schema()
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]} - {"mode"}
    page = (ROOT / "docs" / "manifests.md").read_text(encoding="utf-8")
    assert sorted(key for key in keys if f"`{key}`" not in page) == []
