"""Through paths, substitution, certificates, and sweeps that show no pulse."""

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.manifests import load_manifest
from chirpproc.reports import render_page, warnings_of, write_report
from chirpproc.signal.scatter import scatter_noise
from support import (
    SHARED,
    Analyser,
    Range,
    echoes,
    gain_of,
    ira,
    needs_shared,
    rms,
    skin,
    transfer_function,
    write_manifest,
    write_waveform,
)

ANALYSER = Analyser(frequency=np.linspace(1e9, 10e9, 361))
TABULATED = np.linspace(0.2e9, 14e9, 691)
CASES = SHARED.parent / "cases" / "set-up"


def amplifier(frequency):
    """26 dB that droop, with a mismatch's echo that a gate would drop."""
    return 20 * echoes((0.1, 4e-9))(frequency) / (1 + 1j * frequency / 12e9)


def band_pass(frequency):
    """A Butterworth filter of fifth order, from 3 to 6 GHz."""
    frequency = np.maximum(frequency, 1.0)
    s = 1j * (frequency - 18e18 / frequency) / 3e9
    return 1 / np.prod([s - np.exp(1j * np.pi * (0.5 + (2 * k + 1) / 10)) for k in range(5)], axis=0)


def standard(frequency, angle=0.0):
    """A smaller antenna than the one under test, with its own phase and delay."""
    return 0.05 * (1j * frequency / (2e9 + 1j * frequency)) ** 2 * np.exp(-2j * np.pi * frequency * 0.3e-9)


def write_table(path, **columns):
    np.savetxt(path, np.transpose(list(columns.values())), delimiter=",", header=",".join(columns), comments="")


def write_through(path, response, frequency=ANALYSER.frequency, noise=0.0, delay=7e-9):
    values = response(frequency) * np.exp(-2j * np.pi * frequency * delay)
    values = values + noise * np.random.default_rng(5).normal(size=(frequency.size, 2)) @ [1, 1j] / np.sqrt(2)
    rows = [frequency, *[0 * frequency + 0.1] * 2, values.real, values.imag, *[0 * frequency] * 4]
    np.savetxt(path, np.transpose(rows), header="Hz S RI R 50")


def write_certificate(folder, antenna=standard, **more):
    known = antenna(TABULATED)
    columns = {"gain (dBi)": gain_of(TABULATED, known), "phase (deg)": np.degrees(np.angle(known))}
    write_table(folder / "known.csv", **{"frequency (Hz)": TABULATED}, **columns, **more)


def errors(report, antenna=ira):
    """The valid frequencies, and the gain's error and uncertainty at them."""
    valid = report["valid"].values[0]
    frequency, gain = report["frequency"].values[valid], report["realized_gain"].values[0, valid]
    return (
        frequency,
        gain - gain_of(frequency, antenna(frequency)),
        report["realized_gain_uncertainty"].values[0, valid],
    )


def phase_error(report, low=2e9, high=8e9):
    """The rms phase of h_N over the truth, in degrees, but for a delay."""
    band = report.sel(frequency=slice(low, high))
    frequency = band["frequency"].values
    phase = np.unwrap(np.angle(transfer_function(band)[0] / ira(frequency)))
    return np.degrees(rms(phase - frequency * (phase @ frequency) / (frequency @ frequency)))


def said(report):
    return [warning for warning in warnings_of(report.attrs) if "far field" not in warning]


@pytest.mark.parametrize("grid", [ANALYSER.frequency, np.linspace(0.5e9, 11e9, 1001)], ids=["same", "other"])
def test_a_through_is_divided_out_with_its_ripple_and_its_phase(tmp_path, grid):
    write_through(tmp_path / "through.s2p", amplifier, grid)
    analyser = ANALYSER.but(path=lambda f: amplifier(f) * echoes((0.2, 6e-9))(f), late=7e-9, reflections=(0.1, 0.1))
    report = analyse(analyser.write(tmp_path, through={"file": "through.s2p"}))
    frequency, error, _ = errors(report)
    assert frequency.size > 0.95 * ANALYSER.frequency.size
    assert np.abs(error).max() < 0.05
    assert phase_error(report) < 0.5
    assert "vswr" not in report


def test_parts_of_a_through_multiply_and_nothing_is_valid_outside_their_band(tmp_path):
    write_through(tmp_path / "amplifier.s2p", amplifier, np.linspace(2e9, 7e9, 501))
    cable = skin(2e-12)(TABULATED)
    write_table(tmp_path / "db.csv", **{"frequency (Hz)": TABULATED, "S21 (dB)": 20 * np.log10(abs(cable))})
    write_table(tmp_path / "deg.csv", **{"frequency (Hz)": TABULATED, "S21 (deg)": np.degrees(np.angle(cable))})
    write_table(tmp_path / "pad.csv", **{"frequency (GHz)": [0.1, 20], "loss (dB)": [6, 6]})
    through = [{"file": "amplifier.s2p"}, {"magnitude": "db.csv", "phase": "deg.csv"}, {"file": "pad.csv"}]
    analyser = ANALYSER.but(path=lambda f: amplifier(f) * skin(2e-12)(f) * 10 ** (-6 / 20))
    report = analyse(analyser.write(tmp_path, through=through))
    frequency, error, _ = errors(report)
    assert 2e9 <= frequency[0] < 2.4e9
    assert 6.6e9 < frequency[-1] <= 7e9
    assert np.abs(error).max() < 0.15
    assert report.attrs["phase"] == "pair"


@pytest.mark.parametrize("noise", [0, 1e-4])
def test_a_filter_costs_only_its_stop_band(tmp_path, noise):
    write_through(tmp_path / "filter.s2p", band_pass, noise=noise)
    report = analyse(ANALYSER.but(path=band_pass, noise=1e-4).write(tmp_path, through={"file": "filter.s2p"}))
    frequency, error, uncertainty = errors(report)
    assert 1.5e9 < frequency[0] < 3e9
    assert 6e9 < frequency[-1] < 9.9e9
    assert np.abs(error[(frequency > 3e9) & (frequency < 6e9)]).max() < 0.05
    assert np.mean(np.abs(error) < 2 * uncertainty) > 0.85
    assert np.abs(error).max() < 0.6


@pytest.mark.parametrize("gate", ["none", "auto"])
def test_the_noise_of_a_through_is_in_the_uncertainty(tmp_path, gate):
    write_through(tmp_path / "pad.s2p", lambda f: 0.1 + 0 * f, noise=2e-3)
    report = analyse(
        ANALYSER.but(path=lambda f: 0.1, noise=1e-7).write(tmp_path, through={"file": "pad.s2p"}, gate=gate)
    )
    _, error, uncertainty = errors(report)
    assert 0.5 < rms(error) / rms(uncertainty) < 1.3
    if gate == "none":
        # Half of a complex noise's power is in the magnitude, and each antenna takes half of that in dB.
        own = report["uncertainty_budget"].values[list(report["cause_name"].values).index("through")]
        assert np.median(own) == pytest.approx(8.686 * 0.02 / np.sqrt(2) / 2, rel=0.15)


@pytest.mark.parametrize("form", ["sweep", "waveform"])
def test_an_oscilloscope_takes_a_through_too(tmp_path, form):
    write_through(tmp_path / "through.s2p", amplifier, TABULATED)
    write_waveform(tmp_path / "through.csv", *Range(pulser=amplifier).source())
    through = {"file": "through.s2p" if form == "sweep" else "through.csv"}
    report = analyse(Range(path=amplifier).write(tmp_path, through=through))
    frequency, error, _ = errors(report)
    assert frequency[0] < 1.5e9
    assert 9e9 < frequency[-1] <= (14e9 if form == "sweep" else 30e9)
    assert np.abs(error[(frequency > 1.5e9) & (frequency < 9e9)]).max() < 0.12
    assert phase_error(report) < 1


def test_cables_may_be_a_magnitude_and_a_phase(tmp_path):
    cable = skin(2e-12)(TABULATED)
    write_table(tmp_path / "db.csv", **{"frequency (Hz)": TABULATED, "S21 (dB)": 20 * np.log10(abs(cable))})
    write_table(tmp_path / "deg.csv", **{"frequency (Hz)": TABULATED, "S21 (deg)": np.degrees(np.angle(cable))})
    manifest = ANALYSER.but(path=skin(2e-12)).write(tmp_path, cables={"magnitude": "db.csv", "phase": "deg.csv"})
    report = analyse(manifest)
    assert np.abs(errors(report)[1]).max() < 0.03
    assert phase_error(report) < 0.5
    assert {"db.csv", "deg.csv"} <= set(load_manifest(manifest).input_files())


def substituted(folder, received, standard_file, **keys):
    manifest = {"kind": "antenna", "name": "by-substitution", "method": "substitution", "received": received}
    return write_manifest(
        folder, manifest | {"standard": standard_file, "reference_gain": {"file": "known.csv"}} | keys
    )


def test_substitution_needs_nothing_of_the_range_and_carries_the_certificates_uncertainty(tmp_path):
    analyser = ANALYSER.but(fixed=ira, path=amplifier, late=20e-9)
    analyser.write(tmp_path, (0, 5))
    analyser.but(antenna=standard, seed=1).write_sweep(tmp_path / "standard.s2p")
    write_certificate(tmp_path, **{"U k=2 (dB)": np.full(TABULATED.size, 0.6)})
    keys = {"uncertainty": {"reference_gain": "0.4 dB"}}
    report = analyse(substituted(tmp_path, {"files": "e_{angle}.s2p"}, {"file": "standard.s2p"}, **keys))
    frequency, error, uncertainty = errors(report)
    assert frequency.size > 0.95 * ANALYSER.frequency.size
    assert np.abs(error).max() < 0.03
    assert phase_error(report) < 0.5
    np.testing.assert_allclose(uncertainty, 0.5, atol=0.002)
    peak = np.argmax(report["impulse_response"].values[0])
    relative = report["impulse_response_uncertainty"].values[0, peak] / report["peak"].values[0]
    assert relative == pytest.approx(0.5 / 8.686, rel=0.02)
    assert (said(report), np.isnan(report["distance"])) == ([], True)


def test_a_standard_may_be_swept_at_other_frequencies(tmp_path):
    analyser = ANALYSER.but(fixed=standard, late=50e-9)
    analyser.write(tmp_path)
    analyser.but(antenna=standard, frequency=np.linspace(2e9, 12e9, 301)).write_sweep(tmp_path / "standard.s2p")
    write_certificate(tmp_path)
    frequency, error, _ = errors(analyse(substituted(tmp_path, {"file": "e_0.s2p"}, {"file": "standard.s2p"})))
    assert 2e9 <= frequency[0] < 2.3e9
    assert np.abs(error).max() < 0.1


@pytest.mark.parametrize("keys", [{}, {"source": {"file": "source.csv"}}], ids=["alone", "with the source"])
def test_substitution_by_oscilloscope(tmp_path, keys):
    scope = Range(fixed=ira, path=skin(2e-12), signal_to_noise=70)
    scope.write(tmp_path)
    write_waveform(tmp_path / "standard.csv", *scope.but(antenna=standard, seed=1).received())
    write_certificate(tmp_path)
    report = analyse(substituted(tmp_path, {"file": "e_0.csv"}, {"file": "standard.csv"}, **keys))
    frequency, error, uncertainty = errors(report)
    assert frequency[0] < 1.5e9
    assert frequency[-1] > 9e9
    assert np.abs(error[(frequency > 1.5e9) & (frequency < 9e9)]).max() < 0.1
    assert np.mean(np.abs(error) < 2 * uncertainty + 0.01) > 0.85
    assert phase_error(report) < 1
    assert said(report) == []


@pytest.mark.parametrize("heading", ["Antenna Factor (dB)", "AF (dB/m)"])
def test_a_certificate_of_antenna_factor_with_rows_that_are_not_valid(tmp_path, heading):
    factor = 20 * np.log10(TABULATED / 1e6) - 29.774 - gain_of(TABULATED, standard(TABULATED))
    good = (TABULATED < 4e9) | (TABULATED > 5e9)
    columns = {heading: np.where(good, factor, 0), "standard uncertainty (dB)": 0.3 + 0 * factor, "valid": good}
    write_table(tmp_path / "known.csv", **{"Frequency (MHz)": TABULATED / 1e6}, **columns)
    known = {"method": "reference", "reference_gain": {"file": "known.csv"}}
    frequency, error, uncertainty = errors(analyse(ANALYSER.but(fixed=standard).write(tmp_path, **known)))
    assert frequency[0] < 1.2e9
    assert frequency[-1] > 9.8e9
    assert not ((frequency > 3.99e9) & (frequency < 5.01e9)).any()
    assert np.abs(error).max() < 0.05
    np.testing.assert_allclose(uncertainty, 0.3, atol=0.005)


def test_a_report_is_a_reference_with_its_uncertainty_band_and_phase(tmp_path):
    first = ANALYSER.but(antenna=standard, frequency=np.linspace(1.5e9, 9e9, 301))
    write_report(analyse(first.write(tmp_path / "first", uncertainty={"attenuation": "0.4 dB"})), tmp_path / "known.nc")
    manifest = ANALYSER.but(fixed=standard).write(tmp_path, method="reference", reference_gain={"report": "known.nc"})
    report = analyse(manifest)
    frequency, error, uncertainty = errors(report)
    assert 1.5e9 <= frequency[0] < 1.7e9
    assert 8.8e9 < frequency[-1] <= 9e9
    assert np.abs(error).max() < 0.05
    assert phase_error(report) < 1
    np.testing.assert_allclose(uncertainty, 0.2, atol=0.005)
    assert "known.nc" in load_manifest(manifest).input_files()
    with pytest.raises(InputError, match="as `report`"):
        analyse(ANALYSER.write(tmp_path, method="reference", reference_gain={"file": "known.nc"}))


def resonant(frequency, angle=0.0):
    return 0.05 / (1 + 40j * (frequency / 2.4e9 - 2.4e9 / frequency))


@pytest.mark.parametrize(
    ("analyser", "cause"),
    [
        (ANALYSER.but(frequency=np.array([2.45e9])), "only 1 spot"),
        (ANALYSER.but(frequency=np.array([0.868e9, 2.45e9])), "only 2 spot"),
        (
            ANALYSER.but(frequency=1e6 * np.array([433, 868, 915, 1227, 1575, 2400, 2450, 3500, 5200, 5800])),
            "only 10 spot",
        ),
        (ANALYSER.but(antenna=resonant, frequency=np.linspace(1.5e9, 3.5e9, 41), noise=1e-8), "outlasts"),
    ],
    ids=["one", "two", "ten", "ringing"],
)
def test_a_sweep_without_a_pulse_gives_a_valid_gain_and_says_what_it_cannot(tmp_path, analyser, cause):
    report = analyse(analyser.write(tmp_path, specification={"result": "realized_gain", "min": "-60 dBi"}))
    assert report["valid"].all()
    assert np.abs(errors(report, analyser.antenna)[1]).max() < 0.05
    assert [cause in warning and "no impulse response" in warning for warning in said(report)] == [True]
    assert all(report[name].isnull().all() for name in ("impulse_response", "group_delay", "transfer_function_real"))
    assert report.attrs["verdict"] == "pass"
    if report.sizes["frequency"] == 1:
        assert "Antenna factor" in render_page(report)


@pytest.mark.parametrize("count", [21, 51])
def test_the_skirts_of_a_coarse_resonance_are_not_valid_in_noise(tmp_path, count):
    analyser = ANALYSER.but(antenna=resonant, frequency=np.linspace(1.4e9, 3.4e9, count), noise=2e-6)
    frequency, error, _ = errors(analyse(analyser.write(tmp_path)), resonant)
    assert 1.5e9 < frequency[0] < 2.3e9
    assert np.abs(error).max() < 1


def test_the_scatter_of_noise_alone_is_not_taken_too_low():
    noise = np.random.default_rng(0).normal(size=(4000, 2)) @ [1, 1j] / np.sqrt(2)
    for signal in (0, 30):
        assert np.median(scatter_noise(np.abs(signal + noise))) == pytest.approx(1, rel=0.15)


def test_a_filter_with_steep_edges_is_still_gated(tmp_path):
    def steep(frequency):
        return np.where((frequency > 3e9) & (frequency < 7e9), 1, 1e-5)

    write_through(tmp_path / "filter.s2p", steep, noise=1e-5)
    analyser = ANALYSER.but(path=lambda f: steep(f) * echoes((0.2, 6e-9))(f))
    frequency, error, _ = errors(analyse(analyser.write(tmp_path, through={"file": "filter.s2p"})))
    assert 3e9 < frequency[0] < 3.6e9
    assert np.abs(error).max() < 0.1


def test_magnitudes_alone_give_gain_pattern_and_noise(tmp_path):
    analyser = ANALYSER.but(noise=2e-4)
    for angle in (0, 3):
        level = 20 * np.log10(abs(analyser.transmission(angle)))
        write_table(tmp_path / f"db_{angle}.csv", **{"frequency (Hz)": analyser.frequency, "S21 (dB)": level})
    report = analyse(analyser.write(tmp_path, received={"magnitude": "db_{angle}.csv"}))
    frequency, error, uncertainty = errors(report)
    assert frequency.size == analyser.frequency.size
    assert 0.7 < rms(error) / rms(uncertainty) < 1.4
    np.testing.assert_allclose(report["realized_gain"][1], gain_of(frequency, ira(frequency, 3)), atol=0.3)
    assert "no phase" in said(report)[0]
    assert report["s21_real"].isnull().all()
    with pytest.raises(InputError, match="needs the `phase`"):
        analyse(analyser.write(tmp_path, received={"magnitude": "db_0.csv"}, gate={"start": "1 ns", "stop": "2 ns"}))


def test_noise_alone_is_no_coarse_sweep(tmp_path):
    analyser = ANALYSER.but(frequency=np.linspace(2e9, 4e9, 21), noise=1.0, distance=1e3)
    path = analyser.write(tmp_path, received={"file": "e_0.s2p", "attenuation": "-40 dB"}, gate="none")
    with pytest.raises(InputError, match="above the noise"):
        analyse(path)


def test_vswr_is_the_worse_antennas_and_a_repeated_s21_is_no_s11(tmp_path):
    report = analyse(ANALYSER.but(reflections=(0.2j, 1 / 3)).write(tmp_path))
    np.testing.assert_allclose(report["vswr"], 2)
    np.testing.assert_allclose(report["return_loss"], 9.5424, atol=1e-4)
    sweep = tmp_path / "e_0.s2p"
    sweep.write_text("!Correction: S11(Off)\n!S21(Response)\n!S12(Response)\n!S22(Off)\n" + sweep.read_text())
    assert "vswr" not in analyse(tmp_path / "measurement.yaml")
    repeated = ANALYSER.transmission()
    assert not {"vswr", "gain"} & set(analyse(ANALYSER.but(reflections=(repeated, repeated)).write(tmp_path)))


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({"standard": {"file": "a.s2p"}}, ("`standard`", "`method: identical`")),
        ({"method": "substitution", "reference_gain": {"file": "a.csv"}}, ("`standard`", "`method: substitution`")),
        ({"method": "substitution", "through": {"file": "a.s2p"}}, ("`through`", "`method: substitution`")),
        ({"method": "reference", "reference_gain": {"file": "a.csv", "report": "a.nc"}}, ("`file`", "`report`")),
        ({"through": {"file": "a.s2p"}, "cables": {"file": "a.s2p"}}, ("`through`", "`cables`")),
        ({"through": {"file": "e_0.s2p"}}, ("`through`", "`received`")),
        ({"through": {"file": "a.s2p", "magnitude": "a.csv"}}, ("`file`", "`magnitude`")),
        ({"model": {"file": "a.csv", "fit": "size"}}, ("`fit`", "`file`")),
        ({"specification": {"result": "vswr", "min": 3, "max": 2}}, ("`min`", "`max`")),
        ({"specification": {"result": "vswr", "max": "2 dBi"}}, ("`max`", "`result: vswr`")),
        ({"specification": {"result": "sidelobe_level", "max": "20 dB"}}, ("`max`", "`result: sidelobe_level`")),
        (
            {"specification": {"result": "width", "max": "1 ns", "band": ["1 GHz", "2 GHz"]}},
            ("`band`", "`result: width`"),
        ),
    ],
)
def test_keys_that_contradict_each_other_are_both_named(tmp_path, keys, names):
    manifest = {
        "kind": "antenna",
        "name": "a",
        "method": "identical",
        "distance": "3 m",
        "received": {"file": "e_0.s2p"},
    }
    with pytest.raises(InputError) as raised:
        load_manifest(write_manifest(tmp_path, manifest | keys))
    assert all(name in str(raised.value) for name in names)


@needs_shared
@pytest.mark.parametrize(
    ("case", "gain", "share"),
    [
        ("through-with-amplifier", 6, 1),
        ("substitution", 4, 1),
        ("antenna-factor-in-db", 6, 1),
        ("antenna-factor-per-metre", 6, 1),
        ("reference-with-invalid-rows", 6, 0.5),
        ("spot-frequencies", 7, 1),
        ("magnitude-only", 10, 1),
    ],
)
def test_the_shared_set_ups(case, gain, share):
    report = analyse(CASES / case / "measurement.yaml")
    assert report["valid"].mean() == pytest.approx(share, abs=0.01)
    np.testing.assert_allclose(report["realized_gain"].values[report["valid"].values], gain, atol=0.01)


@needs_shared
def test_a_real_chamber_scan_by_substitution(tmp_path):
    gigahertz, folder = np.linspace(4, 6, 41), SHARED / "patch-scan"
    horn = 5.0195 + 4.2742 * gigahertz - 0.3062 * gigahertz**2
    write_table(tmp_path / "known.csv", **{"frequency (GHz)": gigahertz, "gain (dBi)": horn})
    files = ({"file": str(next(folder.glob(pattern)))} for pattern in ("*.mat", "*.s2p"))
    report = analyse(substituted(tmp_path, *files))
    ahead = report.isel(capture=report.attrs["main_capture"]).sel(frequency=[4.5e9, 5e9, 5.5e9])
    assert (report.sizes["capture"], ahead["angle"], "vswr" in report) == (361, 0, False)
    assert ahead["valid"].all()
    np.testing.assert_allclose(ahead["realized_gain"], [1.52, 13.00, 3.66], atol=0.1)
