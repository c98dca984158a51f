import json
import pickle
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
import xarray as xr
import yaml

from chirpproc import InputError
from chirpproc.analyses import analyse as analyse_with_provenance
from chirpproc.analyses.sweep import analyse
from chirpproc.kinds.sweep import analysis
from chirpproc.kinds.sweep.points import PointBatches
from chirpproc.manifests import load_manifest
from chirpproc.reports import open_report, render_page, warnings_of, write_report
from support import C, write_manifest

ARRAY = {"elements": 133, "spacing": "1.5 cm", "carrier": "10 GHz", "pulse_width": "0.1 us", "steering": "phase"}
GRID = {
    "scan_angle": ["10 deg", "19 deg", "60 deg"],
    "chirp_bandwidth": {"start": "100 MHz", "stop": "700 MHz", "count": 7},
}
# A quarter of these fail in each of two ways.
ROUGH = {
    "scan_angle": {"start": "0 deg", "stop": "110 deg", "step": "10 deg"},
    "chirp_bandwidth": ["100 MHz", "400 MHz", "1 GHz", "25 GHz"],
    "steering": ["phase", "time-delay"],
}


def manifest(folder, grid=GRID, figures=("peak_loss", "applicability_factor"), **keys):
    fixed = ARRAY | {"scan_angle": "30 deg", "chirp_bandwidth": "400 MHz"}
    document = {"kind": "sweep", "name": "scan-loss", "model": "phased-array", "grid": grid}
    document |= {"fixed": {key: value for key, value in fixed.items() if key not in grid}}
    return load_manifest(write_manifest(folder, document | ({"figures": list(figures)} if figures else {}) | keys))


def never(work, batches):
    raise AssertionError("the mapper was called")


def test_the_designed_manifest_gives_the_papers_losses_on_labelled_axes(tmp_path):
    write_report(analyse_with_provenance(manifest(tmp_path, figures=None)), tmp_path / "report.nc")
    report = open_report(tmp_path / "report.nc")
    assert dict(report.sizes) == {"scan_angle": 3, "chirp_bandwidth": 7}
    assert report["peak_loss"].dims == ("scan_angle", "chirp_bandwidth")
    assert report["chirp_bandwidth"].values.tolist() == [1e8 * n for n in range(1, 8)]
    assert [report[name].attrs["units"] for name in (*report.dims, "peak_loss")] == ["degree", "Hz", "dB"]
    # The paper's c is 3e8 m/s.
    np.testing.assert_allclose(report["peak_loss"].sel(chirp_bandwidth=4e8), [0.527, 1.715, 8.042], atol=0.007)
    assert all(report[name].notnull().all() for name in report.data_vars)
    assert (report.attrs["best_figure"], report.attrs["best_index"].tolist()) == ("peak_loss", [0, 0])
    assert "at scan_angle 10 deg, chirp_bandwidth 100 MHz" in report.attrs["summary"]
    assert warnings_of(report.attrs) == []


@pytest.mark.parametrize(
    ("key", "entry", "values"),
    [
        ("pulse_width", ["0.1 us", "3 us", "20 ns"], [2e-8, 1e-7, 3e-6]),
        ("pulse_width", {"start": "10 ns", "stop": "10 us", "count": 4, "scale": "log"}, [1e-8, 1e-7, 1e-6, 1e-5]),
        ("scan_angle", {"start": "0.3 deg", "stop": "-0.25 deg", "step": "0.1 deg"}, [0.3, 0.2, 0.1, 0, -0.1, -0.2]),
        ("scan_angle", ["20 deg", "10 deg"], [20, 10]),
        ("scan_angle", "20 deg", [20]),
        ("elements", {"start": 2, "stop": 16, "count": 8, "scale": "log"}, [2, 3, 4, 5, 7, 9, 12, 16]),
        ("elements", {"start": 2, "stop": 4, "count": 9}, [2, 3, 4]),
        ("taper", ["taylor", "hann"], ["taylor", "hann"]),
    ],
)
def test_a_grid_is_a_list_or_a_range_and_survives_being_resolved(tmp_path, key, entry, values):
    first = manifest(tmp_path, {key: entry})
    assert analyse(first)[key].values.tolist() == values
    again = load_manifest(write_manifest(tmp_path, yaml.safe_load(first.to_yaml())))
    assert (again.axes, again.to_yaml()) == (first.axes, first.to_yaml())
    assert pickle.loads(pickle.dumps(first)).axes == first.axes


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": "array"}, "not a model; use one of .*phased-array"),
        ({"grid": {}}, "`grid`"),
        ({"grid": {"scan_angel": ["1 deg"]}}, "unknown key `scan_angel`.*nearest is `scan_angle`"),
        ({"grid": {"scan_angle": [10, 20]}}, "`grid.scan_angle`: '10' has no unit"),
        ({"grid": {"scan_angle": ["1 GHz"]}}, "not a unit of angle"),
        ({"grid": {"scan_angle": []}}, "give a list"),
        ({"grid": {"scan_angle": ["1 deg", "1.0 deg"]}}, "listed twice"),
        ({"grid": {"scan_angle": ["95 deg"]}}, "must be less than 90 deg"),
        ({"grid": {"scan_angle": [["1 deg"]]}}, "one number or word"),
        ({"grid": {"scan_angle": {"start": "1 deg", "stop": "2 deg"}}}, "either `count` or `step`"),
        ({"grid": {"scan_angle": {"start": "1 deg", "stop": "2 deg", "cout": 3}}}, "nearest is `count`"),
        ({"grid": {"scan_angle": {"start": "1 deg", "stop": "2 deg", "count": 1}}}, "2 or more"),
        ({"grid": {"scan_angle": {"start": "1 deg", "stop": "2 deg", "step": "0 deg"}}}, "cannot be zero"),
        ({"grid": {"scan_angle": {"start": "0 deg", "stop": "2 deg", "count": 3, "scale": "log"}}}, "above zero"),
        ({"grid": {"steering": ["phase", "delay"]}}, "'delay' must be 'phase'"),
        ({"grid": {"steering": {"start": 1, "stop": 2, "count": 2}}}, "takes words"),
        ({"grid": {"elements": [3.5]}}, "whole number"),
        ({"fixed": ARRAY | {"scan_angle": "1 deg"}}, "both `fixed` and `grid`"),
        ({"fixed": {"elements": 133}}, "`spacing` is missing"),
        ({"figures": ["peak_los"]}, "nearest is `peak_loss`"),
        ({"minimize": "peak_loss", "maximize": "beamwidth"}, "not both"),
    ],
)
def test_a_faulty_sweep_is_refused_with_its_mend(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        manifest(tmp_path, **keys)


def test_an_oversized_grid_is_refused_before_any_value_is_made(tmp_path):
    grid = GRID | {"spacing": {"start": "1 cm", "stop": "2 cm", "count": 10**15}}
    with pytest.raises(InputError, match=r"21,000,000,000,000,000 points \(3 x 7 x 10+\), and the limit is 1,000,000"):
        manifest(tmp_path, grid)


def test_a_failing_point_is_nan_with_its_reason_and_the_rest_go_on(tmp_path):
    report = analyse(manifest(tmp_path, ROUGH, maximize="applicability_factor"))
    reasons = np.array(["", *json.loads(report.attrs["failure_reasons"])])[report["failure"].values]
    assert all("less than 90 deg" in reason for reason in reasons[9:].flat)
    assert all("through zero frequency" in reason for reason in reasons[:9, 3].flat)
    np.testing.assert_array_equal(report["peak_loss"].isnull(), reasons != "")
    good = report["applicability_factor"][:9, :3]
    expected = 1.98 * np.sin(np.radians(good["scan_angle"])) * good["chirp_bandwidth"] / (2 * C)
    np.testing.assert_allclose(good, expected.broadcast_like(good))
    assert report.attrs["best_index"].tolist() == [8, 2, 0]
    assert "42 failed" in report.attrs["summary"]
    assert warnings_of(report.attrs)[0].startswith("No result at 24 of 96 points, first at scan_angle 90 deg")


def test_a_sweep_without_one_good_point_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"every point fails.*needs `subarray_elements`"):
        analyse(manifest(tmp_path, {"steering": ["subarray"], "elements": [8, 9]}))


def test_a_key_that_changes_nothing_is_pointed_out(tmp_path):
    (warning,) = warnings_of(analyse(manifest(tmp_path, GRID | {"subarray_elements": [7, 19]})).attrs)
    assert "No figure changes with `subarray_elements`" in warning


def test_the_result_does_not_depend_on_batches_order_repeats_or_process(tmp_path):
    rough = manifest(tmp_path, ROUGH, figures=["peak_loss", "beamwidth", "time_width"])
    here = analyse(rough, mapper=never)

    def jumbled(work, batches):
        return map(work, [range(5, 50), *batches[::-1], batches[-1]])

    xr.testing.assert_identical(analyse(rough, mapper=jumbled, force_mapper=True), here)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        xr.testing.assert_identical(analyse(rough, mapper=pool.map, force_mapper=True), here)
    with pytest.raises(RuntimeError, match="no result for 2 of 96"):
        analyse(rough, mapper=lambda work, batches: map(work, batches[1:]), force_mapper=True)


def test_the_mapper_is_called_once_when_the_rest_would_outlast_a_clusters_start(tmp_path, monkeypatch):
    clock, calls, evaluate = [0.0], [], PointBatches.__call__

    def slow(work, batch):
        clock[0] += 0.1 * len(batch)
        return evaluate(work, batch)

    def mapper(work, batches):
        calls.append(batches)
        return map(work, batches)

    monkeypatch.setattr(PointBatches, "__call__", slow)
    monkeypatch.setattr(analysis, "time", type(time)("time"))
    analysis.time.perf_counter = lambda: clock[0]
    analyse(manifest(tmp_path), mapper=never)
    analyse(manifest(tmp_path, GRID | {"elements": {"start": 11, "stop": 50, "step": 1}}), mapper=mapper)
    (batches,) = calls
    assert 0 < batches[0].start < 10
    assert [point for batch in batches for point in batch] == list(range(batches[0].start, 840))
    assert 1 < len(batches[0]) <= 5


def interrupted(sweep, state, after):
    closed = []

    def mapper(work, batches):
        try:
            yield from map(work, batches[::-1])
        finally:
            closed.append(True)

    def stop(done, total):
        if done >= after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analyse(sweep, mapper=mapper, force_mapper=True, state=state, progress=stop)
    assert closed


def counts(sweep, state):
    seen = []
    report = analyse(sweep, state=state, progress=lambda done, total: seen.append((done, total)))
    assert seen == sorted(set(seen))
    assert seen[-1] == (report["failure"].size,) * 2
    return seen[0][0], report


def test_an_interrupted_sweep_resumes_and_does_damaged_batches_again(tmp_path):
    rough, state = manifest(tmp_path, ROUGH), tmp_path / "state"
    interrupted(rough, state, 40)
    one, other, *_ = sorted(state.glob("*/*.npz"))
    one.write_bytes(one.read_bytes()[:-30])
    with np.load(other) as stored:
        later = dict(stored) | {"format": 2}
    np.savez(other, **later)
    resumed, report = counts(rough, state)
    assert resumed == 36
    xr.testing.assert_identical(report, analyse(rough))
    xr.testing.assert_identical(analyse(rough, state=state, mapper=never, force_mapper=True), report)


def test_stored_batches_serve_no_other_manifest_or_version(tmp_path, monkeypatch):
    state = tmp_path / "state"
    counts(manifest(tmp_path), state)
    assert counts(manifest(tmp_path, description="the same numbers"), state)[0] == 21
    assert counts(manifest(tmp_path, fixed=ARRAY | {"elements": 132}), state)[0] == 0
    assert counts(manifest(tmp_path, dict(reversed(GRID.items()))), state)[0] == 0
    assert counts(manifest(tmp_path, figures=["applicability_factor", "peak_loss"]), state)[0] == 0
    monkeypatch.setattr("chirpproc.kinds.sweep.state.__version__", "99")
    assert counts(manifest(tmp_path), state)[0] == 0


def test_a_state_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "state").write_text("a file")
    with pytest.raises(InputError, match="cannot be kept here"):
        analyse(manifest(tmp_path), state=tmp_path / "state")


def test_memory_is_little_more_than_the_result(tmp_path):
    grid = {
        "scan_angle": {"start": "0 deg", "stop": "60 deg", "count": 100},
        "chirp_bandwidth": {"start": "1 MHz", "stop": "1 GHz", "count": 200},
    }
    large = manifest(tmp_path, grid, figures=["applicability_factor"])
    tracemalloc.start()
    report = analyse(large)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert report["applicability_factor"].notnull().all()
    assert most < 1e6 + 50 * 20_000


@pytest.mark.parametrize(
    ("grid", "plots"),
    [
        ({"scan_angle": ["0 deg"]}, 0),
        ({"taper": ["hann", "cosine"]}, 1),
        (GRID, 2),
        (ROUGH | {"pulse_width": {"start": "10 ns", "stop": "1 us", "count": 8, "scale": "log"}}, 4),
    ],
)
def test_any_shape_of_grid_has_a_page(tmp_path, grid, plots):
    write_report(analyse_with_provenance(manifest(tmp_path, grid)), tmp_path / "report.nc")
    page = render_page(open_report(tmp_path / "report.nc"))
    assert page.count("<img") == plots
    assert "Best point" in page
    assert ("Failed points" in page) == ("steering" in grid)
