"""Whole scans in one file."""

import h5py
import numpy as np
import openpyxl
import pytest
import xarray as xr
from scipy.io import savemat

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.readers.scans import ScanKeys, describe_scan, read_sweeps
from support import Analyser, gain_of, ira, write_manifest

ANGLE = np.arange(-40.0, 41, 20)
FREQUENCY = np.linspace(2e9, 3.1e9, 12)
S21 = (np.random.default_rng(0).normal(size=(5, 12, 2)) @ [1, 1j]) / 100
DECIBELS, DEGREES = 20 * np.log10(abs(S21)), np.degrees(np.angle(S21))
ANGLES, FREQUENCIES = (grid.ravel() for grid in np.meshgrid(ANGLE, FREQUENCY, indexing="ij"))
HERTZ = ScanKeys(frequency_unit="Hz")


def write_rows(path, rows, delimiter=","):
    text = "".join(delimiter.join(map(str, row)) + "\n" for row in rows)
    path.write_text(text.replace(".", ",") if delimiter == ";" else text, encoding="utf-8")
    return path


def long_rows(headings, *columns):
    return [headings.split("|"), *zip(*(np.ravel(column).tolist() for column in columns), strict=True)]


def wide_rows(corner, headings, axis, columns):
    return [[corner, *headings], *([value, *row] for value, row in zip(axis.tolist(), columns.tolist(), strict=True))]


def paired(first, second):
    return np.stack([first.T, second.T], axis=2).reshape(FREQUENCY.size, -1)


def check(scans, *, phase=True):
    (scan,) = scans
    np.testing.assert_allclose(scan.angle, ANGLE, atol=1e-4)
    np.testing.assert_allclose(scan.frequency, FREQUENCY)
    if phase:
        np.testing.assert_allclose(scan.magnitude * np.exp(1j * scan.phase), S21)
    else:
        np.testing.assert_allclose(scan.magnitude, abs(S21))
        assert scan.phase is None
    return scan


LONG = long_rows("angle (deg)|frequency (Hz)|S21 (dB)|S21 phase (deg)", ANGLES, FREQUENCIES, DECIBELS, DEGREES)
TABLES = {
    "long": LONG,
    "shuffled": [LONG[0], *LONG[:0:-1]],
    "headings between sweeps": [*LONG[:13], LONG[0], *LONG[13:]],
    "a title and units": [
        ["Chamber 2"],
        ["Freq", "Az", "Re", "Im"],
        ["GHz", "deg"],
        *long_rows("", FREQUENCIES / 1e9, ANGLES, S21.real, S21.imag)[1:],
    ],
    "the phase called angle": long_rows(
        "Position|freq_MHz|Mag (dB)|Angle (deg)", ANGLES, FREQUENCIES / 1e6, DECIBELS, DEGREES
    ),
    "a fixed phi and S11": long_rows(
        "Phi [deg]|Theta [rad]|Freq [Hz]|S11 (dB)|re(S21)|im(S21)",
        0 * ANGLES,
        np.radians(ANGLES),
        FREQUENCIES,
        DECIBELS - 1,
        S21.real,
        S21.imag,
    ),
    "complex cells": long_rows("angle_deg|frequency_hz|s21", ANGLES, FREQUENCIES, S21),
    "wide": wide_rows(
        "frequency (Hz)",
        [f"{one:g} deg {part}" for one in ANGLE for part in ("(dB)", "phase (deg)")],
        FREQUENCY,
        paired(DECIBELS, DEGREES),
    ),
    "wide parts": wide_rows(
        "f (GHz)",
        [f"S21_{part}_{one:g}deg" for one in ANGLE for part in ("re", "im")],
        FREQUENCY / 1e9,
        paired(S21.real, S21.imag),
    ),
    "wide bare parts": wide_rows(
        "f (GHz)",
        [f"{part}_{one:g}" for one in ANGLE for part in ("re", "im")],
        FREQUENCY / 1e9,
        paired(S21.real, S21.imag),
    ),
    "wide by angle": wide_rows("angle", [f"{one / 1e9:g} GHz" for one in FREQUENCY], ANGLE, S21),
}


@pytest.mark.parametrize("delimiter", [",", ";"])
@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_read_in_any_layout(tmp_path, name, delimiter):
    assert check(read_sweeps(write_rows(tmp_path / "scan.csv", TABLES[name], delimiter), ScanKeys())).notes == []


@pytest.mark.parametrize(
    ("rows", "keys"),
    [
        (wide_rows("frequency (Hz)", ANGLE, FREQUENCY, DECIBELS.T), ScanKeys(magnitude_unit="dB")),
        (wide_rows("frequency (Hz)", [f"S21 at {one:g}° (dB)" for one in ANGLE], FREQUENCY, DECIBELS.T), ScanKeys()),
        ([["S21 in dB"], *wide_rows("angle \\ frequency (MHz)", FREQUENCY / 1e6, ANGLE, DECIBELS)], ScanKeys()),
        (wide_rows("", ANGLE, FREQUENCY, abs(S21).T), ScanKeys(frequency_unit="Hz", magnitude_unit="linear")),
        (
            wide_rows(0, ANGLE, FREQUENCY, DECIBELS.T),
            ScanKeys(rows="frequency", frequency_unit="Hz", magnitude_unit="dB"),
        ),
    ],
)
def test_a_wide_table_of_magnitudes(tmp_path, rows, keys):
    assert check(read_sweeps(write_rows(tmp_path / "scan.csv", rows), keys), phase=False).notes == []


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in TABLES["wide"]:
        book.active.append(row)
    book.save(tmp_path / "scan.xlsx")
    check(read_sweeps(tmp_path / "scan.xlsx", ScanKeys()))
    assert describe_scan(tmp_path / "scan.xlsx")["traces"][0]["angles"] == 5


@pytest.mark.parametrize(
    ("arrays", "keys"),
    [
        ({"theta": ANGLE, "f": FREQUENCY, "data": S21.T}, HERTZ),
        (
            {"az_rad": np.radians(ANGLE), "freq_GHz": FREQUENCY / 1e9, "mag_dB": DECIBELS, "phase_deg": DEGREES},
            ScanKeys(),
        ),
        ({"angles": ANGLE, "freq": FREQUENCY[::-1], "S21": S21[:, ::-1], "S11": 2 * S21}, HERTZ),
        (
            {"angle": ANGLES.reshape(5, 12), "freq": FREQUENCIES.reshape(5, 12), "real": S21.real, "imag": S21.imag},
            HERTZ,
        ),
        ({"x": ANGLE, "y": FREQUENCY, "co": S21, "cross": S21 / 9}, ScanKeys("co", "x", "y", frequency_unit="Hz")),
    ],
)
def test_named_arrays(tmp_path, arrays, keys):
    np.savez(tmp_path / "scan.npz", **arrays)
    assert check(read_sweeps(tmp_path / "scan.npz", keys)).notes == []


def test_matlab_hdf5_and_netcdf(tmp_path):
    savemat(tmp_path / "scan.mat", {"scan": {"positions": ANGLE, "frequencies": FREQUENCY, "CpxData": S21, "power": 0}})
    check(read_sweeps(tmp_path / "scan.mat", HERTZ))
    with h5py.File(tmp_path / "scan.h5", "w") as file:
        file["axes/azimuth"], file["axes/frequency"], file["S21"] = ANGLE, FREQUENCY / 1e6, S21.T
        file["axes/frequency"].attrs["units"] = "MHz"
    check(read_sweeps(tmp_path / "scan.h5", ScanKeys()))
    # Its dimensions say how a square matrix lies.
    parts = {name: (("frequency", "angle"), part.T[:5]) for name, part in (("s21_re", S21.real), ("s21_im", S21.imag))}
    xr.Dataset(parts, {"angle": ANGLE, "frequency": FREQUENCY[:5]}).to_netcdf(tmp_path / "scan.nc")
    (scan,) = read_sweeps(tmp_path / "scan.nc", HERTZ)
    np.testing.assert_allclose(scan.magnitude, abs(S21[:, :5]))


@pytest.mark.parametrize(
    ("arrays", "key"),
    [
        ({"angle": ANGLE, "freq_hz": FREQUENCY[:5], "S21": S21[:, :5]}, "`rows`"),
        ({"angle": ANGLE, "freq": FREQUENCY / 1e6, "S21": S21}, "`frequency_unit`"),
        ({"angle": np.radians(ANGLE), "freq_hz": FREQUENCY, "S21": S21}, "`angle_unit`"),
        ({"angle": ANGLE, "freq_hz": FREQUENCY, "co": S21, "cross": S21}, "`channel`"),
        ({"x": ANGLE, "freq_hz": FREQUENCY, "S21": S21}, "`angles`"),
        ({"az": ANGLE, "el": ANGLE / 2, "freq_hz": FREQUENCY, "S21": S21}, "`angles`"),
        ({"angle": ANGLE, "freq_hz": FREQUENCY, "S21": S21.real}, "`magnitude_unit`"),
    ],
)
def test_what_is_ambiguous_asks_for_its_key(tmp_path, arrays, key):
    np.savez(tmp_path / "scan.npz", **arrays)
    with pytest.raises(InputError, match=key):
        read_sweeps(tmp_path / "scan.npz", ScanKeys())


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (LONG[:-1], "the angle 40 has no row at the frequency 3.1e"),
        ([*LONG, LONG[1]], "the angle -40 has 2 rows"),
        ([*LONG[:5], (*LONG[5][:3], "n/a"), *LONG[6:]], "line 6 holds 'n/a'"),
        ([*LONG[:5], LONG[5][:3], *LONG[6:]], "line 6 has 3 cells"),
        (long_rows("angle|frequency (Hz)|gain (dBi)", ANGLES, FREQUENCIES, DECIBELS), "not the transmission"),
        (wide_rows("", [1, 2, 3], np.arange(10.0, 60, 10), DECIBELS[:, :3]), "`rows`"),
    ],
)
def test_a_damaged_or_unclear_table_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read_sweeps(write_rows(tmp_path / "scan.csv", rows), ScanKeys())


@pytest.mark.parametrize(
    "headings", ["frequency (Hz)|S21 (dB)|angle (deg)|x", "frequency (Hz)|Trace 1|Trace 2|Trace 3"]
)
def test_one_sweep_is_no_scan(tmp_path, headings):
    path = write_rows(tmp_path / "sweep.csv", long_rows(headings, FREQUENCY, DECIBELS[0], DEGREES[0], DEGREES[1]))
    assert isinstance(read_sweeps(path, ScanKeys()), xr.Dataset)
    assert describe_scan(path) is None


def test_a_scan_gives_its_cuts_and_polarizations_as_captures(tmp_path):
    analyser, rows = Analyser(frequency=np.linspace(2e9, 6e9, 41), noise=1e-7), []
    for plane, polarization, size in (("e", "co", 1), ("45", "co", 1), ("e", "cross", 0.1)):
        for angle in (0, 4, 356):
            values = size * analyser.transmission(angle)
            rows += [[plane, polarization, angle, *pair] for pair in zip(analyser.frequency, values, strict=True)]
    write_rows(tmp_path / "scan.csv", [["cut", "polarization", "angle", "frequency (Hz)", "S21"], *rows])
    manifest = {"kind": "antenna", "name": "scan", "method": "identical", "distance": "3 m", "gate": "none"}
    report = analyse(write_manifest(tmp_path, manifest | {"received": {"file": "scan.csv"}}))
    assert (report.sizes["capture"], list(report["cut_plane"].values)) == (9, ["E", "45"])
    frequency = analyser.frequency
    np.testing.assert_allclose(report["realized_gain"][5], gain_of(frequency, ira(frequency, -4)), atol=0.001)
    np.testing.assert_allclose(report["cross_polar_level"][6:], -20, atol=0.001)
    with pytest.raises(InputError, match="`file` holds every angle, and `angle`"):
        analyse(write_manifest(tmp_path, manifest | {"received": {"file": "scan.csv", "angle": "5 deg"}}))


def test_magnitude_and_phase_may_be_two_scans(tmp_path):
    analyser, angles = Analyser(frequency=np.linspace(2e9, 6e9, 41), noise=1e-7), np.array([-4, 0, 4])
    values = np.array([analyser.transmission(angle) for angle in angles]).T
    for name, part in (("db", 20 * np.log10(abs(values))), ("deg", np.degrees(np.angle(values)))):
        write_rows(tmp_path / f"{name}.csv", wide_rows("frequency (Hz)", angles, analyser.frequency, part))
    apart = analyse(analyser.write(tmp_path, angles, received={"magnitude": "db.csv", "phase": "deg.csv"}))
    whole = analyse(analyser.write(tmp_path, angles))
    np.testing.assert_allclose(apart["transfer_function_imaginary"], whole["transfer_function_imaginary"], atol=1e-6)
