import numpy as np
import pytest
import xarray as xr
from scipy.io import savemat

from chirpproc import InputError
from chirpproc.inspection import describe
from chirpproc.readers import read, select_trace
from exports import CODES, FREQUENCY, INTERVAL, LEVEL, SAMPLES, TIME, VOLTS, save
from exports.checks import check_waveform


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
