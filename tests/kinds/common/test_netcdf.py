import numpy as np
import pytest
import xarray as xr

from chirpproc.reports import open_report, write_report
from support import ROOT


def assert_read_as_xarray_does(path):
    ours, theirs = open_report(path), xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    xr.testing.assert_identical(ours, theirs)
    for kind in ("data_vars", "coords"):
        assert [(name, one.dtype) for name, one in getattr(ours, kind).items()] == [
            (name, one.dtype) for name, one in getattr(theirs, kind).items()
        ]


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "reports").glob("*.nc")), ids=lambda path: path.stem)
def test_a_stored_report_is_read_as_xarray_reads_it(path):
    assert_read_as_xarray_does(path)


def test_every_type_of_variable_is_read_as_xarray_reads_it(tmp_path):
    variables = {
        "level": (("cut", "x"), [[1.0, np.nan], [np.inf, 9.969209968386869e36]]),
        "valid": ("x", [True, False]),
        "count": ("x", np.array([1, 255], np.uint8)),
        "label": ((), "45°"),
        "scalar": ((), 2.5),
        "none": ("empty", np.array([], float)),
        "no_names": ("empty", np.array([], str)),
    }
    coordinates = {"cut": ["E", "côté"], "x": ("x", [0.0, 1.0], {"units": "s"}), "file": ("cut", ["a", ""])}
    report = xr.Dataset(variables, coordinates, {"chirpproc_version": "0", "format_version": 1})
    write_report(report, tmp_path / "a.nc")
    assert_read_as_xarray_does(tmp_path / "a.nc")
    write_report(open_report(tmp_path / "a.nc"), tmp_path / "b.nc")
    xr.testing.assert_identical(open_report(tmp_path / "b.nc"), report)
