"""Tables and manifests as people save them, and what must never pass without a word."""

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.manifests import load_manifest
from chirpproc.readers import body, lines, read, select_gain, select_trace, select_waveform, text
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
    commented = replaced(content, 900, "# a remark\n\n" + content.split("\n")[899])
    np.testing.assert_array_equal(read(save(tmp_path, commented.replace("\n", "\r\n")))["v"], volts)
    for line, message in {"1998,x": "column 2 holds 'x'", "1998,": "column 2 is empty", "1998,1,2": "has 3"}.items():
        with pytest.raises(InputError, match=f"line 2000,? {message}"):
            read(save(tmp_path, replaced(content, 2000, line)))


VERSION_2 = (
    "[Version] 2.0\n# MHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Number of Frequencies] 3\n"
    "[Network Data]\n" + "".join(f"{one} 0 0 0.1 0 0 0.{one} 0 0\n" for one in (1, 2, 3)) + "[End]\n"
)
VERSION_1 = "! 20 °C\n# MHz S RI R 50\n" + "".join(f"{one} 0 0 0 0.{one} 0.1 0 0 0\n" for one in (1, 2, 3))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (VERSION_2, "pair.ts"),
        (VERSION_2.upper(), "pair.s2p"),
        (VERSION_1.encode("utf-16"), "pair.txt"),
        (VERSION_1.replace(".", ","), "pair.s2p"),
        (VERSION_1.replace(" 0", ",0"), "pair.csv"),
        ("\n".join(VERSION_1.splitlines()[:2] + VERSION_1.splitlines()[:1:-1]), "falling.s2p"),
    ],
    ids=range(6),
)
def test_touchstone(tmp_path, content, name):
    network = read(save(tmp_path, content, name))
    np.testing.assert_allclose(network["frequency"], [1e6, 2e6, 3e6])
    np.testing.assert_allclose([network["S21"], network["S12"]], [[0.1j, 0.2j, 0.3j], [0.1] * 3])


def test_touchstone_that_is_short_or_not_for_50_ohm(tmp_path):
    with pytest.raises(InputError, match="promises 3 samples and it holds 2"):
        read(save(tmp_path, VERSION_2.partition("3 0 0")[0], "pair.ts"))
    assert "not 50 ohm" in read(save(tmp_path, VERSION_1.replace("R 50", "R 75"), "pair.s2p")).attrs["notes"][0]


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
