"""Error bars on imperfect ranges, against the known gain of a simulation that shares no code with the product."""

import numpy as np
import pytest
import yaml

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.kinds.antenna import plots, tables
from chirpproc.reports import warnings_of
from validation.ranges import score
from validation.simulated_range import ANTENNAS, LIGHT, Setup

GRAZING, NEAR, FAR = (15.0, 0.9), (8.0, 1.3), (5.0, 1.8)
ROOM = 0.1, 14e-9


def heights(distance, height):
    return tuple((distance, round(scale * height, 3)) for scale in (1, 0.8, 1.2))


def echo_delay(distance, height):
    return (np.hypot(distance, 2 * height) - distance) / LIGHT


def term(report, cause, frequency):
    row = list(report["cause_name"].values).index(cause)
    return np.interp(frequency, report["frequency"], report["uncertainty_budget"].values[row, 0])


def edited(path, change):
    manifest = yaml.safe_load(path.read_text())
    change(manifest)
    path.write_text(yaml.safe_dump(manifest))
    return path


@pytest.mark.parametrize("vna", [False, True])
@pytest.mark.parametrize("antenna", ANTENNAS)
def test_a_clean_range_has_only_noise_in_its_budget_and_no_warning(tmp_path, antenna, vna):
    setup = Setup(antenna, vna)
    report = analyse(setup.write(tmp_path)).sel(frequency=slice(*ANTENNAS[antenna].band))
    assert [one for one in warnings_of(report.attrs) if "far field" not in one] == []
    assert report.attrs["verdict"] == ("pass" if antenna == "IRA" else "none")
    assert report["valid"].mean() > 0.95
    noise = np.linalg.norm(report["uncertainty_budget"][np.char.endswith(report["cause_name"].values, "noise")], axis=0)
    assert np.median(report["realized_gain_uncertainty"]) < 1.2 * np.median(noise) + 0.005
    assert "range reflections that arrive too early" in report.attrs["budget_excludes"]


@pytest.mark.parametrize("vna", [False, True])
def test_the_gate_outlasts_a_resonance_on_a_short_range(tmp_path, vna):
    setup = Setup("patch", vna, places=((1.5, 1),))
    report = analyse(setup.write(tmp_path)).sel(frequency=slice(3.05e9, 3.15e9))
    assert report["valid"].all()
    assert np.abs(report["realized_gain"] - setup.gain(report["frequency"].values)).max() < 0.15


@pytest.mark.parametrize(
    ("antenna", "vna", "place"),
    [("IRA", False, GRAZING), ("TEM horn", True, NEAR), ("log-periodic", False, FAR), ("patch", True, NEAR)],
)
def test_a_ground_echo_is_covered_from_one_height_and_removed_from_three(tmp_path, antenna, vna, place):
    setup = Setup(antenna, vna, ground=0.3, stated=True, places=(place,))
    assert score(setup, tmp_path / "one").coverage >= 0.85
    three = score(setup.but(places=heights(*place)), tmp_path / "three")
    assert (three.rms < 0.2, three.coverage >= 0.9, three.valid > 0.9) == (True, True, True)


@pytest.mark.parametrize(("places", "every", "error"), [(heights(*NEAR), 1, 0.1), ((NEAR,), 1, 1), ((NEAR,), 200, 1)])
def test_heights_serve_a_sweep_without_phase(tmp_path, places, every, error):
    setup = Setup("ridged horn", vna=True, ground=0.3, stated=True, places=places)

    def as_magnitudes(manifest):
        for index, entry in enumerate(manifest["received"]):
            frequency, _, _, *parts = np.loadtxt(tmp_path / f"received_{index}_0.s2p", usecols=range(5))[::every].T
            table = np.column_stack([frequency, 20 * np.log10(np.hypot(*parts))])
            np.savetxt(tmp_path / f"{index}.csv", table, delimiter=",", header="frequency (Hz),S21 (dB)", comments="")
            entry.update(files=None, magnitude=f"{index}.csv")

    report = analyse(edited(setup.write(tmp_path), as_magnitudes)).sel(frequency=slice(1e9, 9e9))
    errors = np.abs(report["realized_gain"] - setup.gain(report["frequency"].values))
    assert np.sqrt((errors**2).mean()) < error
    assert (errors < 2 * report["realized_gain_uncertainty"]).mean() > 0.85


def test_three_heights_give_the_echo_the_phase_and_a_page(tmp_path):
    setup = Setup("log-periodic", vna=True, ground=0.3, stated=True, places=heights(*FAR))
    report = analyse(setup.write(tmp_path))
    # The true heights are up to 4 % off, and the delay goes with their square.
    np.testing.assert_allclose(report["ground_echo_delay"], [echo_delay(*place) for place in setup.places], rtol=0.08)
    np.testing.assert_allclose(report["ground_echo_size"], 0.3, atol=0.03)
    band = report.sel(frequency=slice(1e9, 4e9))
    frequency = band["frequency"].values
    assert (band["position_gain"] - setup.gain(frequency)).std() > 0.8
    assert (band["position_corrected_gain"] - setup.gain(frequency)).std() < 0.08
    measured = (band["transfer_function_real"] + 1j * band["transfer_function_imaginary"]).values[0]
    phase = np.unwrap(np.angle(measured / setup.response(frequency)))
    assert np.std(phase - np.polyval(np.polyfit(frequency, phase, 1), frequency)) < 0.01  # the echo's would be 0.1
    assert "Positions" in [plot.title for plot in plots.draw(report)]
    assert len(next(table for table in tables.tables(report) if table.title == "Positions").rows) == 3
    assert "the same at every position" in report.attrs["budget_excludes"]


@pytest.mark.parametrize("vna", [False, True])
def test_three_distances_give_the_phase_centre(tmp_path, vna):
    setup = Setup("TEM horn", vna, phase_center=0.15, places=((4.5, 1), (3, 1), (7, 1)))
    report = analyse(setup.write(tmp_path)).sel(frequency=slice(1e9, 5e9))
    np.testing.assert_allclose(report["phase_center"], 0.15, atol=0.03)
    assert np.abs(report["realized_gain"] - setup.gain(report["frequency"].values)).mean() < 0.05


def test_the_scatter_of_positions_is_type_a(tmp_path):
    setup = Setup("log-periodic", vna=True, room=ROOM, places=tuple((6 + step / 4, 1) for step in range(5)))
    report = analyse(setup.write(tmp_path)).sel(frequency=slice(1e9, 5e9))
    expected = np.sqrt((report["position_corrected_gain"].var("position", ddof=1) / 5).mean())
    found = term(report, "scatter of positions", report["frequency"])
    assert found.mean() == pytest.approx(float(expected), rel=0.15)
    error = np.abs(report["realized_gain"] - setup.gain(report["frequency"].values))
    assert (error < 2 * report["realized_gain_uncertainty"]).mean() > 0.85


@pytest.mark.parametrize("vna", [False, True])
@pytest.mark.parametrize("antenna", ["log-periodic", "dipole", "patch"])
def test_a_rooms_tail_is_in_the_uncertainty_of_the_main_capture(tmp_path, antenna, vna):
    found = score(Setup(antenna, vna, room=ROOM), tmp_path)
    assert found.rms > 0.3
    assert found.coverage > 0.85
    assert found.uncertainty < 1.5  # the whole tail's ripple is 8.686 dB sqrt(0.1 / 2) / 2, or 0.97 dB


def test_wall_echoes_inside_the_gate_are_in_the_uncertainty(tmp_path):
    found = score(Setup("dipole", walls=((0.14, 6e-9), (0.1, 13e-9), (0.07, 21e-9), (0.05, 31e-9))), tmp_path)
    assert (found.rms > 0.3, found.coverage > 0.85) == (True, True)


def test_a_postpulse_that_an_echo_makes_the_gate_cut_is_in_the_uncertainty(tmp_path):
    assert score(Setup("TEM horn", ground=0.3, places=(NEAR,)), tmp_path).coverage >= 0.9


@pytest.mark.parametrize("vna", [False, True])
def test_a_reflection_inside_like_antennas_is_kept_and_fails(tmp_path, vna):
    setup = Setup(vna=vna, inside=(0.2, 3.5e-9))
    report = analyse(setup.write(tmp_path)).sel(frequency=slice(1e9, 8e9))
    assert np.abs(report["realized_gain"] - setup.gain(report["frequency"].values)).max() < 0.3
    assert report.attrs["verdict"] == "fail"
    assert "holds a pulse of 40%, 3.5 ns after" in report.attrs["summary"]


def against_reference(folder, **keys):
    """One echo of 30 %, which against a known antenna may as well be a reflection in the other."""
    setup = Setup(
        vna=True, walls=((0.3, 5e-9),), keys={"method": "reference", "reference_gain": {"file": "known.csv"}} | keys
    )
    path, frequency = setup.write(folder), np.linspace(0.3e9, 12e9, 600)
    table = np.column_stack([frequency, setup.gain(frequency)])
    np.savetxt(folder / "known.csv", table, delimiter=",", header="frequency (Hz),gain (dBi)", comments="")
    return analyse(path)


def test_no_verdict_rests_on_dropping_a_pulse_of_unknown_origin(tmp_path):
    report = against_reference(tmp_path)
    assert report.attrs["verdict"] == "inconclusive"
    assert report["dropped_delay"][0] == pytest.approx(5e-9, rel=0.11, abs=0)
    size = 0.3 / (1 + (1e9 * 0.2 / LIGHT) ** 2)
    assert term(report, "dropped pulse", 1e9) == pytest.approx(8.686 * size / np.sqrt(2), rel=0.15)
    (table,) = [table for table in tables.tables(report) if table.title == "Pulses that the gate drops"]
    assert "may be the antenna's own" in table.rows[0][-1]


@pytest.mark.parametrize(
    ("keys", "origin"),
    [
        ({"height": "2.41 m"}, "the ground's"),
        ({"height": ["2 m", "2.9 m"]}, "the ground's"),
        ({"gate": {"start": "-3 ns", "stop": "2 ns", "relative_to": "peak"}}, "by the manifest's gate"),
    ],
)
def test_a_pulse_that_is_known_to_be_the_ranges_is_reported_and_costs_nothing(tmp_path, keys, origin):
    report = against_reference(tmp_path, **keys)
    assert origin in report.attrs["summary"]
    assert report.attrs["verdict"] == "pass"


@pytest.mark.parametrize(("scale", "verdict"), [(1, "inconclusive"), (0.8, "fail")])
def test_a_deviation_that_one_echo_explains_is_inconclusive(tmp_path, scale, verdict):
    report = analyse(Setup(vna=True, ground=0.45, places=(GRAZING,), scale=scale).write(tmp_path))
    assert report.attrs["least_margin"] < -0.3
    assert report.attrs["verdict"] == verdict
    assert any("as from an echo" in one for one in warnings_of(report.attrs)) == (verdict == "inconclusive")
    if verdict == "inconclusive":
        delay = float(report.attrs["summary"].split(" ps late")[0].split()[-1]) * 1e-12
        assert delay == pytest.approx(echo_delay(*GRAZING), rel=0.09, abs=0)


@pytest.mark.parametrize("fault", [{"scale": 0.85}, {"notch": (0.3, 4e9, 70)}])
def test_a_faulty_antenna_fails(tmp_path, fault):
    assert score(Setup().but(**fault), tmp_path).verdict == "fail"


@pytest.mark.parametrize("echoes", [{"room": ROOM}, {"ground": 0.3, "places": (NEAR,), "stated": True}])
def test_a_gate_that_an_echo_closes_passes_no_antenna_whose_ringing_it_cuts(tmp_path, echoes):
    assert score(Setup(notch=(0.3, 4e9, 70)).but(**echoes), tmp_path).verdict in ("inconclusive", "fail")


@pytest.mark.parametrize("stated", ["-30 dB", "3.1623 %"])
def test_a_stated_reflectivity_is_a_u_shaped_term(tmp_path, stated):
    report = analyse(Setup("dipole", vna=True, keys={"reflectivity": stated}).write(tmp_path))
    assert term(report, "reflectivity", 1.2e9) == pytest.approx(8.686 * 10**-1.5 / np.sqrt(2) / 2, rel=1e-3)
    assert "beyond the stated reflectivity" in report.attrs["budget_excludes"]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "setup",
    [
        Setup(radio=((0.05, 2.44e9),), burst=True),
        Setup("log-periodic", radio=((0.05, 2.44e9),), burst=True),
        Setup("ridged horn", radio=((0.04, 1e8), (0.05, 2.44e9), (0.02, 5.5e9))),
    ],
)
def test_a_radio_signal_costs_only_its_own_frequencies(tmp_path, setup, seed):
    found = score(setup.but(seed=seed), tmp_path)
    assert (found.valid > 0.75, found.worst < 1.5, found.coverage > 0.9, found.warned) == (True, True, True, False)


@pytest.mark.parametrize("vna", [False, True])
def test_the_scatter_of_repeats_is_type_a(tmp_path, vna):
    report = analyse(Setup("TEM horn", vna, repeats=6, wander=0.03).write(tmp_path))
    sizes = [
        [
            np.ptp(np.loadtxt(path, delimiter=None if vna else ",", skiprows=1)[:, 3 if vna else 1])
            for path in tmp_path.glob(name)
        ]
        for name in ("received_*", "source_*")
    ]
    variance = sum(np.var(one, ddof=1) / np.mean(one) ** 2 / 6 for one in sizes if one)
    assert term(report, "scatter of repeats", 2e9) == pytest.approx(8.686 / 2 * np.sqrt(variance * 5 / 3), rel=0.1)


def test_stated_jitter_is_undone(tmp_path):
    found = score(Setup(jitter=15e-12, stated=True), tmp_path)
    assert (found.rms < 0.3, found.coverage > 0.9, found.verdict) == (True, True, "pass")


def test_jitter_in_the_source_acts_the_other_way(tmp_path):
    path = Setup("TEM horn").write(tmp_path)
    plain = analyse(path)["realized_gain"][0].interp(frequency=5e9)
    report = analyse(edited(path, lambda manifest: manifest["source"].update(jitter="10 ps")))
    loss = 8.686 * 2 * (np.pi * 5e9 * 10e-12) ** 2
    assert report["realized_gain"][0].interp(frequency=5e9) - plain == pytest.approx(-loss / 2, abs=0.005)
    assert term(report, "jitter", 5e9) == pytest.approx(0.2 * loss / 2, rel=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda manifest: manifest["received"][0].update(jitter="5 ps"), "is a VNA sweep"),
        (lambda manifest: manifest["received"][0].pop("height"), "received_0_0.s2p has no `height`"),
        (lambda manifest: manifest["received"][0].update(height=["1 m", "9 m"]), "differ by more than its `distance`"),
        (lambda manifest: manifest["received"][0].update(height=["1 m", "2 m", "3 m"]), "give each position an entry"),
        (lambda manifest: manifest["received"][0].update(files="received_1_*"), "holds the same data"),
        (lambda manifest: manifest.update(reflectivity="30 dB"), "such as -30 dB"),
    ],
)
def test_a_range_that_cannot_be_is_refused(tmp_path, change, message):
    path = Setup(vna=True, ground=0.3, stated=True, places=heights(*FAR)[:2]).write(tmp_path)
    with pytest.raises(InputError, match=message):
        analyse(edited(path, change))
