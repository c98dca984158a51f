"""Other people's measurement and simulation, with default settings."""

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.reports import warnings_of
from support import HEIGHT, ROUND_TRIP, SHARED, horn_error, needs_shared, rms, write_horn_manifest, write_manifest

pytestmark = needs_shared
HORN = SHARED / "horn-pulse"


def test_the_horn_scan(tmp_path):
    report = analyse(write_horn_manifest(tmp_path))
    assert list(report["angle"].values) == list(range(-100, 100, 10))
    assert horn_error(report) <= 1.6
    boresight = report.isel(capture=10)
    assert boresight["valid"].sel(frequency=slice(300e6, 1200e6)).all()
    gain = np.interp([300e6, 500e6, 700e6, 900e6, 1100e6], report["frequency"], boresight["realized_gain"])
    np.testing.assert_allclose(gain, [7.8, 10.7, 13.1, 11.6, 11.2], atol=0.4)
    assert (report["gate_stop"] < 580e-9).all()
    (clutter,) = [warning for warning in warnings_of(report.attrs) if "late in the gate" in warning]
    assert "_NEG90_" in clutter
    assert "_NEG20_" not in clutter
    assert [warning for warning in warnings_of(report.attrs) if warning != clutter] == [
        f"{HORN / 'uclahorn_gain_10m.csv'}: only the magnitude of the reference antenna is known, so the gain is "
        "unaffected but the phase, group delay and pulse shape are those of both antennas together."
    ]


@pytest.mark.parametrize(
    ("gate", "error"), [({"start": "-10 ns", "stop": "30 ns", "relative_to": "peak"}, 1.44), ("none", 1.72)]
)
def test_the_horn_with_the_reference_gates(tmp_path, gate, error):
    received = [{"file": str(HORN / "UCLA_to_R2A_VPOL_E_0_01_Ch1.csv")}]
    assert horn_error(analyse(write_horn_manifest(tmp_path, received=received, gate=gate))) == pytest.approx(
        error, abs=0.1
    )


def test_the_horns_spectrum_is_refused_as_a_waveform(tmp_path):
    with pytest.raises(InputError, match=r"Math1\.csv: the file holds a spectrum, not a waveform"):
        analyse(write_horn_manifest(tmp_path, received=[{"file": str(HORN / "UCLA_to_R2A_VPOL_E_0_01_Math1.csv")}]))


def test_the_simulated_reflectors():
    report = analyse(SHARED / "simulated-ira" / "measurement.yaml")
    table = np.loadtxt(SHARED / "simulated-ira" / "true_gain.csv", delimiter=",", skiprows=1)
    frequency, *truth = table[(table[:, 0] >= 1e9) & (table[:, 0] <= 10e9)].T
    errors = [np.interp(frequency, report["frequency"], gain) for gain in report["realized_gain"]] - np.array(truth)
    assert np.abs(errors[0]).max() <= 0.25
    for error, gain in zip(errors[1:], truth[1:], strict=True):
        assert rms(error[gain > truth[0] - 15]) <= 0.3
    assert report["valid"][0].sel(frequency=slice(1e9, 10e9)).all()

    # The area of h_N falls steadily through the prepulse, and the impulse restores it 2F/c after it began.
    pulse = report["impulse_response"][0]
    area = pulse.cumulative_integrate("time")
    assert pulse.idxmax() == 0
    prepulse = area.sel(time=slice(-0.9 * ROUND_TRIP, -0.25 * ROUND_TRIP))
    slope, intercept = np.polyfit(
        prepulse["time"], prepulse - area.sel(time=slice(-1.5 * ROUND_TRIP, -1.1 * ROUND_TRIP)).mean(), 1
    )
    assert slope == pytest.approx(-HEIGHT / ROUND_TRIP, rel=0.05)
    assert intercept / slope == pytest.approx(ROUND_TRIP, rel=0.05)


@pytest.mark.parametrize("angle", ["NEG50", "NEG30", "NEG10", "10", "20", "40"])
def test_the_echo_is_found_in_a_reverberant_record(tmp_path, angle):
    received = [{"file": str(HORN / f"UCLA_to_R2A_VPOL_E_{angle}_01_Ch1.csv")}]
    assert 544e-9 < analyse(write_horn_manifest(tmp_path, received=received))["gate_stop"] < 580e-9


@pytest.mark.parametrize(
    ("entries", "error"),
    [
        ({f"free_{metres}m": {"distance": f"{metres} m"} for metres in (2, 3, 5)}, 0.15),
        ({f"ground_5m_height_{metres}m": {"height": f"{metres} m"} for metres in (2.0, 2.5, 3.0)}, 0.8),
    ],
    ids=["distances", "heights"],
)
def test_the_wire_antennas_at_three_positions(tmp_path, entries, error):
    folder = SHARED / "wire-antennas"
    received = [{"file": str(folder / f"{name}.s2p")} | keys for name, keys in entries.items()]
    manifest = {"kind": "antenna", "name": "wires", "method": "identical", "distance": "5 m", "received": received}
    report = analyse(write_manifest(tmp_path, manifest)).isel(capture=0)
    megahertz, gain = np.loadtxt(folder / "true-gain.csv", delimiter=",", skiprows=1).T
    valid = report["valid"].values
    errors = (report["realized_gain"].values - np.interp(report["frequency"], 1e6 * megahertz, gain))[valid]
    assert valid.mean() > 0.9
    assert rms(errors) < error
    assert np.mean(np.abs(errors) < 2 * report["realized_gain_uncertainty"].values[valid]) > 0.8


@pytest.mark.parametrize("case", ["resonant-antenna", "resonant-antenna-by-oscilloscope"])
def test_the_simulated_resonant_antenna(case):
    report = analyse(SHARED.parent / "cases" / "range" / case / "measurement.yaml").sel(frequency=slice(2.42e9, 2.48e9))
    ratio = report["frequency"] / 2.45e9
    assert report["valid"].all()
    assert np.abs(report["realized_gain"] - 6.02 + 10 * np.log10(1 + (40 * (ratio - 1 / ratio)) ** 2)).max() < 0.2
