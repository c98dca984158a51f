import pickle
import shutil

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.analyses import analyse, sweep
from chirpproc.manifests import load_manifest
from chirpproc.reports import warnings_of
from chirpproc.sweeps import MODELS, sweep_model
from support import (
    HEIGHT,
    ROOT,
    ROUND_TRIP,
    SHARED,
    C,
    Range,
    echoes,
    gain_of,
    horn_error,
    ira,
    needs_shared,
    skin,
    write_horn_manifest,
    write_manifest,
)

CONFIGS = sorted((ROOT / "configs" / "sweeps").glob("*.yaml"))
CABLE = {"inner_radius": "0.1 mm", "conductivity": "6.1e7 S/m"}


def manifest(folder, model, fixed, grid, **keys):
    document = {"kind": "sweep", "name": "x", "model": model, "fixed": fixed, "grid": grid}
    return load_manifest(write_manifest(folder, document | keys))


def elsewhere(work, batches):
    return map(pickle.loads(pickle.dumps(work)), batches)


def swept(*arguments, **keys):
    return sweep.analyse(manifest(*arguments, **keys), mapper=elsewhere, force_mapper=True)


def test_a_reflector_has_the_gain_and_the_field_of_its_equations(tmp_path):
    fixed = {"diameter": "23 cm", "f_over_d": 0.3778, "rise": "50 ps"}
    report = swept(tmp_path, "reflector", fixed, {"frequency": ["1 GHz", "4 GHz"], "angle": ["0 deg", "10 deg"]})
    frequency = report["frequency"].values
    for angle in (0, 10):
        np.testing.assert_allclose(
            report["realized_gain"].sel(angle=angle), gain_of(frequency, ira(frequency, angle)), atol=0.01
        )
    # The impulse, less the half of the prepulse that has arrived by then.
    peak = np.sqrt(376.7303 / 50) / (2 * np.pi * C) * HEIGHT * (1 / 50e-12 - 0.5 / ROUND_TRIP)
    np.testing.assert_allclose(report["peak_field"].sel(angle=0), peak, rtol=0.005)
    np.testing.assert_allclose(report["aperture_efficiency"], 0.3, atol=0.001)
    assert (report.attrs["best_figure"], report.attrs["best_goal"]) == ("realized_gain", "most")


def test_a_lens_has_the_papers_figures_and_an_impossible_one_fails_alone(tmp_path):
    report = swept(tmp_path, "lens", {"diameter": "22.5 cm", "length": "26.25 cm"}, {"permittivity": [1.2, 4]})
    assert report["spherical_error"][1].item() == pytest.approx(108.1e-12, abs=0.15e-12)
    assert report["effective_height"][1].item() == pytest.approx(0.84721 * 0.1125, rel=1e-5)
    assert report["failure"].values.tolist() == [1, 0]
    assert "make it longer or narrower" in warnings_of(report.attrs)[0]


def test_a_cable_has_the_papers_figures(tmp_path):
    report = swept(tmp_path, "cable", CABLE | {"rise": "50 ps", "frequency": "1 GHz"}, {"length": ["1 m", "2 m"]})
    beta = np.array([1.3045e-12, 5.2182e-12])
    np.testing.assert_allclose(report["beta"], beta, rtol=1e-4)
    np.testing.assert_allclose(report["pulse_peak"], [0.746, 0.561], atol=1e-3)
    np.testing.assert_allclose(report["pulse_width"], [51.7e-12, 57.95e-12], atol=0.06e-12)
    np.testing.assert_allclose(report["cable_loss"], -20 * np.log10(np.abs(skin(beta)(1e9))), rtol=1e-4)
    np.testing.assert_allclose(np.abs(skin(beta)(report["bandwidth"].values)) ** 2, 0.5, rtol=1e-4)


def test_a_datasheets_cable_scales_with_its_length(tmp_path):
    fixed = {"loss": {"1 GHz": "0.35 dB/m", "10 GHz": "1.3 dB/m"}}
    report = swept(tmp_path, "cable", fixed, {"length": ["1 m", "3 m"], "frequency": ["1 GHz", "10 GHz", "20 GHz"]})
    np.testing.assert_allclose(report["cable_loss"][:, :2], np.outer([1, 3], [0.35, 1.3]))
    assert "2 of 6 points" in warnings_of(report.attrs)[0]
    with pytest.raises(InputError, match="also needs `conductivity`"):
        manifest(tmp_path, "cable", {"inner_radius": "1 mm"}, {"length": ["1 m"]})


def test_a_plain_pulses_margin_to_a_mask_is_that_of_its_two_sincs(tmp_path):
    (tmp_path / "mask.csv").write_text("offset (MHz),level (dB)\n5,-30\n50,-50\n")
    fixed = {"carrier": "3 GHz", "width": "1 us", "masks": {"type": "table", "file": "mask.csv", "offset": True}}
    report = swept(tmp_path, "chirp", fixed, {"rise": ["8 ns", "80 ns", "2 us"]})
    offset = np.linspace(5e6, 50e6, 100_001)
    for rise in (8e-9, 80e-9):
        level = 20 * np.log10(np.abs(np.sinc(offset * 1e-6) * np.sinc(offset * 1.25 * rise)) + 1e-30)
        margin = np.interp(offset, [5e6, 50e6], [-30, -50]) - level
        assert report["worst_margin"].sel(rise=rise).item() == pytest.approx(margin.min(), abs=0.03)
        assert report["worst_offset"].sel(rise=rise).item() == pytest.approx(offset[margin.argmin()], rel=0.01)
    assert report["failure"].values.tolist() == [0, 0, 1]


def test_an_apertures_null_is_filled_by_the_ends_of_a_pulse(tmp_path):
    grid = {"pulse_width": ["2 ns", "20 ns", "2000 ns"]}
    report = swept(tmp_path, "aperture", {"length": f"{2e-9 * C} m", "carrier": "1 GHz", "angle": "30 deg"}, grid)
    cycles = np.array([2, 20, 2000])
    np.testing.assert_allclose(report["energy_pattern"], 10 * np.log10(2 / cycles / (2 * np.pi) ** 2), atol=0.02)
    np.testing.assert_allclose(report["peak_pattern"], -20 * np.log10(2 * np.pi), atol=0.08)
    np.testing.assert_allclose(report["steady_duration"], (cycles - 1) * 1e-9)
    assert (report["steady_pattern"] < -120).all()


def test_a_captured_pulse_is_swept_over_windows(tmp_path):
    time = np.arange(-1500, 1500) * 1e-8
    np.save(tmp_path / "pulse.npy", np.exp(1j * np.pi * 2e12 * time**2) * (np.abs(time) < 1e-5))
    fixed = {"elements": 8, "spacing": "1 cm", "carrier": "10 GHz", "scan_angle": "0 deg"}
    fixed["iq"] = {"file": "pulse.npy", "sample_rate": "100 MHz"}
    report = swept(tmp_path, "phased-array", fixed, {"window": ["uniform", "hann", "hamming"]})
    np.testing.assert_allclose(report["time_sidelobe_level"], [-13.26, -31.5, -42.7], atol=0.2)


def lossy_range(folder, **changes):
    """A range with 1 m of cable whose manifest says 3 m, and the true gain as a table."""
    frequency = np.linspace(0.5e9, 12e9, 500)
    table = np.column_stack([frequency, gain_of(frequency, ira(frequency))])
    np.savetxt(folder / "true.csv", table, delimiter=",", header="frequency (Hz),gain (dBi)", comments="")
    Range(**{"path": skin(1.3045e-12)} | changes).write(folder / "range", cables=[CABLE | {"length": "3 m"}])
    return {"measurement": "range/measurement.yaml", "expected_gain": {"file": "true.csv"}, "band": ["1 GHz", "8 GHz"]}


def test_a_measurement_is_read_once_and_its_sweep_finds_the_cables_length(tmp_path):
    lengths = manifest(tmp_path, "measurement", lossy_range(tmp_path), {"cable_length": ["0.5 m", "1 m", "2 m"]})
    assert set(lengths.input_files()) == {
        "true.csv",
        *(f"range/{name}" for name in ("measurement.yaml", "source.csv", "e_0.csv")),
    }

    def without_files(work, batches):
        shutil.rmtree(tmp_path / "range")
        (tmp_path / "true.csv").unlink()
        return elsewhere(work, batches)

    report = sweep.analyse(lengths, mapper=without_files, force_mapper=True)
    assert "least rms_deviation" in report.attrs["summary"]
    assert report.attrs["best_index"].tolist() == [1]
    # Each of the two antennas is credited with half of a metre's loss.
    half = np.mean(-10 * np.log10(np.abs(skin(1.3045e-12)(np.linspace(1e9, 8e9, 1000)))))
    np.testing.assert_allclose(report["mean_deviation"], half * np.array([-0.5, 0, 1]), atol=0.03)


def test_a_gate_that_admits_an_echo_shows_in_the_deviation_and_one_that_is_backwards_fails(tmp_path):
    fixed = lossy_range(tmp_path, path=lambda f: skin(1.3045e-12)(f) * echoes((0.3, 2e-9))(f))
    fixed |= {"cable_length": "1 m", "gate_start": "-2 ns"}
    report = swept(tmp_path, "measurement", fixed, {"gate_stop": ["-3 ns", "0.6 ns", "3.5 ns"]})
    assert "must be later" in report.attrs["failure_reasons"]
    assert report["rms_deviation"][1] < 0.15
    assert report["rms_deviation"][2].item() == pytest.approx(4.343 * 0.3 / np.sqrt(2), rel=0.08)


def test_a_point_of_a_measurement_is_the_report_of_those_settings(tmp_path):
    noisy = Range(signal_to_noise=40)
    noisy.write(tmp_path / "range")
    grid = {"filter": ["nahman", "riad"], "strength": ["auto", "0.01"]}
    report = swept(tmp_path, "measurement", {"measurement": "range/measurement.yaml"}, grid)
    for name in grid["filter"]:
        for strength in grid["strength"]:
            own = analyse(noisy.write(tmp_path / "own", deconvolution={"filter": name, "strength": strength}))
            point = report.sel(filter=name, strength=strength)
            for figure in ("peak", "width", "filter_strength"):
                assert point[figure].item() == own[figure].item()
    assert report.attrs["best_figure"] == "deconvolution_error"


def test_stored_batches_are_not_used_once_a_measured_file_has_changed(tmp_path):
    fixed, seen = lossy_range(tmp_path), []
    for seed in (0, 0, 1):
        lossy_range(tmp_path, seed=seed)
        one = manifest(tmp_path, "measurement", fixed, {"gate": ["auto"]})
        sweep.analyse(one, state=tmp_path / "state", progress=lambda done, total: seen.append(done))
    assert seen == [0, 1, 1, 0, 1]


def test_a_sweep_of_itself_or_of_a_file_name_is_refused(tmp_path):
    with pytest.raises(InputError, match="is not of the kind `antenna`"):
        analyse(manifest(tmp_path, "measurement", {"measurement": "measurement.yaml"}, {"gate": ["auto"]}))
    with pytest.raises(InputError, match="cannot be swept"):
        manifest(tmp_path, "measurement", {}, {"measurement": ["a.yaml", "b.yaml"]})


@needs_shared
def test_the_real_horns_gate_is_best_before_its_echo(tmp_path):
    horn = SHARED / "horn-pulse"
    received = {"file": str(horn / "UCLA_to_R2A_VPOL_E_0_01_Ch1.csv")}
    path = write_horn_manifest(tmp_path / "horn", received=received)
    fixed = {"measurement": str(path), "band": ["300 MHz", "1200 MHz"], "gate_start": "-10 ns"}
    fixed["expected_gain"] = {"file": str(horn / "RFSpin_digitized.txt"), "frequency_unit": "GHz"}
    deviation = swept(tmp_path, "measurement", fixed, {"gate_stop": ["30 ns", "120 ns"]})["rms_deviation"].values
    np.testing.assert_allclose(deviation, [1.44, 1.72], atol=0.1)
    gate = {"start": "-10 ns", "stop": "30 ns", "relative_to": "peak"}
    own = analyse(write_horn_manifest(tmp_path / "own", received=received, gate=gate))
    assert deviation[0] == pytest.approx(horn_error(own))


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.stem)
def test_a_ready_sweep_runs_without_a_failed_point(path):
    ready = load_manifest(path)
    assert ready.name == path.stem
    if path.stem == "array-design":  # it takes a minute
        assert ready.points > 1000
        return
    report = analyse(ready)
    assert not report["failure"].any()
    assert report[report.attrs["best_figure"]].notnull().all()


@pytest.mark.parametrize("name", MODELS)
def test_the_manual_names_every_key_and_figure_of_a_model_and_a_ready_sweep_uses_it(name):
    model = sweep_model(name)
    pages = [path for page in ("sweep", name) for path in (ROOT / "docs" / "kinds").glob(f"{page}.md")]
    text = "".join(path.read_text(encoding="utf-8") for path in pages)
    assert [key for key in (name, *model.settings.model_fields, *model.figures) if f"`{key}`" not in text] == []
    assert not set(model.settings.model_fields) & {*model.figures, "failure"}
    assert any(f"\nmodel: {name}\n" in path.read_text(encoding="utf-8") for path in CONFIGS)
