"""Three different antennas from their three pairings."""

import numpy as np
import pytest
import yaml

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.manifests import load_manifest, parse_manifest
from chirpproc.reports import render_page, warnings_of
from support import ROUND_TRIP, Analyser, Range, Sampling, echoes, gain_of, ira, rms, transfer_function, write_waveform


def small(frequency, angle=0):
    return 0.6 * ira(frequency, round_trip=0.6 * ROUND_TRIP)


def horn(frequency, angle=0):
    x = frequency / 4e9
    return 0.05 * 2j * x / (1 - x**2 + 2j * x)


ANTENNAS = {"dish": ira, "small": small, "horn": horn}
PAIRS = [("dish", "small"), ("horn", "dish"), ("small", "horn")]


def write(folder, pairs=PAIRS, swept=False, seed=0, noise=1.0, sign=1, **keys):
    """Each pairing has a delay of its own, as the antennas' own cables would give."""
    received = []
    for number, pair in enumerate(pairs):
        parts = {"fixed": ANTENNAS[pair[0]], "antenna": ANTENNAS[pair[1]], "seed": 10 * seed + number}
        parts["path"] = lambda frequency: sign * echoes((0.2, 4e-9))(frequency)
        received.append({"file": f"{number}.s2p" if swept else f"{number}.csv", "pair": list(pair)})
        if swept:
            reflections = tuple(0.1 * len(name) for name in pair)
            setup = Analyser(late=0.9e-9 * number, reflections=reflections, noise=1e-5 * noise, **parts)
            setup.write_sweep(folder / received[-1]["file"])
        else:
            setup = Range(signal_to_noise=70 - 20 * np.log10(noise), sampling=Sampling(10e-9, count=3000), **parts)
            write_waveform(folder / received[-1]["file"], *setup.received(delay=0.9e-9 * number))
    return setup.write(folder, (), **{"method": "three-antenna", "received": received} | keys)


def assert_antennas(report):
    band = report.sel(frequency=slice(1.5e9, 9e9))
    frequency = band["frequency"].values
    assert band["valid"].all()
    for name, gain, ours in zip(band["antenna"].values, band["realized_gain"], transfer_function(band), strict=True):
        truth = ANTENNAS[name](frequency)
        np.testing.assert_allclose(gain, gain_of(frequency, truth), atol=0.1)
        delayed = truth * np.exp(2j * np.pi * np.outer(np.arange(-50e-12, 50e-12, 0.1e-12), frequency))
        assert min(map(rms, delayed - ours)) < 0.01 * rms(truth)


@pytest.mark.parametrize("swept", [False, True])
@pytest.mark.parametrize("pairs", [PAIRS, [("small", "horn"), ("dish", "horn"), ("dish", "small")]])
def test_each_antenna_is_found_in_gain_and_phase(tmp_path, pairs, swept):
    report = analyse(write(tmp_path, pairs, swept))
    assert list(report["antenna"].values) == list(dict.fromkeys(name for pair in pairs for name in pair))
    assert_antennas(report)
    assert [warning for warning in warnings_of(report.attrs) if "far field" not in warning] == []
    if swept:
        reflection = np.array([0.1 * len(name) for name in report["antenna"].values])
        np.testing.assert_allclose(report["mismatch_loss"][:, 0], -10 * np.log10(1 - reflection**2))


def test_a_gate_by_hand_and_a_reversed_polarity(tmp_path):
    gate = {"start": "-2 ns", "stop": "1.5 ns", "relative_to": "peak"}
    assert_antennas(analyse(write(tmp_path, gate=gate, sign=-1, polarity="inverted")))
    with pytest.raises(InputError, match=r"misses the pulse, which is at .* in 2\.csv"):
        analyse(write(tmp_path, gate={"start": "12 ns", "stop": "15.5 ns"}))


def test_two_standard_uncertainties_cover_each_antenna(tmp_path):
    covered = []
    for seed in range(8):
        report = analyse(write(tmp_path, seed=seed, noise=10))
        frequency = report["frequency"].values
        truth = [gain_of(frequency, ANTENNAS[name](frequency)) for name in report["antenna"].values]
        inside = abs(report["realized_gain"] - truth) < 2 * report["realized_gain_uncertainty"]
        covered += list(inside.values[report["valid"].values])
    assert 0.90 <= np.mean(covered) <= 0.99


def test_the_model_is_of_the_antenna_that_it_names(tmp_path):
    model = {"type": "reflector", "diameter": "13.8 cm", "f_over_d": 0.3778, "tolerance": "0.2 dB"}
    model["band"] = ["2 GHz", "8 GHz"]
    report = analyse(write(tmp_path, model=model | {"antenna": "small"}))
    assert report.attrs["verdict"] == "pass"
    assert list(report["fidelity"].notnull()) == [False, True, False]
    assert "Gain of horn" in render_page(report)
    assert analyse(write(tmp_path, model=model)).attrs["verdict"] == "fail"


def test_unnamed_pairings_are_taken_in_order_with_a_warning(tmp_path):
    manifest = load_manifest(write(tmp_path, received=[{"file": f"{number}.csv"} for number in range(3)]))
    report = analyse(manifest)
    assert "A-B, A-C and B-C" in warnings_of(report.attrs)[0]
    assert_antennas(report.assign_coords(antenna=("capture", list(ANTENNAS))))
    assert parse_manifest(yaml.safe_load(manifest.to_yaml()), manifest.path).to_yaml() == manifest.to_yaml()


@pytest.mark.parametrize(
    ("pairs", "more", "message"),
    [
        (["AB", "AC"], {}, "needs entries with"),
        (["AB", "BA", "AC"], {}, "needs entries with"),
        (["AB", "AC", "CD"], {}, "needs entries with"),
        (["AB", "AC", "CC"], {}, "two different antennas"),
        (["AB", "AC", "BC"], {"angle": "5 deg"}, "at 0 deg"),
    ],
)
def test_pairings_that_do_not_close_are_refused(tmp_path, pairs, more, message):
    received = [{"file": "0.s2p", "pair": list(pair)} | more for pair in pairs]
    with pytest.raises(InputError, match=message):
        load_manifest(Analyser().write(tmp_path, (), method="three-antenna", received=received))
