import gzip
import json
import tracemalloc

import numpy as np
import pytest

from chirpproc.inspection import describe
from chirpproc.readers import read, select_trace
from chirpproc.readers.iq import captures
from exports import SAMPLES, save


def sigmf(folder, samples):
    samples.astype("<c8").tofile(folder / "pulse.sigmf-data")
    metadata = {"global": {"core:datatype": "cf32_le", "core:sample_rate": 1e6}, "captures": [{"core:frequency": 3e9}]}
    return save(folder, json.dumps(metadata), "pulse.sigmf-meta")


def test_captures_are_of_the_kind_iq(tmp_path):
    description = describe(sigmf(tmp_path, SAMPLES))
    assert (description["format"], description["kind"]) == ("sigmf", "iq")
    figures = {"points": 120, "x_first": 0, "x_last": 119e-6, "y_min": 0.9, "y_max": 1.1, "center_frequency": 3e9}
    assert {key: description["traces"][0][key] for key in figures} == pytest.approx(figures, rel=1e-6)
    np.save(tmp_path / "pulse.npy", SAMPLES)
    assert "no sample rate" in describe(tmp_path / "pulse.npy")["notes"][0]
    raw = save(tmp_path, (tmp_path / "pulse.sigmf-data").read_bytes(), "pulse.dat")
    for dataset in (read(tmp_path / "pulse.npy"), read(raw, format="cf32_le")):
        assert dataset.attrs["kind"] == "iq"
        np.testing.assert_allclose(select_trace(dataset, raw, None), SAMPLES, rtol=1e-6)


@pytest.mark.parametrize("named", ["meta", "data"])
def test_a_packed_sigmf_recording(tmp_path, named):
    sigmf(tmp_path, SAMPLES)
    for path in list(tmp_path.iterdir()):
        save(tmp_path, gzip.compress(path.read_bytes()), f"{path.name}.gz")
        path.unlink()
    np.testing.assert_allclose(read(tmp_path / f"pulse.sigmf-{named}.gz")["samples"], SAMPLES, rtol=1e-6)


def test_a_long_capture_stays_in_its_file(tmp_path, monkeypatch):
    monkeypatch.setattr(captures, "_LONGEST_LOADED", 2**16)
    samples = np.resize(SAMPLES, 2**21 + 1)
    samples[-1] = 5j
    path = sigmf(tmp_path, samples)
    np.save(tmp_path / "rows.npy", [samples.real[-(2**17) :], samples.imag[-(2**17) :]])
    np.testing.assert_array_equal(read(tmp_path / "rows.npy")["samples"], samples[-(2**17) :])
    tracemalloc.start()
    (trace,) = describe(path)["traces"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (trace["points"], trace["x_last"], trace["y_max"]) == (2**21 + 1, 2**21 / 1e6, 5)
    assert peak < 0.4 * (tmp_path / "pulse.sigmf-data").stat().st_size
