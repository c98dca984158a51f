import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.readers import read, select_trace
from exports import FREQUENCY, LEVEL, rows, save
from exports.savings import SAVINGS
from exports.text import ANALYSERS, ANRITSU, ROHDE_SCHWARZ, TRACE, X_SERIES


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
    dataset = read(save(tmp_path, f"{setting}\nFrequency (Hz),Level (dBm)\n" + TRACE))
    assert dataset["Level"].attrs == {"units": "dBm"}
    assert note in dataset.attrs["notes"][0]


def test_frequencies_that_a_spreadsheet_rounded_come_from_the_header(tmp_path):
    dataset = read(save(tmp_path, X_SERIES + rows("{:.2E},-1000,{},-1000", FREQUENCY, LEVEL)))
    np.testing.assert_allclose([dataset["frequency"], dataset["Trace2"]], [FREQUENCY, LEVEL], rtol=1e-14)
    with pytest.raises(InputError, match="enough digits"):
        read(save(tmp_path, X_SERIES + rows("{:.2E},-1000,{},-1000", FREQUENCY + 2e7, LEVEL)))


def test_anritsus_unknown_codes_are_not_guessed(tmp_path):
    text = ANALYSERS["anritsu"][1].replace(ANRITSU, ANRITSU.replace("=0.000000", "=2.000000"))
    assert read(save(tmp_path, text))["Trace A"].attrs == {"units": "", "resolution_bandwidth": 3e4}


def test_a_code_is_no_unit_and_no_detector(tmp_path):
    header = "Number of Points,121\nRBW,10000\nDetector,3\nX Axis Unit,0\nY Axis Unit,1\nDATA\n"
    (trace,) = read(save(tmp_path, header + TRACE)).values()
    assert trace.attrs == {"units": "", "resolution_bandwidth": 1e4}
