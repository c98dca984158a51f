"""Files of each family, named in a manifest, give the report that the plain table gives."""

import gzip

import numpy as np
import pytest
import xarray as xr
from radars import CARRIER, PULSE, RSEC_D, emission, trace
from scipy.io import savemat

from chirpproc import InputError
from chirpproc.analyses import analyse
from exports import binary, rows, save
from support import Range


def in_workbook(*columns):
    return binary.written(lambda file: binary.workbook(file, dict.fromkeys("AB", np.array(columns).T.tolist())))


def test_a_received_waveform(tmp_path):
    time, volts = Range().received()
    expected = analyse(Range().write(tmp_path))["realized_gain"]
    both = rows("{:.17g},0,{:.17g}", time, volts)
    savemat(tmp_path / "a.mat", {"A": 1e3 * volts})
    np.save(tmp_path / "a.npy", [1e9 * time, volts])
    xr.Dataset({"v": ("t", volts, {"units": "V"})}, {"t": ("t", time, {"units": "s"})}).to_netcdf(tmp_path / "a.nc")
    save(tmp_path, gzip.compress(f"x-axis,1,4\nsecond,Volt,Volt\n{both}".encode()), "a.gz")
    save(tmp_path, in_workbook(time, volts), "a.xlsx")
    entries = [
        {"file": "a.gz", "channel": 4, "format": "keysight-csv"},
        {"file": "a.xlsx", "sheet": "B"},
        {"file": "a.npy", "time_unit": "ns"},
        {"file": "a.nc"},
        {"file": "a.mat", "sample_interval": f"{time[1] - time[0]} s", "voltage_unit": "mV"},
    ]
    for entry in entries:
        if needed := next((key for key in entry if key != "file"), None):
            with pytest.raises(InputError, match=needed):
                analyse(Range().write(tmp_path, received=[{"file": entry["file"]}]))
        gain = analyse(Range().write(tmp_path, received=[entry]))["realized_gain"]
        band = {"frequency": np.linspace(1e9, 10e9, 10)}
        np.testing.assert_allclose(gain.interp(band), expected.interp(band), atol=0.01, err_msg=entry["file"])


def test_an_analysers_trace(tmp_path):
    offset, level = trace()
    frequency = CARRIER + offset
    header = "Type;FSV;\nRBW;30000;Hz\ny-Unit;dBm;\n"
    blocks = (
        f"TRACE {number}:\nDetector;MAX PEAK;\nValues;{level.size};\n" + rows("{};{}", frequency, values)
        for number, values in ((1, level[::-1] / 2), (3, level))
    )
    save(tmp_path, header + "".join(blocks), "a.dat")
    save(tmp_path, in_workbook(frequency / 1e6, level), "a.xlsx")
    np.savez(tmp_path / "a.npz", frequency_hz=frequency, level_dbm=level)
    typed = {"rbw": "30 kHz", "detector": "peak"}
    entries = [
        {"file": "a.dat", "channel": 3},
        {"file": "a.xlsx", "sheet": 2, "frequency_unit": "MHz", "unit": "dBm"} | typed,
        {"file": "a.npz", "format": "numpy"} | typed,
    ]
    for entry in entries:
        report = emission(tmp_path, spectrum=entry, pulse=PULSE, masks=[RSEC_D])
        assert report.attrs["verdict"] == "pass"
        np.testing.assert_allclose([report["frequency"], report["level"]], [frequency, level - level.max()], atol=1e-5)


def test_a_capture_in_a_table(tmp_path):
    time = np.arange(4000) * 1e-8
    envelope = np.clip((5e-6 - np.abs(time - 20e-6)) / 0.4e-6 + 0.5, 0, 1)
    noise = np.random.default_rng(0).normal(0, 1e-4, time.size)
    samples = envelope * np.exp(1j * np.pi * 5e11 * (time - 20e-6) ** 2) + noise
    save(tmp_path, "t (s),I (V),Q (V)\n" + rows("{},{},{}", time, samples.real, samples.imag), "a.csv")
    np.savez(tmp_path / "a.npz", i=samples.real, q=samples.imag, fs=1e8)
    savemat(tmp_path / "a.mat", {"Y": samples, "XDelta": 1e-8, "InputCenter": 3e9})
    np.save(tmp_path / "a.npy", [time, (samples * np.exp(2j * np.pi * 25e6 * time)).real])
    center = {"center_frequency": "3 GHz"}
    for entry in ({"file": "a.csv"} | center, {"file": "a.npz"} | center, {"file": "a.mat"}, {"file": "a.npy"}):
        report = emission(tmp_path, iq=entry)
        assert (report["pulse_width"].item(), report["chirp_rate"].item()) == pytest.approx((10e-6, 5e11), rel=0.01)
