import re
import shlex
import shutil

import pytest

from chirpproc.reports import open_report, warnings_of
from support import ROOT, chirpproc


@pytest.mark.parametrize(("page", "example"), [("antenna", "lens-pair"), ("radar", "radar")])
def test_a_tutorials_commands_lead_to_a_pass(tmp_path, page, example):
    text = (ROOT / "docs" / "tutorials" / f"{page}.md").read_text(encoding="utf-8")
    folder = tmp_path / "examples" / example
    shutil.copytree(ROOT / "data" / example, folder, ignore=shutil.ignore_patterns("*.yaml"))
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "yaml":
            (folder / "measurement.yaml").write_text(block, encoding="utf-8")
            continue
        for line in block.splitlines():
            if " init " not in line:  # data/ is what it writes
                result = chirpproc(*shlex.split(line)[1:], cwd=tmp_path, input="")
                assert result.returncode == 0, (line, result.stderr)
    report = open_report(tmp_path / "reports" / f"{example}.nc")
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
    assert len(next(tmp_path.glob("*.csv")).read_text().splitlines()) > 10
