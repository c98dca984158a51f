import numpy as np
import pytest
from radars import (
    CARRIER,
    PULSE,
    RSEC_D,
    emission,
    spectrum,
    trace,
    write_columns,
    write_limit,
    write_tone,
    write_trace,
    write_two_port,
)

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.reports import open_report, render_page, warnings_of, write_report
from support import ROOT, Range, chirpproc, gain_of, ira

PEAK = {"rbw": "30 kHz", "detector": "peak"}


def judged(folder, offset, level, span=(), **keys):
    entry = {"file": write_trace(folder / "trace.csv", offset, level - 7), **PEAK, **dict(span)}
    return emission(folder, **{"spectrum": entry, "pulse": PULSE, "masks": [RSEC_D]} | keys)


def rsec_limit(offset):
    distance = np.abs(offset) / (3.646e6 / 2)
    return np.where(distance <= 1, 0, np.maximum(-40 - 40 * np.log10(np.maximum(distance, 1)), -80))


def test_a_clean_radar_passes_with_the_margins_of_the_mask(tmp_path):
    offset, level = trace()
    report = judged(tmp_path, offset, level)
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
    assert report["margin"].dims == report["limit"].dims == ("mask", "frequency")
    margin = rsec_limit(offset) - level + level.max()
    np.testing.assert_allclose(report["frequency"], CARRIER + offset)
    np.testing.assert_allclose(report["margin"][0], margin, atol=0.01)
    assert report["worst_margin"].item() == pytest.approx(margin[rsec_limit(offset) < 0].min(), abs=0.01)
    assert not report["exceeds_bound"].any()
    assert (report["bound"] >= level - level.max() - 0.01)[level > -80].all()
    assert "spur" not in report.dims
    np.testing.assert_allclose(report["roll_off"], 40, atol=4)


def test_bandwidths_are_those_of_the_spectrum(tmp_path):
    offset, level = trace(-8e6, 8e6, 8001, spurs=[(6e6, -30)])
    report = judged(tmp_path, offset, level)
    clean = spectrum(offset)
    for drop in (3, 20, 40):
        assert report[f"bandwidth_{drop}db"] == pytest.approx(np.ptp(offset[clean >= -drop]), abs=5e3)
    total = np.cumsum(10 ** (clean / 10))
    expected = np.ptp(offset[np.searchsorted(total, total[-1] * np.array([0.005, 0.995]))])
    assert report["occupied_bandwidth"] == pytest.approx(expected, abs=5e3)


def test_every_violation_has_its_frequency_and_size(tmp_path):
    spurs = [(-20e6, -72), (7e6, -58), (22e6, -78.5)]
    report = judged(tmp_path, *trace(spurs=spurs))
    places, levels = np.array(spurs).T
    assert report.attrs["verdict"] == "fail"
    assert "8.0 dB over the limit at 2.68502 GHz, the worst of 3" in report.attrs["summary"]
    np.testing.assert_allclose(report["violation_frequency"], CARRIER + places)
    np.testing.assert_allclose(report["violation_excess"], levels - rsec_limit(places), atol=0.15)
    np.testing.assert_allclose(report["spur_frequency"], CARRIER + places)
    assert report["bound_excess_frequency"] == CARRIER - 20e6


def test_a_transmitter_with_faster_edges_than_stated_fails_and_exceeds_the_bound(tmp_path):
    report = judged(tmp_path, *trace(rise=20e-9, fall=20e-9, floor=-130))
    assert report.attrs["verdict"] == "fail"
    assert "exceeds the theoretical bound" in report.attrs["summary"]


def test_exceeding_the_bound_does_not_decide_the_verdict(tmp_path):
    report = judged(tmp_path, *trace(-40e6, 40e6, floor=-115, spurs=[(35e6, -85)]))
    assert (report.attrs["verdict"], report["bound_excess_frequency"]) == ("pass", CARRIER + 35e6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shape", ["flat", "smooth", "rough", "rayleigh", "tilted", "stepped"])
def test_noise_above_the_limit_is_no_failure_and_hides_no_clear_spur(tmp_path, shape, seed):
    offset = np.linspace(-40e6, 40e6, 3001)
    floor = {"tilted": -70 + offset / 13e6, "stepped": -72 + 5.0 * (offset > 15e6)}.get(shape, -70.0)
    if shape == "rayleigh":
        floor += 10 * np.log10(np.random.default_rng(seed).exponential(size=offset.size))
    scatter = {"flat": 0, "rough": 2.5, "rayleigh": 0}.get(shape, 0.7)
    offset, level = trace(-40e6, 40e6, 3001, floor, scatter, seed=seed)
    report = judged(tmp_path, offset, level)
    assert report.attrs["verdict"] == "inconclusive"
    assert "noise floor is at or above the limit" in report.attrs["summary"]
    assert not report["exceeds_bound"].any()
    level[2500] = -48
    assert judged(tmp_path, offset, level)["violation_frequency"].item() == pytest.approx(CARRIER + offset[2500])


def test_a_stated_floor_or_a_background_tells_a_flat_emission_from_noise(tmp_path):
    offset, level = trace(floor=-70)
    assert judged(tmp_path, offset, level, {"noise_floor": "-107 dBm"}).attrs["verdict"] == "fail"
    assert judged(tmp_path, offset, level, {"noise_floor": "30 dBuV"}).attrs["verdict"] == "inconclusive"
    quiet = np.random.default_rng(1).normal(-107, 1, offset.size)
    assert (
        judged(tmp_path, offset, level, {"background": write_trace(tmp_path / "off.csv", offset, quiet)}).attrs[
            "verdict"
        ]
        == "fail"
    )
    quiet[1900] = -60  # another transmitter
    span = {"background": write_trace(tmp_path / "off.csv", offset, quiet)}
    assert judged(tmp_path, *trace(spurs=[(offset[1900], -53)]), span).attrs["verdict"] == "inconclusive"


def test_unmeasured_spectrum_is_not_a_pass(tmp_path):
    report = judged(tmp_path, *trace(-25e6, 10e6))
    assert report.attrs["verdict"] == "inconclusive"
    assert "do not cover 2.715 GHz to 2.7233 GHz" in report.attrs["summary"]
    assert judged(tmp_path, *trace(-25e6, 10e6, spurs=[(-9e6, -50)])).attrs["verdict"] == "fail"
    sparse = judged(tmp_path, *trace(points=201), {"detector": "sample"})
    assert "between such widely spaced points" in sparse.attrs["summary"]


@pytest.mark.parametrize(
    ("spur", "verdict"), [(-83, "pass"), (-81, "inconclusive"), (-79, "inconclusive"), (-77, "fail")]
)
def test_the_uncertainty_is_a_guard_band(tmp_path, spur, verdict):
    assert judged(tmp_path, *trace(floor=-120, spurs=[(22e6, spur)]), uncertainty="2 dB").attrs["verdict"] == verdict


def test_spans_are_stitched_each_with_its_attenuator(tmp_path):
    parts = {"wide": (trace(points=1001, floor=-100), 0), "near": (trace(-9e6, 9e6, 1801, floor=-60), 30)}
    spans = [
        {"file": write_trace(tmp_path / f"{name}.csv", offset, level - pad), "attenuation": f"{pad} dB", **PEAK}
        for name, ((offset, level), pad) in parts.items()
    ]
    report = emission(tmp_path, spectrum=spans, pulse=PULSE, masks=[RSEC_D])
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
    near = report.sel(frequency=slice(CARRIER - 1e6, CARRIER + 1e6))
    assert near.sizes["frequency"] == 201
    np.testing.assert_allclose(near["level"], spectrum(near["frequency"] - CARRIER), atol=0.6)
    spans[1]["attenuation"] = "20 dB"
    assert "where they overlap" in emission(tmp_path, spectrum=spans).attrs["warnings"]


def test_a_gap_between_spans_is_unmeasured(tmp_path):
    ends = {"a": (-25e6, 8e6), "b": (12e6, 25e6)}
    spans = [{"file": write_trace(tmp_path / f"{name}.csv", *trace(*edges))} for name, edges in ends.items()]
    assert (
        "do not cover 2.713 GHz to 2.717 GHz"
        in emission(tmp_path, spectrum=spans, pulse=PULSE, masks=RSEC_D).attrs["summary"]
    )


def test_doubtful_settings_are_warnings(tmp_path):
    stated = PULSE | {"carrier": "2705.6 MHz"}
    report = judged(
        tmp_path, *trace(), {"rbw": "1 MHz", "detector": "rms"}, pulse=stated, masks=[RSEC_D | {"criterion": "B"}]
    )
    for text in ("over the customary 154 kHz", "detector is rms", "trace is centred on", "suggest criterion C or D"):
        assert text in report.attrs["warnings"]


def test_a_floor_that_cannot_be_worked_out_is_no_pass(tmp_path):
    stated = {key: value for key, value in PULSE.items() if key != "peak_power"}
    mask = {"type": "rsec", "criterion": "C", "edition": "legacy"}
    assert judged(tmp_path, *trace(), masks=mask).attrs["verdict"] == "pass"
    assert "give `peak_power`" in judged(tmp_path, *trace(), pulse=stated, masks=mask).attrs["summary"]


def test_a_radar_mask_and_a_mask_file(tmp_path):
    (tmp_path / "mask.csv").write_text("offset (MHz);limit (dB)\n0;0\n2;0\n2;-40\n20;-70,5\n")
    own = {"type": "radar", "bandwidth": "4 MHz", "slope": "30 dB/decade", "floor": "65 dB"}
    report = judged(tmp_path, *trace(), masks=[own, {"type": "table", "file": "mask.csv"}], pulse=None)
    limit = report["limit"].sel(frequency=CARRIER + np.array([-11e6, 0, 4e6, 22e6]))
    np.testing.assert_allclose(limit, [[-62.21, 0, -49.03, -65], [-55.25, 0, -43.39, np.nan]], atol=0.01)
    assert report.attrs["verdict"] == "pass"


@pytest.mark.parametrize("form", ["gain", "factor", "gain table", "factor table", "report"])
def test_corrections_give_the_eirp_of_friis_formula(tmp_path, form):
    frequency = np.linspace(2e9, 4e9, 201)
    gain = gain_of(frequency, ira(frequency))
    factor = 20 * np.log10(frequency / 1e6) - 29.78 - gain
    antenna = {
        "gain": {"gain": f"{gain[100]} dBi"},
        "factor": {"factor": f"{factor[100]} dB/m"},
        "gain table": {"file": write_columns(tmp_path / "g.csv", "frequency (Hz),gain (dBi)", frequency, gain)},
        "factor table": {"file": write_columns(tmp_path / "f.csv", "frequency (Hz),AF (dB/m)", frequency, factor)},
        "report": {"report": "antenna.nc"},
    }[form]
    if form == "report":
        write_report(analyse(Range().write(tmp_path / "range")), tmp_path / "antenna.nc")
    path_loss = 20 * np.log10(4 * np.pi * 10 * frequency / 299792458)
    cable, filtered = 2 * np.sqrt(frequency / 1e9), frequency / 1e9
    received = np.where(frequency == 3e9, 12.0, -40) - path_loss + gain - cable - filtered - 10
    span = {
        "file": write_trace(tmp_path / "t.csv", frequency - CARRIER, received + 106.99, "dBuV"),
        "attenuation": "10 dB",
    }
    span["correction"] = write_columns(tmp_path / "c.csv", "frequency (Hz),loss (dB)", frequency, filtered)
    cables = [{"length": "2 m", "loss": {"1 GHz": "1 dB/m"}}]
    report = emission(tmp_path, spectrum=span, antenna=antenna, distance="10 m", cables=cables)
    assert report["peak_eirp"] == pytest.approx(12, abs=0.05)
    if form not in ("gain", "factor"):
        np.testing.assert_allclose(np.delete(report["level"].values, 100), -52, atol=0.1)


def wideband(folder, top, span, mask, **keys):
    frequency = np.arange(900e6, 12.001e9, 1e6)
    level = np.maximum(top - ((frequency - 7.2e9) / 2e8) ** 2, -100)
    entry = {"file": write_trace(folder / "uwb.csv", frequency - CARRIER, level), **span}
    return emission(folder, **{"spectrum": entry, "eirp": True, "masks": mask} | keys)


@pytest.mark.parametrize(
    ("top", "rbw", "detector", "signal", "limit", "margin", "verdict"),
    [
        (-44, "1 MHz", "rms", None, "average", 2.7, "pass"),
        (-40, "1 MHz", "rms", None, "average", -1.3, "fail"),
        (-44, "1 MHz", "peak", None, "average", 2.7, "pass"),
        (-40, "1 MHz", "peak", None, "average", -1.3, "inconclusive"),
        (-38, "10 MHz", "rms", "noise", "average", 6.7, "pass"),
        (-38, "10 MHz", "rms", "lines", "average", -3.3, "fail"),
        (-38, "10 MHz", "rms", None, "average", -3.3, "inconclusive"),
        (-25, "5 MHz", "peak", "pulses", "peak", 5, "pass"),
        (-15, "5 MHz", "peak", "pulses", "peak", -5, "fail"),
        (-44, "1 MHz", "rms", None, "peak", 44, "inconclusive"),
    ],
)
def test_ultra_wideband_conversions(tmp_path, top, rbw, detector, signal, limit, margin, verdict):
    for mask in ({"type": "fcc-uwb", "section": "15.519"}, {"type": "eu-uwb"}):
        report = wideband(tmp_path, top, {"rbw": rbw, "detector": detector}, mask | {"limits": limit}, signal=signal)
        assert report.attrs["verdict"] == verdict
        assert report["margin"].sel(frequency=7.2e9).item() == pytest.approx(margin)


def test_a_whole_fcc_section_needs_all_of_its_limits(tmp_path):
    report = wideband(tmp_path, -44, {"rbw": "1 MHz", "detector": "peak"}, {"type": "fcc-uwb", "section": "15.517"})
    assert report["mask_verdict"].values.tolist() == ["pass", "pass", "pass", "inconclusive", "pass"]
    assert "below 960 MHz" in report.attrs["summary"]
    assert "FCC 15.517 peak" in render_page(report)


def test_an_absolute_mask_file_in_field_strength(tmp_path):
    (tmp_path / "mask.csv").write_text("frequency (GHz),limit (dBuV/m)\n1,54\n12,54\n")
    mask = {"type": "table", "file": "mask.csv", "distance": "3 m"}
    assert wideband(tmp_path, -44, {}, mask)["worst_margin"].item() == pytest.approx(54 - 51.2, abs=0.05)


def test_theory_alone_gives_margins_but_no_pass(tmp_path):
    report = emission(tmp_path, pulse=PULSE, masks=[RSEC_D, RSEC_D | {"edition": "fy2020"}])
    assert report.attrs["verdict"] == "none"
    np.testing.assert_allclose(report["mask_bandwidth"], [3.646e6, 3.9304e6], atol=60)
    expected = spectrum(report["frequency"].values - CARRIER)
    np.testing.assert_allclose(10 ** (report["level"] / 20), 10 ** (expected / 20), atol=5e-3)
    assert (report["bound"] >= report["level"]).all()
    assert report["newhouse_energy_density"] == pytest.approx(10**4.24 * 56.25e-6 / 1.3e6)
    assert "Theory alone" in render_page(report)
    tight = {"type": "radar", "bandwidth": "2 MHz", "slope": "40 dB/decade", "floor": "80 dB"}
    assert emission(tmp_path, pulse=PULSE, masks=tight).attrs["verdict"] == "fail"


@pytest.mark.parametrize("sweep", [{"compression_ratio": 73.125}, {"compressed_width": f"{1 / 1.3} us"}])
def test_the_sweep_by_compression_and_downwards(tmp_path, sweep):
    stated = PULSE | {"chirp_bandwidth": None, "chirp_direction": "down", "rise": "0.2 us", "fall": "1.8 us"} | sweep
    report = emission(tmp_path, pulse=stated)
    expected = spectrum(report["frequency"].values - CARRIER, sweep=-1.3e6, rise=0.2e-6, fall=1.8e-6)
    np.testing.assert_allclose(10 ** (report["level"] / 20), 10 ** (expected / 20), atol=5e-3)
    assert report["skirt_center"] - CARRIER == pytest.approx(0.4 * 1.3e6)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pulse": PULSE | {"rise": "100 us"}}, "edges together are longer than the pulse"),
        ({"pulse": PULSE | {"width": "-55 us"}}, "`pulse.width`: this must be greater than 0"),
        ({"pulse": PULSE | {"chirp_bandwidth": "-1 MHz"}}, "`pulse.chirp_bandwidth`"),
        ({"pulse": PULSE | {"repetition_rate": "1 MHz"}}, "longer than the time from one pulse to the next"),
        ({"pulse": PULSE | {"chips": 13}}, "either a phase code or a chirp"),
        ({"pulse": PULSE | {"carrier": "2.9 GHz"}}, "the carrier, 2.9 GHz, is outside the data"),
        ({"pulse": PULSE | {"rise": "0 s"}}, "vertical edge"),
        ({"pulse": {"width": "1 us"}}, "has no `rise`"),
        ({"pulse": None}, "RSEC mask needs the `width`"),
        ({"masks": {"type": "rsec", "criterion": "D"}}, "needs `edition`"),
        ({"masks": {"type": "rsec", "edition": "legacy"}}, "criterion C or D may apply"),
        ({"masks": RSEC_D | {"criterion": "A"}}, "`floor` must be given"),
        ({"masks": RSEC_D | {"section": "15.517"}}, "takes no `section`"),
        ({"masks": {"type": "eu-uwb"}}, "limits an EIRP. Give the receiving `antenna`"),
        ({"spectrum": {"file": "relative.csv"}, "masks": {"type": "eu-uwb"}}, "the level is relative"),
        ({"spectrum": {"file": "trace.csv"}, "masks": {"type": "eu-uwb"}, "eirp": True}, "Set `rbw` and `detector`"),
        ({"spectrum": {"file": "trace.csv", "unit": "dBuV"}}, "the file gives dBm"),
        ({"iq": {"file": "trace.csv"}}, "not both"),
    ],
)
def test_bad_input_is_a_clear_error(tmp_path, keys, message):
    offset, level = trace(points=201)
    write_trace(tmp_path / "relative.csv", offset, level, "dB")
    with pytest.raises(InputError, match=message):
        judged(tmp_path, offset, level, **keys)


def test_the_example_passes_and_the_one_in_configs_fails(processed, tmp_path):
    report = open_report(processed / "out" / "radar.nc")
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
    assert report["spur_frequency"].item() == pytest.approx(CARRIER + 21e6, abs=0.7e6)
    assert chirpproc("run", ROOT / "configs" / "masks", "--out", tmp_path).returncode == 1


def tone(folder, span=(), **keys):
    """Judge one line of -30 dBm at 4 GHz."""
    return emission(folder, spectrum={"file": write_tone(folder / "tone.csv", -30), **dict(span)}, **keys)


@pytest.mark.parametrize("form", ["touchstone", "fieldfox"])
def test_a_two_ports_forward_loss_is_added_back(tmp_path, form):
    frequency = np.linspace(3e9, 5e9, 5)
    forward = -2 * frequency / 1e9
    if form == "touchstone":
        name = write_two_port(tmp_path / "isolator.s2p", frequency, forward, -35)
    else:
        name = "isolator.csv"
        header = "! FILETYPE CSV\n! MODEL N9923A\n! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN"
        table = np.column_stack([frequency, forward])
        np.savetxt(tmp_path / name, table, "%.12g", ",", header=header, footer="END", comments="")
    report = tone(tmp_path, {"correction": name}, masks=write_limit(tmp_path / "mask.csv", -25))
    assert report["worst_margin"].item() == pytest.approx(-25 - (-30 + 8))


def test_a_spans_antenna_replaces_the_manifests(tmp_path):
    mask = write_limit(tmp_path / "mask.csv", 110, "dBuV/m")
    report = tone(tmp_path, {"antenna": {"factor": "30 dB/m"}}, antenna={"factor": "20 dB/m"}, masks=mask)
    assert report["worst_margin"].item() == pytest.approx(110 - (-30 + 106.99 + 30), abs=0.01)


def test_an_antenna_report_corrects_only_where_it_is_valid(tmp_path):
    antenna = analyse(Range().write(tmp_path / "range"))
    antenna["valid"] = antenna["valid"] & (antenna["frequency"] < 4.5e9)
    write_report(antenna, tmp_path / "antenna.nc")
    report = tone(tmp_path, antenna={"report": "antenna.nc"}, masks=write_limit(tmp_path / "mask.csv", 150, "dBuV/m"))
    assert report.attrs["verdict"] == "inconclusive"
    assert 4.3e9 < report["frequency"].max() <= 4.5e9


def test_a_field_is_scaled_to_the_distance_of_its_limit(tmp_path):
    mask = write_limit(tmp_path / "mask.csv", 110, "dBuV/m") | {"distance": "3 m"}
    report = tone(tmp_path, antenna={"factor": "20 dB/m"}, distance="30 m", masks=mask)
    assert report["worst_margin"].item() == pytest.approx(110 - (-30 + 106.99 + 20 + 20), abs=0.01)


def test_a_mask_is_judged_only_within_its_band(tmp_path):
    report = tone(tmp_path, masks=write_limit(tmp_path / "mask.csv", -40) | {"band": ["4.2 GHz", "4.8 GHz"]})
    assert report.attrs["verdict"] == "pass"
    assert (report["judged_start"].item(), report["judged_stop"].item()) == (4.2e9, 4.8e9)


@pytest.mark.parametrize(
    ("limits", "verdict", "least"), [((-20, -27, -10), "pass", 3), ((-32, -37, -20, -31), "fail", -7)]
)
def test_the_mask_with_the_worst_margin_speaks_for_the_report(tmp_path, limits, verdict, least):
    report = tone(tmp_path, masks=[write_limit(tmp_path / f"mask{limit}.csv", limit) for limit in limits])
    assert (report.attrs["verdict"], report.attrs["least_margin"]) == (verdict, pytest.approx(least))
    assert f"mask{least - 30}.csv" in report.attrs["summary"]


@pytest.mark.parametrize(("excess", "verdict"), [(11, "inconclusive"), (13, "fail")])
def test_too_wide_a_resolution_bandwidth_excuses_what_it_can_add(tmp_path, excess, verdict):
    """In four times the customary sqrt(Bc / t), the skirts can read 12 dB high against the peak."""
    span = {"rbw": f"{4 * np.sqrt(1.3e6 / 55e-6)} Hz"}
    report = judged(tmp_path, *trace(floor=-120, spurs=[(22e6, -80 + excess)]), span)
    assert report.attrs["verdict"] == verdict
    assert ("resolution bandwidth is too wide" in report.attrs["summary"]) == (verdict == "inconclusive")


def test_a_trace_that_reads_under_a_stated_floor_above_the_limit_is_no_pass(tmp_path):
    mask = write_limit(tmp_path / "mask.csv", -100) | {"band": ["4.2 GHz", "4.8 GHz"]}
    assert tone(tmp_path, {"noise_floor": "-105 dBm"}, masks=mask).attrs["verdict"] == "pass"
    assert tone(tmp_path, {"noise_floor": "-95 dBm"}, masks=mask).attrs["verdict"] == "inconclusive"


def test_a_coarse_step_may_show_a_level_from_within_the_masks_top(tmp_path):
    """The point at 2 MHz shows the most from 1.75 MHz on, and the top reaches to 1.823 MHz."""
    offset, level = trace(points=101, floor=-120, spurs=[(2e6, -30)])
    report = judged(tmp_path, offset, level)
    assert report.attrs["verdict"] == "inconclusive"
    assert "steps are too coarse" in report.attrs["summary"]


def test_a_negative_loss_is_a_gain_and_says_so(tmp_path):
    offset, level = trace()
    span = {"file": write_trace(tmp_path / "t.csv", offset, level)}
    span["correction"] = write_columns(tmp_path / "c.csv", "frequency (Hz),loss (dB)", [1e9, 5e9], [-20, -20])
    report = emission(tmp_path, spectrum=span)
    assert report["peak_level"] == pytest.approx(level.max() - 20, abs=0.01)
    assert "is negative and is read as a gain" in " ".join(warnings_of(report.attrs))
