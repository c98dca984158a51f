import hashlib
import json
import shutil
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml

from chirpproc import InputError, __version__
from chirpproc.kinds.antenna.variables import VARIABLES
from chirpproc.reports import open_report, render_page, write_report


def test_a_report_has_the_designed_layout_and_its_provenance(processed):
    with xr.open_dataset(processed / "out" / "reflector-pair.nc") as report:
        assert set(report.variables) <= set(VARIABLES)
        for name in ("realized_gain", "realized_gain_uncertainty", "valid"):
            assert report[name].dims == ("capture", "frequency")
        assert report["impulse_response"].dims == ("capture", "time")
        assert report["valid"].dtype == bool
        assert "".join(report["plane"].values) == "EEEEEEEHHHHE"
        for variable in report.variables.values():
            assert variable.attrs["units"]
            assert variable.attrs["long_name"]
            assert not np.iscomplexobj(variable)
        attributes = report.attrs
    assert (attributes["kind"], attributes["verdict"], attributes["format_version"]) == ("antenna", "none", 1)
    assert attributes["chirpproc_version"] == __version__
    assert yaml.safe_load(attributes["manifest"])["received"][3]["angle"] == "-20 deg"
    files = (processed / "inbox" / "reflector-pair").glob("*.csv")
    assert json.loads(attributes["input_sha256"]) == {
        one.name: hashlib.sha256(one.read_bytes()).hexdigest() for one in files
    }


def test_the_page_is_drawn_from_the_netcdf_file_alone(processed, tmp_path):
    report = open_report(shutil.copy(processed / "out" / "against-reference.nc", tmp_path))
    assert render_page(report) == (processed / "out" / "against-reference.html").read_text(encoding="utf-8")


def test_a_report_of_a_later_format_is_refused(processed, tmp_path):
    report = open_report(processed / "out" / "against-reference.nc")
    write_report(report.assign_attrs(format_version=99), tmp_path / "later.nc")
    with pytest.raises(InputError, match="later version"):
        open_report(tmp_path / "later.nc")


def test_a_failed_write_leaves_the_old_report_and_nothing_else(processed, tmp_path):
    path = Path(shutil.copy(processed / "out" / "against-reference.nc", tmp_path))
    before = path.read_bytes()
    with pytest.raises(TypeError):
        write_report(open_report(path).assign_attrs(impossible={}), path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_a_report_that_another_process_has_open_is_replaced(processed, tmp_path):
    path = shutil.copy(processed / "out" / "against-reference.nc", tmp_path)
    # `input` would end a reader that has no standard error, as under a pytest worker on Windows.
    code = "import netCDF4, sys; file = netCDF4.Dataset(sys.argv[1]); print(flush=True); sys.stdin.read()"
    code += "; print(file.title)"
    with subprocess.Popen([sys.executable, "-c", code, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as reader:
        assert reader.stdout.readline()
        windows = sys.platform == "win32"  # which replaces no open file, and must leave it whole
        with pytest.raises(PermissionError, match="open in another program") if windows else nullcontext():
            write_report(open_report(path).assign_attrs(title="new"), path)
        assert reader.communicate()[0].strip() == b"against-reference"
    assert open_report(path).attrs["title"] == ("against-reference" if windows else "new")
