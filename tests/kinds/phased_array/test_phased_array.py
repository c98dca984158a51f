import numpy as np
import pytest

from chirpproc import InputError, batch
from chirpproc.analyses import analyse
from chirpproc.reports import open_report, render_page, warnings_of, write_report
from support import ROOT, SHARED, C, needs_shared, write_manifest

ARRAY = {"elements": 400, "spacing": "1.5 cm", "scan_angle": "45 deg"}
IDEAL = ARRAY | {"carrier": "10 GHz", "pulse_width": "4 us", "chirp_bandwidth": "-40 MHz"}
IQ = {"file": "pulse.npy", "sample_rate": "100 MHz", "center_frequency": "9.985 GHz"}
TIME = np.arange(-600, 600) * 1e-8 + 3e-9
GATE = np.clip((2e-6 - np.abs(TIME)) / 2e-8 + 0.5, 0, 1)


def report_of(folder, **keys):
    write_report(analyse(write_manifest(folder, {"kind": "phased-array", "name": "x"} | keys)), folder / "x.nc")
    return open_report(folder / "x.nc")


def write_pulse(folder, modulation, noise=1e-3):
    """A pulse 15 MHz above the capture's centre."""
    hiss = np.random.default_rng(0).normal(0, noise, (TIME.size, 2)) @ [1, 1j]
    np.save(folder / "pulse.npy", 7 * (GATE * modulation * np.exp(2j * np.pi * 15e6 * TIME) + hiss))


def test_the_example_has_the_papers_figures_2_to_5():
    report = analyse(ROOT / "data" / "phase-scanning" / "measurement.yaml")
    # The paper's c is 3e8 m/s.
    np.testing.assert_allclose(report["peak_loss"], [0.527, 1.715, 8.042], atol=0.007)
    middle = report.isel(direction=report.sizes["direction"] // 2).sel(delay=0)
    np.testing.assert_allclose(middle["angle"], [10, 19, 60])
    np.testing.assert_allclose(middle["pattern"], [-0.527, -1.715, -8.042], atol=0.01)
    np.testing.assert_allclose(middle["time_delay_pattern"], 0, atol=0.005)
    cut = report.sel(scan_angle=60, delay=0)
    assert np.ptp(cut["angle"].values[cut["pattern"] > cut["pattern"].max() - 20]) == pytest.approx(5.71, abs=0.12)
    assert cut["wide_cut"].max().item() == pytest.approx(cut["pattern"].max().item(), abs=0.02)
    study = report.sel(study_bandwidth=[1e8, 5e8])
    np.testing.assert_allclose(study["study_time_sidelobe_level"], [-14.9, -31.4], atol=0.1)
    np.testing.assert_allclose(study["study_time_delay_angle_sidelobe_level"], -26.5, atol=0.3)
    assert warnings_of(report.attrs) == []
    page = render_page(report)
    assert [page.count(f"<h3>{title}") for title in ("Space-time pattern", "Cuts", "Against bandwidth")] == [3, 3, 1]


@pytest.mark.parametrize("window", ["uniform", "hamming"])
def test_a_captured_chirp_off_centre_gives_the_ideal_chirps_figures(tmp_path, window):
    write_pulse(tmp_path, np.exp(-1j * np.pi * 1e13 * TIME**2))
    measured, ideal = (report_of(tmp_path, **keys, window=window) for keys in (ARRAY | {"iq": IQ}, IDEAL))
    assert measured["carrier"].item() == pytest.approx(10e9, abs=5e4)
    for name in ("chirp_bandwidth", "pulse_width", "applicability_factor", "peak_loss", "time_width", "beamwidth"):
        assert measured[name].item() == pytest.approx(ideal[name].item(), rel=0.015, abs=0)
    assert measured["time_sidelobe_level"].item() == pytest.approx(ideal["time_sidelobe_level"].item(), abs=1)
    assert warnings_of(measured.attrs) == []
    assert "pulse.npy" in measured.attrs["input_sha256"]


def test_a_coded_pulse_counts_with_the_band_of_its_chips(tmp_path):
    code = np.array([1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1])
    write_pulse(tmp_path, code[np.clip((TIME + 2e-6) // (4e-6 / 13), 0, 12).astype(int)])
    report = report_of(tmp_path, **ARRAY, iq=IQ)
    assert report["time_sidelobe_level"].item() == pytest.approx(-22.3, abs=0.6)
    assert report["chirp_bandwidth"].item() == pytest.approx(0.886 / (0.586 * 4e-6 / 13), rel=0.08)
    assert "not a linear chirp" in warnings_of(report_of(tmp_path, **ARRAY, iq=IQ, window="hann").attrs)[0]


def test_a_noisy_capture_and_one_without_a_frequency_are_pointed_out(tmp_path):
    write_pulse(tmp_path, np.exp(-1j * np.pi * 1e13 * TIME**2), noise=0.1)
    assert "only 17 dB above the noise" in warnings_of(report_of(tmp_path, **ARRAY, iq=IQ).attrs)[0]
    with pytest.raises(InputError, match="Set `carrier`"):
        report_of(tmp_path, **ARRAY, iq={"file": "pulse.npy", "sample_rate": "100 MHz"})


@needs_shared
@pytest.mark.parametrize(
    ("iq", "width", "rate"),
    [
        ({"file": "000008-txcal.npz", "channel": "udf", "sample_rate": "66.728395 MHz"}, 44.172e-6, 1.34493e12),
        ({"file": "X_H_5.dat", "sample_format": "ci16_le", "sample_rate": "90 MHz"}, 10.002e-6, -4.991e12),
    ],
)
def test_a_real_radars_pulse_compresses_as_its_chirp_promises(tmp_path, iq, width, rate):
    report = report_of(
        tmp_path, **ARRAY, carrier="9.6 GHz", iq=iq | {"file": str(SHARED / "radar-pulses" / iq["file"])}
    )
    bandwidth = abs(rate) * width
    ideal = report_of(tmp_path, **ARRAY, carrier="9.6 GHz", pulse_width=f"{width} s", chirp_bandwidth=f"{bandwidth} Hz")
    assert report["chirp_bandwidth"].item() == pytest.approx(rate * width, rel=0.005)
    assert report["time_width"].item() == pytest.approx(ideal["time_width"].item(), rel=0.06, abs=0)
    assert report["peak_loss"].item() == pytest.approx(ideal["peak_loss"].item(), abs=0.25)


def test_a_grating_lobe_is_warned_of_and_a_beam_near_endfire_has_a_page(tmp_path):
    keys = IDEAL | {"elements": 6, "spacing": "2 cm", "scan_angle": "-80 deg", "steering": "time-delay"}
    report = report_of(tmp_path, **keys)
    assert "grating lobe" in warnings_of(report.attrs)[0]
    aim = np.degrees(np.arcsin(C / 2e8 - np.sin(np.radians(80))))
    assert report["wide_cut"].idxmax("wide_angle").item() == pytest.approx(aim, abs=2)
    assert render_page(report).count("<img") == 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (ARRAY, "give `carrier` and `pulse_width` and `chirp_bandwidth`, or a measured"),
        (IDEAL | {"iq": IQ}, "remove `chirp_bandwidth`"),
        (IDEAL | {"steering": "subarray"}, "go together"),
        (IDEAL | {"steering": "subarray", "subarray_elements": 401}, "from 1 to the number of elements"),
        (IDEAL | {"window_sidelobe_level": "-40 dB"}, "needs `window: taylor`"),
        (IDEAL | {"scan_angle": "90 deg"}, "less than 90"),
        (IDEAL | {"spacing": "1.5 km"}, "check `spacing`"),
    ],
)
def test_a_faulty_array_is_refused_with_its_mend(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        report_of(tmp_path, **keys)


def test_a_large_array_shows_its_progress(tmp_path):
    keys = {"elements": 1024, "spacing": "1 mm", "carrier": "10 GHz", "pulse_width": "0.1 us", "scan_angle": "10 deg"}
    seen = []
    path = write_manifest(tmp_path, {"kind": "phased-array", "name": "large", "chirp_bandwidth": "0 Hz", **keys})
    (outcome,) = batch.run(path, tmp_path / "out", progress=lambda *step: seen.append(step))
    assert outcome.state == "written"
    assert list(dict.fromkeys(seen)) == [("large", done, 2) for done in range(3)]
