"""Traces, masks and corrections that must not pass, and receiver's faults that must not fail. All simulated."""

import numpy as np
import pytest
from radars import CARRIER, emission, write_columns, write_tone, write_trace

from chirpproc import InputError
from chirpproc.reports import warnings_of
from support import SHARED, needs_shared

PEAK = {"rbw": "100 kHz", "detector": "peak"}
RADAR = {"type": "radar", "bandwidth": "8 MHz", "slope": "40 dB/decade", "floor": "60 dB"}
STATED = {"carrier": f"{CARRIER} Hz"}
OFFSET = np.linspace(-40e6, 40e6, 801)
NTIA = SHARED / "ntia-spectra"


def line(offset=OFFSET, floor=-85.0, spurs=(), peak=0.0, seed=0):
    """An emission 1 MHz wide over noise that scatters by 0.7 dB, with (offset, level) spurs."""
    noise = floor + np.random.default_rng(seed).normal(0, 0.7, offset.size)
    level = 10 * np.log10(10 ** ((peak - 12 * np.minimum((offset / 1e6) ** 2, 20)) / 10) + 10 ** (noise / 10))
    for place, height in spurs:
        level[np.argmin(np.abs(offset - place))] = height
    return level


def span(folder, level, offset=OFFSET, name="trace.csv", **keys):
    return {"file": write_trace(folder / name, offset, level), **PEAK, **keys}


def table(folder, text, **keys):
    (folder / "mask.csv").write_text(text, encoding="utf-8")
    return {"type": "table", "file": "mask.csv", **keys}


def flat(folder, limit, unit="dBm", **keys):
    return table(folder, f"frequency (GHz),limit ({unit})\n2.67,{limit}\n2.74,{limit}\n", **keys)


def outcome(report):
    return report.attrs["verdict"], pytest.approx(report.attrs.get("least_margin"), abs=0.1)


@pytest.mark.parametrize(
    ("heading", "limit"),
    [("limit (dBm/100kHz)", -33), ("limit in 0.1 MHz (dBW)", -63), ("limit (uW per 100 kHz)", 0.501)],
)
def test_a_limit_per_bandwidth_is_absolute(tmp_path, heading, limit):
    mask = table(tmp_path, f"{heading},f (MHz)\n{limit},2715\n{limit},2740\n")
    report = emission(tmp_path, spectrum=span(tmp_path, line(peak=20, spurs=[(20e6, -27)])), masks=mask)
    assert (outcome(report), warnings_of(report.attrs)) == (("fail", -6), [])


@pytest.mark.parametrize(
    ("unit", "keys", "message"),
    [
        ("dBm EIRP", {}, "limits an EIRP"),
        ("dBuA/m", {}, "no limit in dB, dBm or dBuV/m"),
        ("dBq", {}, "unit that is not known"),
        ("dBc/Hz", {}, "relative to the peak"),
        ("dBm/MHz", {"rbw": "100 kHz"}, "contradicts `rbw`"),
        ("dBm peak", {"detector": "rms"}, "contradicts `detector`"),
        ("dBm", {"unit": "dB"}, "two different units"),
    ],
)
def test_a_limit_in_another_unit_is_never_plain_db(tmp_path, unit, keys, message):
    keys = {"masks": flat(tmp_path, -36, unit) | keys, "spectrum": span(tmp_path, line())}
    with pytest.raises(InputError, match=message):
        emission(tmp_path, **keys)


def test_a_heading_gives_the_reference_and_the_distance(tmp_path):
    trace = span(tmp_path, line(peak=-30))
    assert outcome(emission(tmp_path, spectrum=trace, eirp=True, masks=flat(tmp_path, -30, "dBm ERP"))) == (
        "pass",
        2.15,
    )
    trace = {"file": write_trace(tmp_path / "field.csv", OFFSET, line(peak=50, floor=0), "dBuV/m at 10 m")}
    report = emission(tmp_path, spectrum=trace, masks=flat(tmp_path, 54, "dBuV/m @ 3 m"))
    assert outcome(report) == ("fail", 4 - 20 * np.log10(10 / 3))


@pytest.mark.parametrize("rows", ["Spurious domain\n12,-55\n35,-55\n", "above 12,-55\n", "≥8,-55\n", "inf,-55\n"])
def test_the_rows_after_a_sub_heading_and_an_open_end_are_judged(tmp_path, rows):
    mask = table(tmp_path, "offset (MHz),limit (dB)\n0,0\n4,0\n4,-35\n8,-55\n" + rows)
    for spur, expected in ((-48, ("fail", -7)), (-58, ("pass", 3))):
        trace = span(tmp_path, line(spurs=[(-30e6, spur)]))
        assert outcome(emission(tmp_path, spectrum=trace, pulse=STATED, masks=mask)) == expected


def test_a_last_row_that_cannot_be_read_is_refused(tmp_path):
    mask = table(tmp_path, "offset (MHz),limit (dB)\n0,0\n4,0\n4,-35\n8,-55\n35,\n")
    with pytest.raises(InputError, match=r"mask\.csv: line 6"):
        emission(tmp_path, spectrum=span(tmp_path, line()), masks=mask)


@pytest.mark.parametrize(
    ("heading", "value", "notes"),
    [("S21 (dB)", -26, 0), ("gain (dB)", -26, 0), ("transmission", 0.05, 1), ("S21 mag", 0.05, 0)],
)
def test_a_pad_is_added_back_however_it_is_written(tmp_path, heading, value, notes):
    pad = write_columns(tmp_path / "pad.csv", f"f (GHz),{heading}", [2, 3], [value, value])
    report = emission(tmp_path, spectrum=span(tmp_path, line(peak=-40), correction=pad), masks=flat(tmp_path, -20))
    assert (outcome(report), len(warnings_of(report.attrs))) == (("fail", -6), notes)


def test_an_emission_beyond_the_correction_is_no_pass(tmp_path):
    pad = write_columns(tmp_path / "pad.csv", "f (GHz),loss (dB)", [2.6, 2.73], [3, 3])
    for spurs, verdict in (([], "pass"), ([(35e6, -30)], "inconclusive")):
        report = emission(tmp_path, spectrum=span(tmp_path, line(spurs=spurs), correction=pad), masks=RADAR)
        assert report.attrs["verdict"] == verdict


@pytest.mark.parametrize(("points", "peak"), [(801, 0), (1601, 0), (201, 0), (1601, 15)])
@pytest.mark.parametrize("order", [1, -1])
def test_a_violation_stands_whatever_overlaps_it(tmp_path, points, peak, order):
    other = np.linspace(-40e6, 40e6, points)
    spans = [span(tmp_path, line(spurs=[(25e6, -48)])), span(tmp_path, line(other, peak=peak, seed=1), other, "b.csv")]
    report = emission(tmp_path, spectrum=spans[::order], pulse=STATED, masks=RADAR)
    assert outcome(report) == ("fail", -12)
    assert report["violation_frequency"].item() == CARRIER + 25e6
    assert report["margin"].min() == pytest.approx(-12, abs=0.01)
    assert report["level"].sel(frequency=CARRIER + 25e6) == pytest.approx(-48 - peak, abs=0.01)


def test_a_violation_stands_even_in_a_trace_that_is_not_shown(tmp_path):
    fine = np.linspace(-40e6, 40e6, 1601)
    spans = [span(tmp_path, line(spurs=[(25e6, -59.6)]))]
    spans.append(span(tmp_path, line(fine, spurs=[(25e6, -60.3)]), fine, "b.csv"))
    report = emission(tmp_path, spectrum=spans, masks=RADAR)
    assert outcome(report) == ("fail", -0.4)
    assert report["margin"].min() == pytest.approx(-0.4, abs=0.01)


def test_a_broad_emission_of_one_trace_is_shown_in_one_piece(tmp_path):
    fine, block = np.linspace(-40e6, 40e6, 3201), np.abs(OFFSET - 25e6) < 4e6
    spans = [span(tmp_path, line(floor=np.where(block, -50, -85))), span(tmp_path, line(fine), fine, "b.csv")]
    report = emission(tmp_path, spectrum=spans, masks=RADAR)
    assert report["level"].sel(frequency=slice(CARRIER + 22e6, CARRIER + 28e6)).min() > -55
    assert report.sizes["violation"] == 1


def test_an_overview_through_a_wide_filter_is_settled_by_the_finer_trace(tmp_path):
    blurred = np.maximum(-12 * (OFFSET / 3e6) ** 2, line(floor=-75))
    overview, near = span(tmp_path, blurred, rbw="3 MHz"), OFFSET / 2
    assert emission(tmp_path, spectrum=overview, masks=RADAR).attrs["verdict"] == "inconclusive"
    spans = [overview, span(tmp_path, line(near), near, "near.csv")]
    assert emission(tmp_path, spectrum=spans, masks=RADAR).attrs["verdict"] == "pass"


@pytest.mark.parametrize(("lines", "among"), [(1, 12), (1, 2), (3, 4)])
@pytest.mark.parametrize("height", [-73, -55])
def test_dense_lines_are_no_noise(tmp_path, lines, among, height):
    level = np.where(np.arange(OFFSET.size) % among < lines, height, line(peak=-200))
    report = emission(tmp_path, spectrum=span(tmp_path, level), masks=flat(tmp_path, -77))
    assert outcome(report) == ("fail", -77 - height)


def chirp_through_filter(bandwidth, width, sweep):
    """The peak in dB of a chirp through a Gaussian filter at its centre, by filtering in time."""
    time = np.arange(-(2**15), 2**15) * (width / 2**14)
    chirp = (np.abs(time) < width / 2) * np.exp(1j * np.pi * sweep / width * time**2)
    response = 2 ** (-2 * (np.fft.fftfreq(time.size, time[1] - time[0]) / bandwidth) ** 2)
    return 20 * np.log10(np.abs(np.fft.ifft(np.fft.fft(chirp) * response)).max())


@pytest.mark.parametrize(("used", "wanted"), [(2e6, 0.5e6), (0.5e6, 5e6), (0.2e6, 0.05e6)])
def test_a_chirps_peak_is_converted_as_far_as_it_grows(tmp_path, used, wanted):
    read, true = (chirp_through_filter(one, 40e-6, 30e6) for one in (used, wanted))
    trace = span(tmp_path, np.where(np.abs(OFFSET) < 15e6, read, line(peak=-200)), rbw=f"{used} Hz")
    keys = {"spectrum": trace, "signal": "pulses"}
    pulse = STATED | {"width": "40 us", "rise": "50 ns", "chirp_bandwidth": "30 MHz"}
    for margin, verdict in ((-1.5, "fail"), (1.5, "pass")):
        mask = flat(tmp_path, true + margin, rbw=f"{wanted} Hz", detector="peak")
        assert outcome(emission(tmp_path, pulse=pulse, masks=mask, **keys)) == (verdict, margin)
        assert emission(tmp_path, masks=mask, **keys).attrs["verdict"] in (verdict, "inconclusive")


def test_a_line_is_not_scaled_as_noise_and_close_lines_add_up(tmp_path):
    trace = span(tmp_path, line(peak=-200, spurs=[(9e6, -30)]), detector="rms")
    report = emission(tmp_path, spectrum=trace, signal="noise", masks=flat(tmp_path, -35, "dBm/10kHz"))
    assert report.attrs["verdict"] == "inconclusive"
    for count, verdict in ((1, "pass"), (4, "inconclusive")):
        level = line(peak=-200, spurs=[(9e6 + 2e5 * number, -30) for number in range(count)])
        keys = {"spectrum": span(tmp_path, level, detector="rms"), "masks": flat(tmp_path, -27, "dBm/MHz")}
        assert emission(tmp_path, signal="lines", **keys).attrs["verdict"] == verdict


@pytest.mark.parametrize(("signal", "margin"), [("lines", -5), ("noise", -15)])
def test_a_density_is_a_level_in_the_resolution_bandwidth(tmp_path, signal, margin):
    """-80 dBm/Hz read in 100 kHz is -30 dBm, and as noise -20 dBm in 1 MHz."""
    level = np.maximum(-80 - (OFFSET / 3e6) ** 2, line(floor=-140, peak=-200))
    trace = {"file": write_trace(tmp_path / "t.csv", OFFSET, level, "dBm/Hz"), "rbw": "100 kHz", "detector": "rms"}
    report = emission(tmp_path, spectrum=trace, signal=signal, masks=flat(tmp_path, -35, "dBm/MHz"))
    assert outcome(report) == ("fail", margin)


def ultra_wideband(folder, level, section, limits, center=7e9, width=1e9, **keys):
    """Judge an emission that peaks at ``level`` dBm, and is ``width`` wide at -10 dB."""
    frequency = np.arange(300e6, 12e9, 10e6)
    levels = np.maximum(level - 40 * ((frequency - center) / width) ** 2, -110)
    trace = {"file": write_trace(folder / "t.csv", frequency - CARRIER, levels), "rbw": "2 MHz", "detector": "peak"}
    mask = {"type": "fcc-uwb", "section": section, "limits": limits}
    return emission(folder, spectrum=trace, eirp=True, masks=mask, **keys)


@pytest.mark.parametrize("signal", [None, "noise", "lines", "pulses"])
def test_the_fccs_peak_limit_scales_by_its_rule_whatever_the_signal(tmp_path, signal):
    for level, expected in ((-25, ("fail", -2.96)), (-30, ("pass", 2.04))):
        assert outcome(ultra_wideband(tmp_path, level, "15.517", "peak", signal=signal)) == expected


@pytest.mark.parametrize(
    ("section", "center", "width", "verdict"),
    [
        ("15.519", 7e9, 1e6, "fail"),
        ("15.519", 7e9, 450e6, "fail"),
        ("15.519", 7e9, 495e6, "inconclusive"),
        ("15.519", 7e9, 550e6, "pass"),
        ("15.510", 700e6, 200e6, "pass"),
        ("15.510", 700e6, 100e6, "fail"),
        ("15.510c", 900e6, 300e6, "fail"),
        ("15.510", 2.1e9, 1e9, "pass"),
        ("15.510(d)", 1.9e9, 1e9, "fail"),
        ("15.511", 2.1e9, 1e9, "fail"),
        ("15.511", 2.6e9, 1e9, "pass"),
    ],
)
def test_an_ultra_wideband_device_is_wide_enough_and_in_its_band(tmp_path, section, center, width, verdict):
    assert ultra_wideband(tmp_path, -50, section, "band", center, width).attrs["verdict"] == verdict


STEPS = 10.0 * np.digitize(-np.abs(OFFSET), [-30e6, -22e6, -14e6])


def test_noise_raised_by_stepped_attenuation_is_no_failure_and_hides_no_spur(tmp_path):
    report = emission(tmp_path, spectrum=span(tmp_path, line(floor=-78 + STEPS)), masks=RADAR)
    assert report.attrs["verdict"] == "inconclusive"
    assert "stepped attenuation" in report.attrs["summary"]
    report = emission(tmp_path, spectrum=span(tmp_path, line(floor=-78 + STEPS, spurs=[(18e6, -45)])), masks=RADAR)
    assert report["violation_frequency"].item() == CARRIER + 18e6
    block = line(floor=np.where(np.abs(OFFSET - 25e6) < 4e6, -50, -85))
    assert emission(tmp_path, spectrum=span(tmp_path, block), masks=RADAR).attrs["verdict"] == "fail"


@pytest.mark.parametrize("included", [False, True])
@pytest.mark.parametrize("own_file", [False, True])
def test_attenuation_point_by_point(tmp_path, included, own_file):
    level = line(floor=-100 + STEPS, spurs=[(25e6, -56)]) - (0 if included else STEPS)
    trace = span(tmp_path, level, attenuation={"included": included})
    if own_file:
        trace["attenuation"]["file"] = write_columns(tmp_path / "a.csv", "f (Hz),pad (dB)", CARRIER + OFFSET, STEPS)
    else:
        write_columns(tmp_path / "trace.csv", "f (Hz),Atten (dB),level (dBm)", CARRIER + OFFSET, STEPS, level)
    report = emission(tmp_path, spectrum=trace, masks=RADAR)
    assert (outcome(report), warnings_of(report.attrs)) == (("fail", -4), [])
    np.testing.assert_allclose(report["noise_floor"], -100 + STEPS, atol=2.5)


def test_attenuation_of_which_nothing_is_said_is_no_pass(tmp_path):
    columns = CARRIER + OFFSET, line(floor=-100 + STEPS) - STEPS, STEPS
    name = write_columns(tmp_path / "t.csv", "f (Hz),level (dBm),attenuation (dB)", *columns)
    report = emission(tmp_path, spectrum={"file": name}, masks=flat(tmp_path, -10))
    assert report.attrs["verdict"] == "inconclusive"
    assert "column of attenuation" in report.attrs["summary"]
    sparse = {"file": write_columns(tmp_path / "a.csv", "f (GHz),loss (dB)", [2, 3], [0, 10])}
    with pytest.raises(InputError, match="steps between two rows"):
        emission(tmp_path, spectrum=span(tmp_path, line(), attenuation=sparse))
    with pytest.raises(InputError, match=r"unknown key `spectrum\[1\]\.attenuation\.chanel`"):
        emission(tmp_path, spectrum=span(tmp_path, line(), attenuation={"chanel": "a"}))


@pytest.mark.parametrize("known_by", ["background", "ambient"])
@pytest.mark.parametrize("strength", [-30, 20])
def test_another_station_is_inconclusive_and_no_reference(tmp_path, known_by, strength):
    off = write_trace(tmp_path / "off.csv", OFFSET, line(peak=-200, spurs=[(30e6, strength - 4)], seed=1))
    keys = {known_by: off if known_by == "background" else ["2734 MHz", "2736 MHz"]}
    report = emission(tmp_path, spectrum=span(tmp_path, line(spurs=[(30e6, strength)]), **keys), masks=RADAR)
    assert (report.attrs["verdict"], report["peak_frequency"]) == ("inconclusive", CARRIER)
    assert "another station" in report.attrs["summary"]
    trace = span(tmp_path, line(spurs=[(30e6, strength), (-20e6, -55)]), **keys)
    assert outcome(emission(tmp_path, spectrum=trace, masks=RADAR)) == ("fail", -5)


def test_a_stronger_emission_beyond_the_mask_does_not_loosen_it(tmp_path):
    mask = table(tmp_path, "offset (MHz),limit (dB)\n4,-50\n20,-50\n")
    trace = span(tmp_path, line(spurs=[(10e6, -45), (35e6, 20)]))
    assert outcome(emission(tmp_path, spectrum=trace, pulse=STATED, masks=mask)) == ("fail", -5)


def test_a_strong_spur_does_not_draw_the_mask_over_itself(tmp_path):
    trace = span(tmp_path, line(spurs=[(5e6, -8)]))
    wide = RADAR | {"bandwidth": "9.5 MHz"}
    assert emission(tmp_path, spectrum=trace, pulse=STATED, masks=wide).attrs["verdict"] == "fail"
    assert "give `pulse.carrier`" in emission(tmp_path, spectrum=trace, masks=wide).attrs["summary"]


def test_a_trace_that_is_over_range_is_no_pass(tmp_path):
    trace = span(tmp_path, np.where(np.abs(OFFSET) < 0.6e6, 9.9e37, line()))
    report = emission(tmp_path, spectrum=trace, masks=flat(tmp_path, -3))
    assert (report.attrs["verdict"], "over range" in report.attrs["summary"]) == ("inconclusive", True)


def test_a_traces_row_that_was_left_out_rules_out_a_pass(tmp_path):
    trace = span(tmp_path, line())
    with (tmp_path / "trace.csv").open("a") as file:
        file.write("spur,-20\n")
    report = emission(tmp_path, spectrum=trace, masks=RADAR)
    assert (report.attrs["verdict"], "line 803" in report.attrs["summary"]) == ("inconclusive", True)


@pytest.mark.parametrize(("expanded", "verdict"), [(1.5, "pass"), (2.5, "inconclusive")])
def test_a_certificates_uncertainty_is_a_guard_band(tmp_path, expanded, verdict):
    columns = [2, 3], [20, 20], [expanded, expanded]
    antenna = {"file": write_columns(tmp_path / "a.csv", "f (GHz),Antenna Factor (dB),U (k=2) (dB)", *columns)}
    keys = {"spectrum": span(tmp_path, line(peak=-40)), "masks": flat(tmp_path, -40 + 106.99 + 20 + 2, "dBuV/m")}
    assert outcome(emission(tmp_path, antenna=antenna, **keys)) == (verdict, 2)


def test_a_pass_says_when_the_data_stop_short_of_the_harmonics(tmp_path):
    spans = [span(tmp_path, line())]
    report = emission(tmp_path, spectrum=spans, masks=RADAR)
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
    assert "stop short of the harmonics (the second is at 5.41 GHz)" in report.attrs["summary"]
    spans.append(span(tmp_path, line(peak=-70), CARRIER + OFFSET, "second.csv"))
    report = emission(tmp_path, spectrum=spans, masks=RADAR)
    assert (outcome(report), "harmonic" in report.attrs["summary"]) == (("pass", 9.9), False)


def test_a_readers_note_on_a_correction_reaches_the_report(tmp_path):
    pad = write_columns(tmp_path / "pad.csv", "f (GHz),loss", [3, 5], [6, 6])
    report = emission(tmp_path, spectrum={"file": write_tone(tmp_path / "tone.csv"), "correction": pad})
    assert warnings_of(report.attrs)[0].startswith("pad.csv: the column 'loss' has no unit")


@needs_shared
@pytest.mark.parametrize(("name", "widths"), [("w14_300k", {3: 99.5, 20: 103.2, 40: 120.4}), ("w27_p0n", {40: 26.1})])
def test_the_bandwidths_of_ntias_spectra(tmp_path, name, widths):
    report = emission(tmp_path, spectrum={"file": str(NTIA / f"{name}.csv")})
    assert {drop: report[f"bandwidth_{drop}db"].item() / 1e6 for drop in widths} == pytest.approx(widths, abs=0.15)


@needs_shared
def test_ntias_chirp_breaks_one_limit_in_either_bandwidth(tmp_path):
    mask = table(tmp_path, "f (MHz),limit (dBm)\n3460,-12\n3540,-12\n", rbw="300 kHz", detector="peak")
    pulse = {"carrier": "3500 MHz", "width": "100 us", "rise": "40 ns", "chirp_bandwidth": "100 MHz"}
    for name, rbw in (("w14_300k", "300 kHz"), ("w14_1M", "1 MHz")):
        keys = {"spectrum": {"file": str(NTIA / f"{name}.csv"), "rbw": rbw, "detector": "peak"}, "masks": mask}
        report = emission(tmp_path, pulse=pulse, signal="pulses", **keys)
        assert (report.attrs["verdict"], report.attrs["least_margin"]) == ("fail", pytest.approx(-1.3, abs=0.15))
        assert emission(tmp_path, signal="pulses", **keys).attrs["verdict"] != "pass"


@pytest.mark.parametrize(
    "lines", [lambda k: k % 20 > 0, lambda k: 2 ** -((k % 10 - 5) ** 2 / 2)], ids=["19 in 20", "rounded"]
)
def test_lines_that_all_but_hide_the_floor_fail(tmp_path, lines):
    points = np.arange(1001)
    level = 10 * np.log10(1e-6 * lines(points) + 1e-10 * np.random.default_rng(0).uniform(0.7, 1.4, points.size))
    name = write_columns(tmp_path / "comb.csv", "f (MHz),level (dBm)", 3000 + points, level)
    mask = write_columns(tmp_path / "limit.csv", "f (MHz),limit (dBm)", [3000, 4000], [-80, -80])
    report = emission(tmp_path, spectrum={"file": name}, masks={"type": "table", "file": mask})
    assert (report.attrs["verdict"], report["worst_margin"].item()) == ("fail", pytest.approx(-20, abs=0.01))
