"""Tables and manifests as people save them, and what must never pass without a word."""

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.manifests import load_manifest
from chirpproc.readers import read, select_gain, select_trace, select_waveform
from chirpproc.readers.common import files as text
from chirpproc.readers.text import body, lines
from exports import FREQUENCY, LEVEL, TIME, VOLTS, rows, save

WAVEFORM = "time (s),voltage (V)\n" + rows("{:.6e},{}", TIME, VOLTS)
SPECTRUM = "frequency (Hz),level (dBm)\n" + rows("{:.0f},{}", FREQUENCY, LEVEL)
NANOSECONDS, MEGAHERTZ = np.round(TIME * 1e9, 2), FREQUENCY / 1e6


def replaced(content, number, line):
    parts = content.split("\n")
    parts[number - 1] = line
    return "\n".join(parts)


WAVEFORMS = {
    "columns swapped": "U [V];t [ns]\n" + rows("{};{}", VOLTS, NANOSECONDS),
    "index of a data frame": ",time (ns),v (V)\n" + rows("{n},{},{}", NANOSECONDS, VOLTS),
    "text columns": "date,time (ns),range,v (V),remark\n" + rows("2020-01-02,{},east,{},", NANOSECONDS, VOLTS),
    "a remark": replaced(WAVEFORM, 50, WAVEFORM.split("\n")[49] + ",the peak"),
    "empty first column": ",t (ns),v (V)\n" + rows(",{},{}", NANOSECONDS, VOLTS),
    "units in cells": rows("{} ns,{} V", NANOSECONDS, VOLTS),
    "spaces": "Time in ns   Channel A (V)\n----   ----\n" + rows("{:8}   {:8}", NANOSECONDS, VOLTS),
    "spaces and decimal commas": "t/ns U/V\n" + rows("{} {}", NANOSECONDS, VOLTS).replace(".", ","),
    "typeset minus": WAVEFORM.replace("-", "−"),
    "year as title": "2020\n" + WAVEFORM,
    "comments": replaced(WAVEFORM, 50, "# the peak\n" + WAVEFORM.split("\n")[49]) + "End of data\n",
    "last row first": "t (ns),v (V)\n" + rows("{},{}", NANOSECONDS[::-1], VOLTS[::-1]),
    "micro sign": ("Temps (µs);Tension (V)\n" + rows("{:.5f};{}", TIME * 1e6, VOLTS)).encode("cp1252"),
    "russian": ("Время, нс;Напряжение, В\n" + rows("{};{}", NANOSECONDS, VOLTS)).encode("cp1251"),  # noqa: RUF001
    "chinese": "时间（ns）,电压（V）\n" + rows("{},{}", NANOSECONDS, VOLTS),  # noqa: RUF001
    "units above names": "ns,V\nTime,Voltage\n" + rows("{},{}", NANOSECONDS, VOLTS),
    "remarks below units": "Time,Voltage\nns,V\nscope,horn\n" + rows("{},{}", NANOSECONDS, VOLTS),
    "units in a comment": "# Units: ns, V\ntime,voltage\n" + rows("{},{}", NANOSECONDS, VOLTS),
    "row names of R": '"t_ns","v_V"\n' + rows('"{m}",{},{}', NANOSECONDS, VOLTS),
    "each line as one cell": "".join(f'"{line}"\n' for line in WAVEFORM.splitlines()),
    "padded with semicolons": WAVEFORM.replace("\n", ";;;\n"),
    "utf-32": WAVEFORM.encode("utf-32"),
}


@pytest.mark.parametrize("name", WAVEFORMS)
def test_a_waveform(tmp_path, name):
    path = save(tmp_path, WAVEFORMS[name])
    dataset = read(path)
    trace = select_waveform(dataset, path)
    assert dataset.attrs["notes"] == []
    np.testing.assert_allclose(trace["time"], TIME, atol=1e-18)
    np.testing.assert_array_equal(trace, VOLTS)


SPECTRA = {
    "falling": "Freq (MHz),Level (dBm)\n" + rows("{},{}", MEGAHERTZ[::-1], LEVEL[::-1]),
    "level first": "LEVEL [DBM]\tFREQUENCY [MHZ]\n" + rows("{}\t{}", LEVEL, MEGAHERTZ),
    "thousands": "f (kHz),P (dBm)\n" + rows('"{:,.0f}",{}', FREQUENCY / 1e3, LEVEL),
    "german thousands": "f (MHz);P (dBm)\n" + rows("{:,.1f};{}", MEGAHERTZ, LEVEL).translate(str.maketrans(",.", ".,")),
    "french thousands": "f (kHz);P (dBm)\n" + rows("{:,.0f};{}", FREQUENCY / 1e3, LEVEL).replace(",", " "),
    "unit changes": rows("{}MHz,{}dBm", MEGAHERTZ[:9], LEVEL[:9]) + rows("{}GHz,{}dBm", FREQUENCY[9:] / 1e9, LEVEL[9:]),
    "unit from the limits": "RBW,30 kHz\nStop,2.712 GHz\nY Unit,dBm\nFrequency,Level\n"
    + rows("{},{}", MEGAHERTZ, LEVEL),
}


@pytest.mark.parametrize("name", SPECTRA)
def test_a_spectrum(tmp_path, name):
    path = save(tmp_path, SPECTRA[name])
    dataset = read(path)
    trace = select_trace(dataset, path, None)
    assert (trace.units, dataset.attrs["notes"]) == ("dBm", [])
    np.testing.assert_allclose(trace["frequency"], FREQUENCY, rtol=1e-14)
    np.testing.assert_array_equal(trace, LEVEL)


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Field [dB(µV/m)]", "dBuV/m"),
        ("Field [dB(µV/m)]".upper(), "dBuV/m"),
        ("Pegel in dB(µV)", "dBuV"),
        ("P dB(mW)", "dBm"),
        ("AF (dB(1/m))", "dB/m"),
        ("dB(RealizedGainTotal) []", "dB"),
    ],
)
def test_decibels_with_brackets_stay_decibels(tmp_path, heading, unit):
    (trace,) = read(save(tmp_path, SPECTRUM.replace("level (dBm)", heading))).values()
    assert trace.units == unit


def test_a_channel_in_brackets_is_picked_by_its_number_not_its_place(tmp_path):
    path = save(tmp_path, "t (ns),Voltage (CH2),Voltage (CH1)\n" + rows("{},9,{}", NANOSECONDS, VOLTS))
    np.testing.assert_array_equal(select_waveform(read(path), path, 1), VOLTS)


def test_a_record_saved_as_two_rows(tmp_path):
    lines = ("t (ns)", *NANOSECONDS), ("v (V)", *VOLTS)
    dataset = read(save(tmp_path, "".join(",".join(map(str, line)) + "\n" for line in lines)))
    np.testing.assert_allclose([dataset["time"] * 1e9, dataset["v"]], [NANOSECONDS, VOLTS], atol=1e-9)
    assert dataset.attrs["notes"] == ["each row is read as a column"]


def test_columns_of_i_and_q_are_one_capture(tmp_path):
    dataset = read(save(tmp_path, "t (ns),Q (V),I (V)\n" + rows("{},{},{}", NANOSECONDS, VOLTS[::-1], VOLTS)))
    assert dataset.attrs["kind"] == "iq"
    np.testing.assert_array_equal(dataset["samples"], VOLTS + 1j * VOLTS[::-1])


def test_channels_without_times_ask_for_the_interval(tmp_path):
    with pytest.raises(InputError, match="Set sample_interval"):
        read(save(tmp_path, rows("{},{}", VOLTS, -VOLTS)))
    codes = save(tmp_path, "Vertical Units,V\nSampling Period,2.5e-10\n" + rows("{:.0f}", 1e3 * VOLTS))
    assert "converter's codes" in read(codes).attrs["notes"][0]


def test_decimal_commas_between_commas_are_refused(tmp_path):
    with pytest.raises(InputError, match="2 headings for 4 columns"):
        read(save(tmp_path, "f (MHz),P (dBm)\n" + rows("{:.1f},{:.2f}", MEGAHERTZ, LEVEL).replace(".", ",")))


def test_an_infinite_gain_is_refused(tmp_path):
    path = save(tmp_path, "f (MHz),gain (dBi)\n100,3\n200,inf\n300,5\n")
    with pytest.raises(InputError, match="infinite"):
        select_gain(read(path), path)


def test_stamps_that_are_all_rounded_alike_leave_the_start_in_doubt(tmp_path):
    header = "Sample Interval,2.5e-10\nRecord Length,120\nTIME,CH1\n"
    dataset = read(save(tmp_path, header + rows("{:.2E},{}", TIME + 2e-3, VOLTS)))
    np.testing.assert_allclose(np.diff(dataset["time"]), 2.5e-10, rtol=1e-6)
    assert "its start is not known well" in dataset.attrs["notes"][0]


def test_a_spectrum_without_headings_has_no_unit(tmp_path):
    dataset = read(save(tmp_path, rows("{},{}", MEGAHERTZ, LEVEL)), frequency_unit="MHz")
    assert (dataset["trace 1"].units, dataset.attrs["notes"]) == ("", [])
    dataset = read(save(tmp_path, rows("{},{}", LEVEL, MEGAHERTZ)), frequency_unit="MHz")
    np.testing.assert_allclose(dataset["frequency"], FREQUENCY)
    assert "column 2 is read as the axis" in dataset.attrs["notes"][0]


def test_a_gain_table_in_any_order(tmp_path):
    path = save(tmp_path, "PHASE (DEG);Antenne;Gewinn (dBi);Frequenz (GHz)\n-20;Horn 1;5,5;2\n10;Horn 1;3;1,5\n")
    table = select_gain(read(path), path)
    np.testing.assert_allclose([table["frequency"], table["gain"], table["phase"]], [[1.5e9, 2e9], [3, 5.5], [10, -20]])


@pytest.mark.parametrize("digits", [2, 3])
def test_stamps_rounded_by_more_than_a_step(tmp_path, digits):
    time = -1e-7 + np.arange(20_000) * 1e-9 / 30
    stamps = [f"{one:.{digits}e},1\n" for one in time]
    dataset = read(save(tmp_path, "t (s),v (V)\n" + "".join(stamps)))
    np.testing.assert_allclose(dataset["time"], time, rtol=0, atol=0.5e-9 / 30)
    assert "interval is fitted" in dataset.attrs["notes"][0]
    with pytest.raises(InputError, match="uneven"):
        read(save(tmp_path, "t (s),v (V)\n" + "".join(stamps[:9000] + stamps[9002:])))


@pytest.mark.parametrize("marks", [("∞", "-∞"), ("Infinity", "-Infinity"), ("9.9E+37", "-9.9E+37")])
def test_over_range_samples_are_reported(tmp_path, marks):
    cells = np.where(VOLTS > 0.09, marks[0], np.where(VOLTS < -0.09, marks[1], VOLTS.astype(str)))
    path = save(tmp_path, "Time,Channel A\n(ns),(V)\n\n" + rows("{},{}", NANOSECONDS, cells))
    dataset = read(path)
    np.testing.assert_allclose(select_waveform(dataset, path), np.clip(VOLTS, -0.09, 0.09), atol=2e-3)
    assert f"Channel A is over range (clipped) in {np.count_nonzero(abs(VOLTS) > 0.09)} " in dataset.attrs["notes"][0]


def test_rows_that_are_left_out_are_noted(tmp_path):
    cells = ["", "", *VOLTS[2:-1], ""]
    dataset = read(save(tmp_path, "x-axis,1,2\nsecond,Volt,Volt\n" + rows("{:e},{},{}", TIME, VOLTS, cells)))
    np.testing.assert_allclose(select_trace(dataset, tmp_path, 2)["time"], TIME[2:-1], atol=1e-18)
    assert (dataset["1"].size, dataset.attrs["notes"]) == (
        120,
        ["2 has no value in 3 of the rows at its ends; they are left out"],
    )
    assert "line 123 ('Mean -33')" in read(save(tmp_path, SPECTRUM + "Mean,-33\n")).attrs["notes"][0]


@pytest.mark.parametrize(
    "line", ["n/a,-45", "about 2.7e9,-45", "NaN,-45", "2700000000,NaN", "2700000000,45-", "#REF!,1"]
)
@pytest.mark.parametrize("number", [2, 3, 4, 60])
def test_a_damaged_row_is_never_taken_for_a_heading(tmp_path, line, number):
    with pytest.raises(InputError, match=rf"line {number}\b"):
        read(save(tmp_path, replaced(SPECTRUM, number, line)))


def test_a_number_that_could_be_either_is_refused(tmp_path):
    with pytest.raises(InputError, match="decimal mark or a thousands separator"):
        read(save(tmp_path, "f (MHz);gain (dBi)\n1.250;3,5\n1.500;4,25\n"))


def test_a_long_file_is_read_in_parts_and_its_fault_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(body, "_CHUNK", 500)
    monkeypatch.setattr(lines, "_PIECE", 999)
    monkeypatch.setattr(text, "_LONG", 1000)
    volts = np.resize(VOLTS, 3000)
    content = "t (µs),v (V)\n" + rows("{n},{}", volts)
    for plain in (content, content.replace("\n", ",\r\n").encode("utf-8-sig"), content.encode("cp1252")):
        dataset = read(save(tmp_path, plain))
        np.testing.assert_allclose([dataset["time"] * 1e6, dataset["v"]], [np.arange(3000), volts], atol=1e-9)
    commented = replaced(content, 900, "# a remark\n\n" + content.split("\n")[899])
    np.testing.assert_array_equal(read(save(tmp_path, commented.replace("\n", "\r\n")))["v"], volts)
    faults = {"1998,x": "column 2 holds 'x'", "1998,": "column 2 is empty", "1998,1,2": "has 3"}
    for line, message in (faults | {"1998,nan": "column 2 holds nan", "1998": "column 2 is empty"}).items():
        with pytest.raises(InputError, match=f"line 2000,? {message}"):
            read(save(tmp_path, replaced(content, 2000, line)))


MANIFEST = """kind: antenna
name: pair
description: {}
method: identical
distance: {}
source: {{file: {}, time_unit: {}, sample_interval: 2 {}}}
received: [{{file: b.xlsx, sheet: 2, format: XLSX}}]
"""


@pytest.mark.parametrize(
    ("description", "encoding"),
    [
        ("Meßplatz Süd, 20 °C", "cp1252"),
        ("Рупорная антенна", "cp1251"),
        ("ホーンアンテナの測定", "cp932"),
        ("喇叭天线增益测量", "gbk"),
        ("혼 안테나 이득 측정", "cp949"),
        ("Měření zisku # coding: cp1250", "cp1250"),
        ("Horn", "utf-16"),
    ],
)
def test_a_manifest_in_a_legacy_code_page(tmp_path, description, encoding):
    content = MANIFEST.format(description, "3 m", "a.csv", "us", "us").replace("\n", "\r\n").encode(encoding)
    assert load_manifest(save(tmp_path, content, "pair.yaml")).description == description.partition(" #")[0]


@pytest.mark.parametrize("micro", ["us", "\N{MICRO SIGN}s", "\N{GREEK SMALL LETTER MU}s"])
@pytest.mark.parametrize("file", ["raw\\today\\a.csv", '"raw\\today\\a.csv"', '"raw\\\\today\\\\a.csv"'])
def test_a_manifest_as_it_is_typed(tmp_path, micro, file):
    manifest = load_manifest(save(tmp_path, MANIFEST.format("Horn", "3m", file, micro, micro), "pair.yaml"))
    assert (manifest.distance, *manifest.source.names, manifest.source.sample_interval) == (3, "raw/today/a.csv", 2e-6)
    assert manifest.received[0].read_options.items() >= {"sheet": "2", "format": "xlsx"}.items()
