import re

import pytest
import yaml

from chirpproc.kinds import KINDS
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


@pytest.mark.parametrize("kind", sorted(page.stem for page in (ROOT / "docs" / "kinds").iterdir()))
def test_a_kinds_page_names_every_key_and_variable(kind):
    schema = KINDS[kind].manifest().model_json_schema()
    sections = (schema, *schema.get("$defs", {}).values())
    keys = {key for section in sections for key in section.get("properties", ())} - {"mode"}
    pages = [f"kinds/{kind}.md", "manifests.md", "formats.md", "masks.md", "reports.md", f"{kind}/*.md"]
    text = "".join(path.read_text(encoding="utf-8") for page in pages for path in (ROOT / "docs").glob(page))
    assert sorted(name for name in (*keys, *KINDS[kind].variables) if f"`{name}`" not in text) == []


@pytest.mark.parametrize("page", sorted((ROOT / "docs" / "kinds").iterdir()), ids=lambda page: page.stem)
def test_the_manifest_on_a_kinds_page_is_valid(page):
    document = yaml.load(blocks(page, "yaml")[0], yaml.BaseLoader)
    assert KINDS[page.stem].manifest().model_validate(document).kind == page.stem


def test_every_link_in_the_manual_leads_to_its_page_and_heading():
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        for name, normalization in re.findall(r"\]\(([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), (page, name)
            if normalization:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert normalization in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings], (
                    page,
                    normalization,
                )
