"""An antenna report's uncertainties, against Monte Carlo and against moving each input."""

import numpy as np
import pytest
import xarray as xr

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.manifests import load_manifest
from support import Analyser, Range, Sampling, echoes, gain_of, ira, lens, rms, skin

GATE = {"start": "-2 ns", "stop": "1.5 ns", "relative_to": "peak"}
FILTER = {"filter": "butterworth", "cutoff": "9 GHz"}
SHORT = {"sampling": Sampling(10e-9, 8e-12, 1000), "source_sampling": Sampling(-2e-9, 5e-12, 1200)}
BAND = slice(1e9, 7e9)


def cable(metres):
    return [{"length": f"{metres} m", "inner_radius": "0.1 mm", "conductivity": "6.1e7 S/m"}]


def reference(folder, offset=0.0):
    frequency = np.linspace(0.2e9, 15e9, 500)
    columns = frequency, gain_of(frequency, ira(frequency)) + offset, np.degrees(np.angle(ira(frequency)))
    np.savetxt(folder / "known.csv", np.transpose(columns), delimiter=",", header="f (Hz),gain (dBi),phase (deg)")
    return {"method": "reference", "reference_gain": {"file": "known.csv"}}


@pytest.mark.parametrize(
    ("setup", "known"),
    [
        (Range(signal_to_noise=50, path=skin(1.3045e-12), **SHORT), False),
        (Range(signal_to_noise=50, path=skin(1.3045e-12), step=False, **SHORT), True),
        (Analyser(noise=3e-4, path=skin(1.3045e-12)), False),
    ],
    ids=["step", "impulse and reference", "analyser"],
)
def test_the_uncertainties_are_the_scatter_of_monte_carlo(tmp_path, setup, known):
    keys = {"gate": GATE, "deconvolution": FILTER, "cables": cable(1)} | (reference(tmp_path) if known else {})
    reports = [analyse(setup.but(seed=seed).write(tmp_path, (0, 5), **keys)) for seed in range(40)]
    for name, place in [
        ("realized_gain", {"frequency": np.linspace(1e9, 7e9, 100)}),
        ("impulse_response", {"time": np.linspace(-1.2e-9, 1e-9, 200)}),
    ]:
        both = [name, f"{name}_uncertainty"]
        draws = xr.concat([report[both].interp(place) for report in reports], "draw")
        ratio = draws[name].std("draw", ddof=1) / np.sqrt((draws[both[1]] ** 2).mean("draw"))
        # Under the valid band h_N is limited, which a linear propagation sees only in part: it errs high in time.
        assert all((0.85 if "time" in place else 0.9) < rms(one.values) < 1.1 for one in ratio), name
        assert 0.90 <= (abs(draws[name] - draws[name].mean("draw")) < 2 * draws[both[1]]).mean() <= 0.99


@pytest.mark.parametrize("gate", ["auto", "none"])
def test_two_standard_uncertainties_cover_the_truth_of_a_sweep(tmp_path, gate):
    covered = []
    for seed in range(10):
        analyser = Analyser(noise=5e-4, seed=seed, path=echoes((0.3 * (gate == "auto"), 4e-9)))
        report = analyse(analyser.write(tmp_path, (0, 10), gate=gate))
        truth = [gain_of(analyser.frequency, ira(analyser.frequency, angle)) for angle in (0, 10)]
        inside = abs(report["realized_gain"] - truth) < 2 * report["realized_gain_uncertainty"]
        covered += list(inside.values[report["valid"].values])
    assert 0.90 <= np.mean(covered) <= 0.99


@pytest.mark.parametrize(
    "setup",
    [Analyser(lens, noise=3e-5), Range(lens, path=echoes((0.2, 4e-9)), signal_to_noise=70)],
    ids=["quiet sweep", "echo at the tail"],
)
def test_what_the_gate_takes_from_the_antenna_is_in_the_uncertainty(tmp_path, setup):
    covered = []
    for seed in range(5):
        report = analyse(setup.but(seed=seed).write(tmp_path)).isel(capture=0)
        error = report["realized_gain"] - gain_of(report["frequency"].values, lens(report["frequency"].values))
        covered += list((abs(error) < 2 * report["realized_gain_uncertainty"]).values[report["valid"].values])
    assert "gate" in report["cause_name"]
    assert np.mean(covered) >= 0.90
    assert report["realized_gain_uncertainty"].where(report["valid"]).median() < 0.05


@pytest.mark.parametrize("known", [False, True])
def test_each_stated_cause_is_what_moving_its_input_does(tmp_path, known):
    setup = Range(signal_to_noise=100, path=skin(1.3045e-12), **SHORT)
    stated = {"distance": "3 cm", "attenuation": "0.1 dB", "cable": "2 %"}
    stated |= {"reference_gain": "0.15 dB"} if known else {}

    def run(offset=0.0, **keys):
        fixed = {"gate": GATE, "deconvolution": FILTER, "cables": cable(1)}
        return analyse(setup.write(tmp_path, (0, 5), **fixed | (reference(tmp_path, offset) if known else {}) | keys))

    report = run(uncertainty=stated)
    moved = {
        "distance": run(distance="3.03 m"),
        "attenuation": run(source={"file": "source.csv", "attenuation": "0.1 dB"}),
        "cable": run(cables=cable(1.02)),
    } | ({"reference gain": run(0.15)} if known else {})
    assert list(report["cause_name"].values) == ["received noise", "source noise", "gate", *moved]
    for part, other in zip(report["uncertainty_budget"][3:], moved.values(), strict=True):
        change = abs(other["realized_gain"] - report["realized_gain"])
        np.testing.assert_allclose(part.sel(frequency=BAND), change.sel(frequency=BAND), rtol=0.01)
    np.testing.assert_allclose(
        report["realized_gain_uncertainty"] ** 2, (report["uncertainty_budget"] ** 2).sum("cause", skipna=False), 1e-5
    )
    changes = [
        other["impulse_response"].sel(time=0) - report["impulse_response"].sel(time=0) for other in moved.values()
    ]
    band = report["impulse_response_uncertainty"].sel(time=0)
    np.testing.assert_allclose(band, np.linalg.norm(changes, axis=0), rtol=0.03)
    assert report["valid"].equals(run()["valid"])


def test_the_budget_tells_which_record_is_noisy(tmp_path):
    path = Range(signal_to_noise=50).write(tmp_path)
    before = analyse(path)["uncertainty_budget"].sel(frequency=BAND).mean(["capture", "frequency"])
    (tmp_path / "quiet").mkdir()
    Range(signal_to_noise=70).write(tmp_path / "quiet")
    (tmp_path / "quiet" / "source.csv").replace(tmp_path / "source.csv")
    after = analyse(path)["uncertainty_budget"].sel(frequency=BAND).mean(["capture", "frequency"])
    np.testing.assert_allclose((after / before)[:2], [1, 0.1], rtol=0.03)


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"distance": "-1 cm"}, "at least 0"),
        ({"distance": "2 m"}, "under a third"),
        ({"cable": "0.1"}, "such as 0.1 dB, or a part"),
        ({"cable": "5 %"}, "there are none"),
        ({"reference_gain": "1 dB"}, "only used by `method: reference`"),
    ],
)
def test_an_uncertainty_of_nothing_is_refused(tmp_path, stated, message):
    with pytest.raises(InputError, match=message):
        load_manifest(Analyser().write(tmp_path, uncertainty=stated))
