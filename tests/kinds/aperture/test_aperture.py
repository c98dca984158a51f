import numpy as np
import pytest
from scipy.special import erf

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.reports import open_report, render_page, warnings_of, write_report
from support import SHARED, C, needs_shared, rms, write_manifest, write_waveform

LINE = {"length": "3 m", "carrier": "1 GHz"}
SCAN = {"elements": 12, "spacing": "15 cm", "carrier": "1 GHz", "scan_angle": "40 deg"}


def report_of(folder, **keys):
    write_report(analyse(write_manifest(folder, {"kind": "aperture", "name": "x"} | keys)), folder / "x.nc")
    return open_report(folder / "x.nc")


def write_step(folder, noise=1e-5, count=1000):
    time = 4e-12 * np.arange(count)
    volts = 1 + 2 * erf((time - 2e-9) / 40e-12) + np.random.default_rng(0).normal(0, noise, count)
    write_waveform(folder / "step.csv", time, volts)
    return {"length": "30 cm", "waveform": {"file": "step.csv"}}


@pytest.mark.parametrize("cycles", [4, 4000])
def test_a_pulse_on_a_uniform_line_has_the_field_and_energy_of_two_shifts(tmp_path, cycles):
    report = report_of(tmp_path, **LINE, pulse_width=f"{cycles} ns", angles=["0 deg", "-20 deg"])
    time, u = report["retarded_time"].values, 1.5 * np.sin(np.radians(20)) / C

    def current(t):
        return np.sin(2e9 * np.pi * (t + cycles * 0.5e-9)) * (np.abs(t) < cycles * 0.5e-9)

    cut = report.sel(angle=-20)
    np.testing.assert_allclose(cut["field"], (current(time + u) - current(time - u)) / (4e9 * np.pi * u), atol=1e-6)
    np.testing.assert_allclose(cut["region_boundary"], cycles * 0.5e-9 * np.array([-1, -1, 1, 1]) + [-u, u, -u, u])
    np.testing.assert_allclose([cut["settling_time"], cut["steady_duration"]], [2 * u, cycles * 1e-9 - 2 * u])
    assert list(dict.fromkeys(cut["region"].values.tolist())) == [0, 1, 2, 3, 4]
    lag, phase = 2e9 * u, 4e9 * np.pi * u
    overlap = (cycles - lag) * np.cos(phase) + np.sin(phase) / (2 * np.pi)
    energy = 2 * (cycles - overlap) / phase**2 / cycles
    assert cut["energy_pattern"].item() == pytest.approx(10 * np.log10(energy), abs=0.02)
    assert cut["steady_pattern"].item() == pytest.approx(20 * np.log10(abs(np.sinc(lag))), abs=1e-6)
    assert report["steady_beamwidth"].item() == pytest.approx(2 * np.degrees(np.arcsin(0.44295 * C / 3e9)), rel=1e-3)
    assert report["steady_angle"].item() == pytest.approx(np.degrees(np.arcsin(min(cycles * 1e-9 * C / 3, 1))))
    assert time.size < 1000
    assert bool(report["resolved"].all()) == (cycles == 4)
    assert warnings_of(report.attrs) == []
    assert "A steady main beam needs a pulse of 1 ns" in render_page(report)


def test_a_recorded_step_radiates_a_rectangle_as_long_as_the_settling_time(tmp_path):
    report = report_of(tmp_path, **write_step(tmp_path), angles="30 deg")
    time, u = report["retarded_time"].values - 2e-9, 0.075 / C
    expected = (erf((time + u) / 40e-12) - erf((time - u) / 40e-12)) / (2 * u) * 20e-12 * np.sqrt(np.pi)
    np.testing.assert_allclose(report["field"].sel(angle=30), expected, atol=1e-4)
    assert report["peak_pattern"].sel(angle=30).item() == pytest.approx(20 * np.log10(expected.max()), abs=0.02)
    assert 5 in report["region"].sel(angle=30)
    assert "steady_pattern" not in report
    assert "step.csv" in report.attrs["input_sha256"]
    assert warnings_of(report.attrs) == []
    assert "Waveforms" in render_page(report)


def test_a_noisy_record_is_pointed_out_and_a_cutoff_mends_it(tmp_path):
    keys = write_step(tmp_path, noise=0.02)
    assert "Set `cutoff`" in warnings_of(report_of(tmp_path, **keys).attrs)[0]
    report = report_of(tmp_path, **keys, cutoff="25 GHz")
    assert warnings_of(report.attrs) == []
    expected = np.exp(-(((report["retarded_time"] - 2e-9) / 40e-12) ** 2))
    # The noise in the slope is 0.02 V times 2 pi 25 GHz sqrt(25 / 125 / 3), or 1.4 % of 56 V/ns.
    assert rms(report["field"].sel(angle=0).values - expected.values) < 0.016


@needs_shared
def test_a_real_pulsers_field_is_the_difference_of_two_shifts(tmp_path):
    path = SHARED / "horn-pulse" / "AVTECH_PULSE_20220819_2cables_R2A_Ch1.csv"
    report = report_of(tmp_path, length=f"{4e-9 * C} m", waveform={"file": str(path)}, angles="30 deg")
    time, volts = np.loadtxt(path, delimiter=",", usecols=(3, 4)).T
    difference = (np.roll(volts, -5) - np.roll(volts, 5))[(time > 98e-9) & (time < 106e-9)]
    found = np.interp(time[(time > 98e-9) & (time < 106e-9)], report["retarded_time"], report["field"].sel(angle=30))
    np.testing.assert_allclose(found / found.max(), difference / difference.max(), atol=0.01)


def test_a_slow_scan_points_where_it_is_steered_and_a_fast_one_is_warned_of(tmp_path):
    report = report_of(tmp_path, **SCAN, scan_frequency="100 kHz")
    steady = report.sel(retarded_time=slice(1e-8, None))
    np.testing.assert_allclose(steady["envelope"].idxmax("angle"), steady["steered_angle"], atol=0.5)
    assert steady["steered_angle"].max() == pytest.approx(40, abs=0.05)
    assert report["scan_ratio"].item() == pytest.approx(2e5 * np.pi * 1.65 / C)
    assert warnings_of(report.attrs) == []
    assert "where the scan steers" in render_page(report)
    assert "distorted" in warnings_of(report_of(tmp_path, **SCAN, scan_frequency="10 MHz").attrs)[0]


def test_a_rectangle_and_a_planar_array_have_the_nulls_of_their_cut(tmp_path):
    report = report_of(tmp_path, **LINE, height="1 m", height_taper="cosine", azimuth="90 deg", element_exponent=2)
    assert report["first_null_angle"].item() == pytest.approx(np.degrees(np.arcsin(1.5e-9 * C)), rel=1e-3)
    lobes = np.sin(np.radians(report["angle"].values)) * 1e9 / C
    expected = (np.sinc(lobes - 0.5) + np.sinc(lobes + 0.5)) * np.pi / 4 * np.cos(np.radians(report["angle"].values))
    np.testing.assert_allclose(report["envelope"][:, -1], np.abs(expected), atol=1e-5)
    report = report_of(tmp_path, elements=8, spacing="15 cm", rows=8, azimuth="45 deg", carrier="1 GHz")
    assert report["first_null_angle"].item() == pytest.approx(np.degrees(np.arcsin(2**0.5 * C / 1.2e9)), rel=1e-3)


def test_a_jump_of_the_current_is_warned_of(tmp_path):
    assert "jumps at its end" in warnings_of(report_of(tmp_path, **LINE, pulse_width="2.3 ns").attrs)[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"carrier": "1 GHz"}, "either `length`, or `elements`"),
        ({"length": "1 m"}, "`carrier`, or a recorded `waveform`"),
        (LINE | {"chirp_bandwidth": "1 MHz"}, "`chirp_bandwidth` needs `pulse_width`"),
        (LINE | {"azimuth": "10 deg"}, "`azimuth` needs `height` or `rows`"),
        (LINE | {"taper": "gauss"}, "must be uniform, cosine"),
        (LINE | {"taper": [1, -1]}, "not negative"),
        (LINE | {"taper_sidelobe_level": "-30 dB"}, "needs `taper: taylor`"),
        (LINE | {"scan_angle": "9 deg", "scan_frequency": "1 Hz"}, "one row of `elements`"),
        (LINE | {"pulse_width": "1 us", "chirp_bandwidth": "3 GHz"}, "through zero frequency"),
        (LINE | {"length": "3 km", "largest_angle": "90 deg"}, "too many.*smaller `largest_angle`"),
        (LINE | {"waveform": {"file": "x.csv"}, "pulse_width": "1 ns"}, "takes no `pulse_width`"),
    ],
)
def test_a_faulty_aperture_is_refused_with_its_mend(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        report_of(tmp_path, **keys)


def test_a_record_of_noise_is_refused(tmp_path):
    with pytest.raises(InputError, match="no step or pulse stands out"):
        report_of(tmp_path, **write_step(tmp_path, noise=3))
