import gzip
import json
import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from scipy.io import savemat

from chirpproc import InputError
from chirpproc.inspection import describe
from chirpproc.readers import read, select_trace, select_waveform
from chirpproc.readers.iq import captures
from exports import CODES, FREQUENCY, INTERVAL, LEVEL, TIME, VOLTS, binary, save
from exports.binary import SCOPES, written

SAMPLES = np.exp(1j * np.arange(120) ** 2 / 100) * (1 + VOLTS)


def check_waveform(path, channel=None, format=None, **options):
    dataset = read(path, **options)
    trace = select_waveform(dataset, path, channel)
    assert dataset.attrs == {"format": format or dataset.attrs["format"], "kind": "waveform", "notes": []}
    np.testing.assert_allclose(trace["time"], TIME, rtol=0, atol=1e-16)
    np.testing.assert_allclose(trace, VOLTS, rtol=0, atol=1e-7)


@pytest.mark.parametrize("name", SCOPES)
def test_a_scopes_file_is_known_by_its_content_and_refused_if_cut_off(tmp_path, name):
    format, content, channel = SCOPES[name]
    check_waveform(save(tmp_path, content, "shot.dat"), channel, format)
    check_waveform(save(tmp_path, gzip.compress(content), "shot.gz"), channel, format)
    with pytest.raises(InputError, match=r"cut\.gz: "):
        read(save(tmp_path, gzip.compress(content[:-40]), "cut.gz"))


def test_rohde_schwarz_pair(tmp_path):
    settings, samples = binary.rohde_schwarz()
    with pytest.raises(InputError, match="one is missing"):
        read(save(tmp_path, settings, "shot.bin"))
    check_waveform(save(tmp_path, gzip.compress(samples), "shot.Wfm.bin.gz"), 2, "rohde-schwarz-bin")
    check_waveform(tmp_path / "shot.bin")


def test_siglents_probe_factor_is_applied(tmp_path):
    dataset = read(save(tmp_path, binary.siglent(probe=10)))
    np.testing.assert_allclose(dataset["CH2"], VOLTS, atol=1e-7)
    assert "factor of 10" in dataset.attrs["notes"][0]


def test_codes_that_equal_a_line_end_are_kept(tmp_path):
    trace = read(save(tmp_path, binary.isf(np.array([1, 2, 13, 10]), "i1")))["CH2"]
    np.testing.assert_allclose(trace, [0.001, 0.002, 0.013, 0.010])


def test_samples_at_the_converters_limit_are_reported(tmp_path):
    dataset = read(save(tmp_path, binary.isf(np.minimum(2 * CODES, 127), "i1")))
    assert dataset["CH2"].over_range == np.count_nonzero(CODES >= 64)
    assert "over range" in dataset.attrs["notes"][0]


def test_nan_and_other_units_in_a_binary_file_are_not_taken_for_volts(tmp_path):
    with pytest.raises(InputError, match="NaN at sample 51"):
        read(save(tmp_path, binary.keysight([(b"1", 0, np.where(TIME[50] == TIME, np.nan, VOLTS))])))
    assert read(save(tmp_path, binary.wfm(unit=b"A")))["trace 1"].units == "A"


def test_tektronix_iq_keeps_q(tmp_path):
    dataset = read(save(tmp_path, binary.wfm(extras={"IQ_centerFrequency": 3e9, "IQ_span": 1.6e9})))
    assert (dataset.attrs["kind"], dataset["trace 1"].center_frequency) == ("iq", 3e9)
    np.testing.assert_allclose(dataset["trace 1"], VOLTS[::2] + 1j * VOLTS[1::2], atol=1e-12)
    np.testing.assert_allclose(dataset["time"], TIME[::2], atol=1e-18)


def test_keysight_hdf5(tmp_path):
    path = save(tmp_path, written(binary.keysight_hdf5), "shot.h5")
    check_waveform(path, "Channel 3 segment 2", "keysight-hdf5")


@pytest.mark.parametrize("version", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf_of_lab_data(tmp_path, version):
    path = tmp_path / "shot.nc"
    traces = {"received": (("channel", "t"), [VOLTS * 0, VOLTS * 1e3], {"units": "mV"})}
    packing = {"received": {"dtype": "i2", "scale_factor": 0.5, "add_offset": 3.0, "_FillValue": -999}}
    xr.Dataset(traces, {"t": ("t", TIME * 1e9, {"units": "ns"})}).to_netcdf(path, format=version, encoding=packing)
    check_waveform(path, 2, "netcdf")
    with pytest.raises(InputError, match="damaged, cut off"):
        describe(save(tmp_path, path.read_bytes()[:-100], "cut.nc"))


def test_a_spectrum_saved_by_xarray_keeps_its_attributes(tmp_path):
    attributes = {"units": "dBm", "resolution_bandwidth": 3e4, "detector": "rms"}
    spectrum = xr.Dataset(
        {"level": ("frequency", LEVEL, attributes)}, {"frequency": ("frequency", FREQUENCY, {"units": "Hz"})}
    )
    spectrum.to_netcdf(tmp_path / "trace.nc")
    description = describe(tmp_path / "trace.nc")
    assert description["kind"] == "spectrum"
    assert [description["traces"][0][key] for key in ("unit", "resolution_bandwidth", "detector")] == [
        "dBm",
        3e4,
        "rms",
    ]


@pytest.mark.parametrize("labels", [["CH3", "CH1"], [3, 1]])
def test_netcdf_channels_are_picked_by_their_coordinate(tmp_path, labels):
    coordinates = {"channel": labels, "time": ("time", TIME, {"units": "s"})}
    xr.Dataset({"v": (("channel", "time"), [-VOLTS, VOLTS], {"units": "V"})}, coordinates).to_netcdf(tmp_path / "a.nc")
    np.testing.assert_array_equal(select_trace(read(tmp_path / "a.nc"), tmp_path, 1), VOLTS)


def test_hdf5_cannot_reach_other_files(tmp_path):
    import h5py

    VOLTS.tofile(tmp_path / "other")
    with h5py.File(tmp_path / "shot.h5", "w") as file:
        file.create_dataset("volts", (120,), float, external=[(str(tmp_path / "other"), 0, 960)])
    with pytest.raises(InputError, match="kept in other files"):
        read(tmp_path / "shot.h5", sample_interval=INTERVAL)


KEYSIGHT = {"Data": CODES.astype("i2"), "XInc": INTERVAL, "XOrg": TIME[0], "YInc": 1e-3, "YOrg": 0.0, "YUnits": "Volt"}


@pytest.mark.parametrize(
    ("arrays", "version", "channel", "options"),
    [
        ({"v": VOLTS, "t": TIME, "note": "shot 4"}, "5", None, {"time_unit": "s", "voltage_unit": "V"}),
        ({"A": -VOLTS, "B": VOLTS, "Tstart": TIME[0], "Tinterval": INTERVAL, "Length": 120}, "4", "B", {}),
        ({"Channel_2": KEYSIGHT, "Frame": {"Model": "DSO"}}, "5", 2, {}),
    ],
    ids=["plain", "picoscope", "keysight"],
)
def test_matlab(tmp_path, arrays, version, channel, options):
    savemat(tmp_path / "shot.mat", arrays, format=version, do_compression=True)
    check_waveform(tmp_path / "shot.mat", channel, "matlab", **options)


def test_matlab_7_3(tmp_path):
    import h5py

    with h5py.File(tmp_path / "shot.mat", "w", userblock_size=512) as file:
        file["time_ns"], file["volts"] = [TIME * 1e9], [VOLTS]
    path = save(tmp_path, b"MATLAB 7.3 MAT-file".ljust(512) + (tmp_path / "shot.mat").read_bytes()[512:], "shot.mat")
    check_waveform(path, format="matlab")


def test_numpy_tables(tmp_path):
    units = {"time_unit": "s", "voltage_unit": "V"}
    for table in (np.array([TIME, VOLTS]), np.array([TIME, VOLTS]).T, np.rec.fromarrays([VOLTS, TIME], names="y,time")):
        np.save(tmp_path / "shot.npy", table)
        check_waveform(tmp_path / "shot.npy", format="numpy", **units)
        assert describe(tmp_path / "shot.npy")["kind"] == "waveform"
    np.savez_compressed(tmp_path / "shot.npz", signal_mV=VOLTS * 1e3, time_ns=TIME * 1e9)
    check_waveform(tmp_path / "shot.npz")
    np.savez(tmp_path / "pair.npz", frequency_hz=FREQUENCY[1:], S21=SAMPLES)
    network = read(tmp_path / "pair.npz")
    assert network.attrs["kind"] == "network"
    np.testing.assert_array_equal(network["S21"], SAMPLES)


def test_samples_without_times_ask_for_the_interval(tmp_path):
    np.save(tmp_path / "shot.npy", VOLTS)
    for path in (tmp_path / "shot.npy", save(tmp_path, "\n".join(map(str, VOLTS)) + "\n")):
        with pytest.raises(InputError, match="Set sample_interval"):
            read(path)
        dataset = read(path, sample_interval=INTERVAL)
        np.testing.assert_allclose(dataset["time"], TIME - TIME[0], atol=1e-18)
        np.testing.assert_allclose(dataset["trace 1"], VOLTS)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_no_file_can_run_code(tmp_path):
    trap = Trap(tmp_path / "sprung")
    np.save(tmp_path / "a.npy", np.array([trap] * 20))
    np.savez(tmp_path / "a.npz", time=np.array([trap] * 20))
    for path in (
        tmp_path / "a.npy",
        tmp_path / "a.npz",
        *(save(tmp_path, pickle.dumps(trap), f"a.{end}") for end in ("mat", "s2p")),
    ):
        with pytest.raises(InputError):
            read(path)
    assert not trap.path.exists()


def test_a_workbook(tmp_path):
    table = [["Shot 4"], [], [None, "Time", "Signal", "Remark"], [None, "ns", "mV"]]
    table += [[None, time * 1e9, int(code)] for time, code in zip(TIME, CODES, strict=True)]
    table[50].append("peak")
    check_waveform(save(tmp_path, written(lambda file: binary.workbook(file, {"Data": table})), "a.xlsx"))
    path = save(tmp_path, written(lambda file: binary.workbook(file, {"Old": table[:60], "New": table})), "b.xlsx")
    with pytest.raises(InputError, match="Set `sheet` to one of 'Sheet', 'Old', 'New'"):
        read(path)
    check_waveform(path, sheet="new")
    check_waveform(path, sheet="3")
    table[60][2] = "=1+1"
    with pytest.raises(InputError, match="line 61, column 3 is empty"):
        read(save(tmp_path, written(lambda file: binary.workbook(file, {"Data": table})), "c.xlsx"))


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


def test_common_files_load_without_heavy_libraries(tmp_path):
    paths = [save(tmp_path, binary.SCOPES[name][1], name) for name in ("isf", "wfm", "keysight", "lecroy")]
    paths.append(save(tmp_path, "t (s),v (V)\n0,1\n1,2\n"))
    program = "import sys, chirpproc.inspection as i; [*map(i.describe, sys.argv[1:])]; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program, *paths], capture_output=True, text=True, check=True).stdout
    assert {"matplotlib", "RigolWFM", "skrf", "h5py", "openpyxl", "scipy.signal"}.isdisjoint(loaded.split())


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
