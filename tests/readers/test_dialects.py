"""Each maker's text, as it is exported and as people save it again."""

import bz2
import gzip

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.inspection import describe
from chirpproc.readers import FORMATS, read, select_trace, select_waveform
from exports import FREQUENCY, LEVEL, TIME, VOLTS, rows, save
from exports.text import ANALYSERS, ANRITSU, PAIRS, ROHDE_SCHWARZ, SCOPES, SWEEP, X_SERIES
from support import ROOT


def in_german(text):
    return text if ";" in text else text.replace(",", ";").replace(".", ",")


def padded(text):
    """As a spreadsheet saves it: every row as wide as the widest."""
    mark = ";" if ";" in text else ","
    width = max(line.count(mark) for line in text.splitlines())
    return "".join(line + mark * (width - line.count(mark)) + "\n" for line in text.splitlines())


def quoted(text):
    mark = ";" if ";" in text else ","
    return "".join('"' + line.replace(mark, f'"{mark}"') + '"\n' for line in text.replace("\0", "").splitlines())


SAVINGS = {
    "as exported": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text": lambda text: text.replace(";" if ";" in text else ",", "\t").encode("utf-16"),
    "german": lambda text: in_german(text).encode("cp1252"),
    "padded": padded,
    "quoted": quoted,
    "upper case": str.upper,
    "lower case": str.lower,
    "trailing separator": lambda text: text.replace("\n", ";\n" if ";" in text else ",\n"),
    "blank rows": lambda text: text.replace("\n", "\n\n"),
    "title": lambda text: "Range 2 at 20 °C\n\n" + text,
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
}


@pytest.mark.parametrize("name", SCOPES)
def test_a_scopes_text(tmp_path, name):
    format, text, channel = SCOPES[name]
    assert read(save(tmp_path, text)).attrs["format"] == format
    for saving, change in SAVINGS.items():
        path = save(tmp_path, change(text), saving)
        dataset = read(path)
        trace = select_waveform(dataset, path, channel)
        assert dataset.attrs["notes"] == [], saving
        np.testing.assert_allclose(trace["time"], TIME, rtol=0, atol=1e-17, err_msg=saving)
        np.testing.assert_allclose(trace, VOLTS, rtol=0, atol=1e-12, err_msg=saving)


@pytest.mark.parametrize("name", ANALYSERS)
def test_an_analysers_text(tmp_path, name):
    format, text, channel, bandwidth, detector = ANALYSERS[name]
    for saving, change in SAVINGS.items():
        path = save(tmp_path, change(text), saving)
        dataset = read(path)
        trace = select_trace(dataset, path, channel)
        assert dataset.attrs == {"format": format, "kind": "spectrum", "notes": []}, saving
        stated = [trace.attrs.get(key) for key in ("units", "resolution_bandwidth", "detector")]
        assert stated == ["dBm", bandwidth, detector], saving
        np.testing.assert_allclose(trace["frequency"], FREQUENCY, rtol=1e-12, err_msg=saving)
        np.testing.assert_allclose(trace, LEVEL, rtol=1e-12, err_msg=saving)


WITH_A_LENGTH = [SCOPES[name][1] for name in SCOPES if name.startswith(("tek", "infiniium", "lecroy", "siglent"))]
WITH_A_LENGTH += [entry[1] for name, entry in ANALYSERS.items() if name != "rigol"]


@pytest.mark.parametrize("text", WITH_A_LENGTH, ids=range(len(WITH_A_LENGTH)))
def test_a_file_shorter_than_its_header_promises_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="cut off"):
        read(save(tmp_path, "".join(text.splitlines(True)[:-9])))


def test_a_sequence_that_ends_with_a_whole_segment_is_cut_off(tmp_path):
    with pytest.raises(InputError, match="promises 240 samples and it holds 120"):
        read(save(tmp_path, SCOPES["lecroy"][1].removesuffix(PAIRS)))


def test_segments_keep_their_own_times_and_must_be_chosen(tmp_path):
    path = save(tmp_path, SCOPES["lecroy"][1])
    assert [trace["x_first"] for trace in describe(path)["traces"]] == pytest.approx([-1.97e-9, -2e-9], abs=1e-18)
    with pytest.raises(InputError, match=r"several traces \('segment 1', 'segment 2'\).*`channel`"):
        select_waveform(read(path), path)
    path = save(tmp_path, SCOPES["infiniium segments"][1])
    with pytest.raises(InputError, match="no channel 2"):
        select_waveform(read(path), path, 2)


def test_a_current_probe_is_not_taken_for_volts(tmp_path):
    for name in ("siglent", "tektronix above", "tektronix side by side"):
        path = save(tmp_path, SCOPES[name][1])
        with pytest.raises(InputError, match="in 'A', which is not a voltage"):
            select_waveform(read(path), path, 1)


@pytest.mark.parametrize("named", ["shot.csv", "shot.Wfm.csv"])
def test_rohde_schwarz_settings_in_a_file_of_their_own(tmp_path, named):
    settings = "Resolution:2.5e-010:\nRecordLength:110:\nXStart:-1e-009:\nHardwareXStart:-2e-009:\n"
    save(tmp_path, settings + "SignalHardwareRecordLength:120:\nSignalFormat:FLOAT:\n", "shot.csv")
    save(tmp_path, rows("{0};{0}", VOLTS), "shot.Wfm.csv")
    dataset = read(tmp_path / named)
    assert (len(dataset), dataset.attrs["notes"]) == (2, [])
    np.testing.assert_allclose(dataset["time"], TIME, atol=1e-18)
    np.testing.assert_allclose(dataset["trace 2"], VOLTS)


def test_tektronix_iq_keeps_q(tmp_path):
    header = "Sample Interval,2.5e-10\nRecord Length,120\nIQ_centerFrequency,3e9\nIQ_span,1.6e9\nTIME,CH1\n"
    dataset = read(save(tmp_path, header + PAIRS))
    assert (dataset.attrs["kind"], dataset["CH1"].center_frequency) == ("iq", 3e9)
    np.testing.assert_allclose(dataset["CH1"], VOLTS[::2] + 1j * VOLTS[1::2])
    np.testing.assert_allclose(dataset["time"], TIME[::2], atol=1e-18)


def test_a_receiver_scan_of_two_ranges(tmp_path):
    lines = rows("{:.0f};{:.2f};", FREQUENCY, LEVEL).splitlines(True)
    header = ROHDE_SCHWARZ + "Scan 2:\nRBW;120000;Hz\nTRACE 1:\ny-Unit;dBµV;\nValues;122;\n"
    dataset = read(save(tmp_path, header + "".join([*lines[:51], "2705000000;-5;\n", *lines[51:]])))
    assert dataset["Trace 1"].attrs == {"units": "dBuV"}
    assert (dataset["Trace 1"].size, dataset["Trace 1"][50]) == (121, -5)
    assert ["several resolution bandwidths" in note for note in dataset.attrs["notes"]] == [True, False]


def test_what_an_analyser_has_not_swept_is_never_a_level(tmp_path):
    with pytest.raises(InputError, match="every trace in the file is blank"):
        read(save(tmp_path, X_SERIES + rows("{:.0f},-1000,-1000,-1000", FREQUENCY)))
    dataset = read(save(tmp_path, X_SERIES + rows("{:.0f},{},-1000,-1000", FREQUENCY, [*LEVEL[:100], *[-1000] * 21])))
    assert dataset["Trace1"].size == 100
    assert "21 of the rows" in dataset.attrs["notes"][0]


def test_a_marker_table_is_no_trace(tmp_path):
    markers = "Peak Table\nNo.,Freq (Hz),Amp (dBm)\n1,2701000000,-36\n2,2705000000,-20\n"
    with pytest.raises(InputError, match="table of markers and no trace"):
        read(save(tmp_path, markers))
    dataset = read(save(tmp_path, ANALYSERS["x series"][1] + markers))
    assert [trace.size for trace in dataset.values()] == [121]


def test_numbered_lists_of_peaks_are_no_traces(tmp_path):
    peaks = "Values;3;\n1;2705000000;-20\n2;2701000000;-36\n3;2709000000;-36\n"
    dataset = read(save(tmp_path, ANALYSERS["rohde schwarz"][1] + "Window;2 Marker Peak List;\n" + peaks))
    assert {trace.size for trace in dataset.values()} == {121}
    table = X_SERIES.replace("Segment,0", "Result Type,Peak Table") + "1,2705000000,-20\n2,2701000000,-36\n"
    for text in (ROHDE_SCHWARZ + "TRACE 1:\nx-Unit;Hz;\n" + peaks, table):
        with pytest.raises(InputError, match="table of markers and no trace"):
            read(save(tmp_path, text))


@pytest.mark.parametrize(
    ("setting", "note"),
    [
        ('RBW,"30,000",Hz', "thousands separator"),
        ("RBW,,9000,Hz,120000,Hz", "several"),
        ("RBW,9000,Hz,,RBW,120000,Hz", "several"),
    ],
)
def test_a_bandwidth_in_doubt_is_not_taken(tmp_path, setting, note):
    dataset = read(save(tmp_path, f"{setting}\nFrequency (Hz),Level (dBm)\n" + SWEEP))
    assert dataset["Level"].attrs == {"units": "dBm"}
    assert note in dataset.attrs["notes"][0]


def test_frequencies_that_a_spreadsheet_rounded_come_from_the_header(tmp_path):
    dataset = read(save(tmp_path, X_SERIES + rows("{:.2E},-1000,{},-1000", FREQUENCY, LEVEL)))
    np.testing.assert_allclose([dataset["frequency"], dataset["Trace2"]], [FREQUENCY, LEVEL], rtol=1e-14)
    with pytest.raises(InputError, match="enough digits"):
        read(save(tmp_path, X_SERIES + rows("{:.2E},-1000,{},-1000", FREQUENCY + 2e7, LEVEL)))


def test_lecroys_spectrum_is_not_a_waveform(tmp_path):
    dataset = read(save(tmp_path, "LECROYHDO6104,1,Waveform\nSegments,1,SegmentSize,121\nTime,Ampl\n" + SWEEP))
    np.testing.assert_array_equal(dataset["frequency"], FREQUENCY)


@pytest.mark.parametrize("scale", ["120\n2.5e-10\n8\n0\n", "120\n2.5e-10\n3\n0.1\n-2e-9\n"])
def test_the_scale_above_tektronix_mathcad_samples_is_no_sample(tmp_path, scale):
    dataset = read(save(tmp_path, scale + rows("{}", VOLTS)))
    np.testing.assert_allclose([dataset["time"] * 1e9, dataset["trace 1"]], [TIME * 1e9, VOLTS], atol=1e-9)
    with pytest.raises(InputError, match="cut off"):
        read(save(tmp_path, scale + rows("{}", VOLTS[:99])))


def test_anritsus_unknown_codes_are_not_guessed(tmp_path):
    text = ANALYSERS["anritsu"][1].replace(ANRITSU, ANRITSU.replace("=0.000000", "=2.000000"))
    assert read(save(tmp_path, text))["Trace A"].attrs == {"units": "", "resolution_bandwidth": 3e4}


def test_network_csv(tmp_path):
    fieldfox = "! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT {}\nBEGIN\n1e9,-6\n2e9,-45\nEND\n"
    for written, unit in {"dB": "dB", "Degrees": "degree"}.items():
        network = read(save(tmp_path, fieldfox.format(written)))
        assert (network.attrs["kind"], network["S21"].units, network["S21"].size) == ("network", unit, 2)
    pna = "!CSV A.01.01\n\nBEGIN CH1_DATA\nFreq(Hz),S11(REAL),S11(IMAG),S21(DB),S21(DEG)\n"
    pna += "1e9,0,0,0,0\n2e9,.1,-.2,-20,90\nEND\n"
    network = read(save(tmp_path, pna))
    assert (network.attrs["kind"], list(network)) == ("network", ["S11", "S21"])
    np.testing.assert_allclose(network.to_dataarray(), [[0, 0.1 - 0.2j], [1, 0.1j]], atol=1e-15)


def test_rohde_schwarz_network_csv(tmp_path):
    network = read(save(tmp_path, "freq[Hz];db:Trc1_S21;ang:Trc1_S21;\n1e9;-20;90;\n2e9;0;180;\n"))
    np.testing.assert_allclose(network["S21"], [0.1j, -1], atol=1e-15)


def test_the_format_can_be_named(tmp_path):
    path = save(tmp_path, "RBW,30 kHz\nFrequency (Hz),Level (dBm)\n" + SWEEP)
    assert read(path)["Level"].resolution_bandwidth == 3e4
    assert read(path, format="Delimited-Text")["Level"].attrs == {"units": "dBm"}
    with pytest.raises(InputError, match="not a known format; use one of"):
        read(path, format="csv2")
    with pytest.raises(InputError, match="not a whole LeCroy"):
        read(path, format="lecroy-trc")


def test_the_manual_lists_every_format():
    page = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
    assert [name for name in FORMATS if f"`{name}`" not in page] == []
