"""Exporting reports, and reading what was exported."""

import numpy as np
import pytest
import skrf
from exported import columns

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.reports import export_csv, open_report, write_report
from chirpproc.reports.export import export_as
from chirpproc.reports.spreadsheet import as_csv
from chirpproc_pipelines.cli import app
from support import ROOT, Analyser, C, Range, gain_of, ira, write_manifest


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Simulated reports of one pair, from an oscilloscope and from a VNA whose path is 2 ns longer than the range."""
    folder = tmp_path_factory.mktemp("exported")
    write_report(analyse(Range().write(folder / "scope", angles=(10, 0, -20))), folder / "scope.nc")
    write_report(analyse(Analyser(late=2e-9).write(folder / "vna", angles=(0, 10))), folder / "vna.nc")
    return folder


def gain_error(report, low=1e9, high=8e9):
    band = report.isel(capture=0).sel(frequency=slice(low, high))
    assert band["valid"].all()
    return np.abs(band["realized_gain"].values - gain_of(band["frequency"].values, ira(band["frequency"].values))).max()


@pytest.mark.parametrize(
    ("choices", "angles"),
    [
        (["boresight"], {0}),
        (["E -20 deg"], {-20}),
        (["340°", 1], {-20, 10}),
        (["2,3"], {0, -20}),
        (["co, 10deg"], {10}),
    ],
)
def test_captures_are_picked_by_number_or_by_name(out, choices, angles):
    table = columns(export_csv(open_report(out / "scope.nc"), captures=choices))
    assert set(table["angle (degree)"].astype(float)) == angles


def test_chosen_frequencies_are_interpolated_and_others_are_the_reports_own(out, tmp_path):
    command = ["export", str(out / "scope.nc"), "--capture", "0deg", "--out", str(tmp_path / "gain.csv")]
    app([*command, "--frequencies", "2.45GHz,1GHz:3GHz:1GHz", "--frequencies", "900 GHz"])
    table = columns((tmp_path / "gain.csv").read_bytes())
    frequency = table["frequency (Hz)"].astype(float)
    assert list(frequency) == [1e9, 2e9, 2.45e9, 3e9, 900e9]
    assert (list(table["valid"]), table["realized_gain (dBi)"][-1]) == (list("11110"), "")
    gain = gain_of(frequency[:4], ira(frequency[:4]))
    np.testing.assert_allclose(table["realized_gain (dBi)"][:4].astype(float), gain, atol=0.1)

    report = open_report(out / "scope.nc")
    own = report["frequency"].values
    for names, choice, expected in (
        ([], "1GHz:2GHz", own[(own >= 1e9) & (own <= 2e9)]),
        (["transfer_function_real"], own[30] + 1e6, own[[30]]),
    ):
        table = columns(export_csv(report, names, captures=[1], frequencies=[choice]))
        np.testing.assert_allclose(table["frequency (Hz)"].astype(float), expected, rtol=1e-11)


@pytest.mark.parametrize(
    ("format", "choices", "message"),
    [
        ("csv", {"captures": ["0"]}, "no capture fits '0'.*2: 0 deg"),
        ("csv", {"captures": ["H 10deg"]}, "no capture fits"),
        ("csv", {"frequencies": ["1,5GHz"]}, "has no unit"),
        ("csv", {"frequencies": ["2GHz:1GHz"]}, "rising band"),
        ("csv", {"frequencies": ["1GHz:2GHz:0Hz"]}, "must be positive"),
        ("csv", {"frequencies": ["1GHz"], "variables": ["impulse_response"]}, "does not lie on frequency"),
        ("csv", {"frequencies": ["900GHz"], "variables": ["group_delay"]}, "does not reach 900 GHz"),
        ("keysight", {"captures": ["E"]}, "holds one capture, and 3 fit"),
        ("keysight", {"frequencies": ["900GHz"]}, "no row would be valid"),
        ("touchstone", {"variables": ["gain"]}, "fixed columns"),
        ("xlsx", {}, "Choose among csv, antenna-factor"),
    ],
)
def test_what_cannot_be_exported_is_refused(out, format, choices, message):
    with pytest.raises(InputError, match=message):
        export_as(open_report(out / "scope.nc"), format, **choices)


@pytest.mark.parametrize("format", ["antenna-factor", "keysight", "rohde-schwarz"])
def test_an_antenna_factor_has_valid_rows_alone_and_serves_as_a_reference(out, tmp_path, capsys, format):
    for _ in range(2):  # it may replace itself
        app(["export", str(out / "scope.nc"), "--format", format, "--out", str(tmp_path / "factor.csv")])
    text = (tmp_path / "factor.csv").read_text()
    assert ("untried" in text) == ("untried" in capsys.readouterr().err) == (format != "antenna-factor")
    report = open_report(out / "scope.nc")
    assert sum(line[:1].isdigit() for line in text.splitlines()) == report["valid"][1].sum() < report.sizes["frequency"]
    assert (
        gain_error(analyse(Analyser().write(tmp_path, method="reference", reference_gain={"file": "factor.csv"})))
        < 0.15
    )


def test_a_gap_in_an_antenna_factor_is_named(out):
    report = open_report(out / "vna.nc")
    report["valid"].loc[{"frequency": slice(4e9, 5e9)}] = False
    exported = export_as(report, "antenna-factor", frequencies=["3GHz,4.5GHz,6GHz"])
    assert list(columns(exported.content)["frequency (Hz)"]) == ["3000000000", "6000000000"]
    assert "Left out, as not valid or not measured: 4.5 GHz" in exported.notes[1]
    assert "interpolate across a gap" in exported.notes[2]


def test_touchstone_has_the_magnitude_and_phase_of_the_direct_path(out, tmp_path):
    app(["export", str(out / "vna.nc"), "--capture", "10deg", "--out", str(tmp_path / "gated.s2p")])
    network = skrf.io.touchstone.Touchstone(tmp_path / "gated.s2p")
    frequency, parameters = network.get_sparameter_arrays()
    truth = Analyser(frequency=frequency, late=2e-9, noise=0).transmission(10)
    band = (frequency > 1e9) & (frequency < 6e9)
    np.testing.assert_allclose(parameters[band, 1, 0], truth[band], rtol=0.02)


@pytest.mark.parametrize("name", ["vna.nc", "scope.nc", ROOT / "tests" / "reports" / "antenna-format-1.nc"])
def test_touchstone_reads_back_as_the_same_antenna(out, tmp_path, name):
    app(["export", str(out / name), "--out", str(tmp_path / "gated.s2p")])
    manifest = {"kind": "antenna", "name": "again", "method": "identical", "received": {"file": "gated.s2p"}}
    distance = open_report(out / name)["distance"].item()
    again = analyse(write_manifest(tmp_path, manifest | {"distance": f"{distance} m", "gate": "none"}))
    assert gain_error(again) < 0.15
    assert "gain" not in again  # S11 is not known


def test_touchstone_is_without_a_through_and_keeps_the_path_of_a_substitution(tmp_path):
    def path(frequency):
        return 0.5 / (1 + 1j * frequency / 6e9)

    vna = Analyser(path=path)
    frequency = np.linspace(1e7, 30e9, 1000)
    through = [frequency, *[0 * frequency] * 2, *[path(frequency).real, path(frequency).imag] * 2, *[0 * frequency] * 2]
    np.savetxt(tmp_path / "through.s2p", np.transpose(through), header="Hz S RI R 50")
    scope = analyse(Range(path=path).write(tmp_path, through={"file": "through.s2p"}))
    vna.write_sweep(tmp_path / "standard.s2p")
    table = np.transpose([vna.frequency, gain_of(vna.frequency, ira(vna.frequency))])
    np.savetxt(tmp_path / "gain.csv", table, delimiter=",", header="frequency (Hz),gain (dBi)", comments="")
    keys = {"method": "substitution", "standard": {"file": "standard.s2p"}, "reference_gain": {"file": "gain.csv"}}
    substituted = analyse(vna.but(seed=1).write(tmp_path, gate="none", **keys))
    for report, truth in ((scope, Analyser(noise=0)), (substituted, vna)):
        (tmp_path / "gated.s2p").write_bytes(export_as(report, "touchstone", frequencies=["1GHz:6GHz"]).content)
        frequency, parameters = skrf.io.touchstone.Touchstone(tmp_path / "gated.s2p").get_sparameter_arrays()
        np.testing.assert_allclose(abs(parameters[:, 1, 0]), abs(truth.but(frequency=frequency).transmission()), 0.03)


def test_the_export_of_gain_and_antenna_factor(out, tmp_path):
    app(["export", str(out / "scope.nc"), "--out", str(tmp_path / "gain.csv")])
    table = columns((tmp_path / "gain.csv").read_bytes())
    frequency = table["frequency (Hz)"].astype(float)
    chosen = (table["angle (degree)"] == "0") & (table["valid"] == "1") & (frequency > 1e9) & (frequency < 8e9)
    frequency = frequency[chosen]
    assert frequency.size > 20
    gain = gain_of(frequency, ira(frequency))
    np.testing.assert_allclose(table["realized_gain (dBi)"][chosen].astype(float), gain, atol=0.15)
    factor = 20 * np.log10(9.73 * frequency / C) - gain  # in a 50 ohm system
    np.testing.assert_allclose(table["antenna_factor (dB/m)"][chosen].astype(float), factor, atol=0.15)

    report = open_report(out / "scope.nc")
    assert "time (s)" in columns(export_csv(report, ["impulse_response"]))
    with pytest.raises(InputError, match="Export it by itself"):
        export_csv(report, ["impulse_response", "realized_gain"])


def test_text_is_never_a_formula_and_numbers_stay_numbers():
    texts = ["=1+1", "+a", "-a", "@a", " =a", "a;=1+1", 'ü, "b"']
    content = as_csv(["text", "number"], [(text, -1.5) for text in texts])
    assert content.startswith(b"\xef\xbb\xbf")
    table = columns(content)
    assert list(table["text"]) == ["'=1+1", "'+a", "'-a", "'@a", "' =a", "a;'=1+1", 'ü, "b"']
    assert set(table["number"]) == {"-1.5"}
