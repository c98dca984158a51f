import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.readers import read, select_trace
from exports import rows, save
from exports.networks import (
    CITIFILE,
    DECIBELS,
    DEGREES,
    ENA,
    FREQUENCIES,
    GIGAHERTZ,
    HERTZ,
    LINEAR,
    NETWORKS,
    POINT_DATA,
    S21,
    block,
    columns,
    cst,
)
from exports.savings import SAVINGS, by_a_spreadsheet

RESAVINGS = {
    name: SAVINGS[name]
    for name in ("as exported", "windows", "upper case", "lower case", "blank rows", "title", "gzip")
}
BY_SPREADSHEETS = {
    "german": lambda text: by_a_spreadsheet(text, ";", ",").encode("cp1252"),
    "unicode text": lambda text: by_a_spreadsheet(text, "\t").encode("utf-16"),
    "commas": lambda text: by_a_spreadsheet(text, ","),
}


@pytest.mark.parametrize("name", NETWORKS)
def test_every_export_gives_the_complex_parameter(tmp_path, name):
    format, text = NETWORKS[name]
    assert read(save(tmp_path, text)).attrs["format"] == format
    for saving, change in (
        RESAVINGS | ({} if name.startswith(("cst spaced", "touchstone")) else BY_SPREADSHEETS)
    ).items():
        network = read(save(tmp_path, change(text), saving))
        assert (network.attrs["kind"], network.attrs["notes"]) == ("network", []), saving
        np.testing.assert_allclose(network["frequency"], HERTZ, err_msg=saving)
        np.testing.assert_allclose(network["S21"], S21, rtol=1e-7, err_msg=saving)


@pytest.mark.parametrize("name", NETWORKS)
def test_an_export_that_ends_inside_a_row_is_refused(tmp_path, name):
    text = NETWORKS[name][1]
    with pytest.raises(InputError, match="cut off"):
        read(save(tmp_path, text[: text.rindex("e") - 3]))


@pytest.mark.parametrize(
    "text",
    [
        cst("S2,1 [Magnitude / dB]", DECIBELS),
        cst("S2,1 [Magnitude]", LINEAR),
        '"Freq [GHz]","dB(S(2,1)) []"\n' + columns(GIGAHERTZ, DECIBELS),
        "PNT,TR1.FREQ.GHZ,TR1.TRANSMISSION (2-PORT).DB\n" + rows("{m},{},{}", GIGAHERTZ, DECIBELS),
        POINT_DATA + "Frequency(MHz),Log Mag S21\n" + columns(HERTZ / 1e6, DECIBELS),
        "f (GHz),S21 (linear)\n" + columns(GIGAHERTZ, LINEAR),
        "f (GHz),S21 (V/V)\n" + columns(GIGAHERTZ, LINEAR),
        "f (GHz),mag(S21)\n" + columns(GIGAHERTZ, LINEAR),
    ],
    ids=range(8),
)
def test_a_magnitude_alone_comes_in_decibels(tmp_path, text):
    network = read(save(tmp_path, text))
    assert (network.attrs["kind"], network.attrs["notes"], network["S21"].units) == ("network", [], "dB")
    np.testing.assert_allclose(network["S21"], DECIBELS)


@pytest.mark.parametrize("heading", ["S21 (dB)", "S21 mag", "S21 group delay (ns)", "dB(RealizedGain) []"])
def test_a_typed_column_that_may_be_something_else_stays_as_it_is(tmp_path, heading):
    dataset = read(save(tmp_path, f"f (GHz),{heading}\n" + columns(GIGAHERTZ, -DECIBELS)))
    assert dataset.attrs["kind"] == "spectrum"
    np.testing.assert_allclose(dataset.to_dataarray()[0], -DECIBELS)


def test_a_negative_magnitude_is_in_decibels(tmp_path):
    network = read(save(tmp_path, cst("S2,1 [Magnitude]", DECIBELS)))
    np.testing.assert_allclose(network["S21"], DECIBELS)
    assert "read as dB" in network.attrs["notes"][0]


def test_no_run_of_a_parameter_sweep_is_chosen_silently(tmp_path):
    path = save(tmp_path, cst("S2,1 (1) [Magnitude / dB]", DECIBELS) + cst("S2,1 (2) [Magnitude / dB]", DECIBELS - 1))
    assert list(read(path)) == ["S21 (1)", "S21 (2)"]
    path = save(tmp_path, cst("S2,1 [Magnitude / dB]", DECIBELS) + cst("S2,1 [Magnitude / dB]", DECIBELS - 1))
    assert "2 curves of S21" in read(path).attrs["notes"][0]


def test_named_ports_tell_a_reflection_from_a_transmission(tmp_path):
    headings = '"Freq [GHz]","dB(S(feed,feed)) []","dB(S(horn,feed)) []","dB(S(feed,horn)) []"\n'
    network = read(save(tmp_path, headings + columns(GIGAHERTZ, DECIBELS, DECIBELS - 1, DECIBELS - 2)))
    assert list(network) == ["S11", "S21 horn,feed", "S21 feed,horn"]


@pytest.mark.parametrize("parts", [(S21.real, S21.imag), (DECIBELS, DEGREES), (LINEAR, DEGREES)], ids=range(3))
def test_the_two_columns_of_an_ena(tmp_path, parts):
    network = read(save(tmp_path, ENA + columns(HERTZ, *parts)))
    np.testing.assert_allclose(select_trace(network, tmp_path, None), S21, rtol=1e-7)
    assert "does not say what its two columns are" in network.attrs["notes"][0]


def test_the_column_of_zeros_of_an_ena_is_no_trace(tmp_path):
    trace = select_trace(read(save(tmp_path, ENA + columns(HERTZ, DECIBELS, 0 * HERTZ))), tmp_path, None)
    np.testing.assert_allclose([trace["frequency"], trace], [HERTZ, DECIBELS])


def test_an_anritsu_trace_against_time_is_not_put_on_the_frequencies(tmp_path):
    network = read(save(tmp_path, NETWORKS["vna master"][1].replace("TR1.FREQ.GHZ", "TR1.TIME.ns")))
    assert (list(network), network.attrs["notes"]) == (["S21"], ["trace TR1 is not against frequency, and is left out"])


def test_a_damaged_first_row_is_not_taken_for_a_heading(tmp_path):
    with pytest.raises(InputError, match="line 7 holds"):
        read(save(tmp_path, NETWORKS["fieldfox"][1].replace("e-0", "e 0", 2)))


def test_a_citifile_with_another_variable(tmp_path):
    header = CITIFILE.replace("VAR Freq", "VAR gap MAG 2\nVAR Freq") + "DATA S[2,1] RI\nDATA PortZ[1] MAGANGLE\n"
    both = np.concatenate([S21, 2 * S21])
    lists = "VAR_LIST_BEGIN\n1\n2.5\nVAR_LIST_END\n" + FREQUENCIES
    network = read(save(tmp_path, header + lists + block(both.real, both.imag) + block([75] * 42, [0] * 42)))
    np.testing.assert_allclose([network["S21 GAP=1"], network["S21 GAP=2.5"]], [S21, 2 * S21], rtol=1e-7)
    assert "not 50 ohm" in network.attrs["notes"][0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("MAG 21", "MAG 22", "promises 22 samples and it holds 21"),
        ("MAG 21", "MAG 20", "declares 20 values and lists 21"),
        ("DATA S[1,1] RI", "DATA S[1,1] RI\nDATA S[1,2] RI", "declares 3 arrays and holds 2"),
        (FREQUENCIES, "", "does not list its frequencies"),
    ],
    ids=range(4),
)
def test_a_citifile_that_contradicts_itself(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(save(tmp_path, NETWORKS["citifile"][1].replace(old, new)))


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
    np.testing.assert_allclose(select_trace(network, tmp_path, "Trc1_S21"), [0.1j, -1], atol=1e-15)


def test_a_fieldfox_trace_without_a_unit_does_not_take_that_of_the_one_before(tmp_path):
    head = "! DATA Freq,{}\n! FREQ UNIT Hz\n! DATA UNIT {}\n"
    traces = [("S12", "dB", DECIBELS), ("S21", "", LINEAR), ("S11", "", 1 + LINEAR)]
    text = "".join(head.format(name, unit) + block(HERTZ, values) for name, unit, values in traces)
    network = read(save(tmp_path, text))
    np.testing.assert_allclose(network["S21"], DECIBELS)
    assert [trace.units for trace in network.values()] == ["dB", "dB", ""]
    assert network.attrs["notes"] == ["a trace has no unit, and is read as a linear magnitude"]


@pytest.mark.parametrize("order", [np.arange(42), np.arange(42).reshape(2, 21).T.ravel()])
def test_the_runs_of_an_hfss_sweep_in_the_same_columns(tmp_path, order):
    table = np.array([np.repeat([1.5, 2], 21), np.tile(GIGAHERTZ, 2), np.r_[DECIBELS, DECIBELS - 3]])
    path = save(tmp_path, '"gap [mm]","Freq [GHz]","dB(S(2,1)) []"\n' + columns(*table[:, order]))
    network = read(path)
    assert list(network) == ["S21 gap=1.5mm", "S21 gap=2mm"]
    np.testing.assert_allclose(network["frequency"], HERTZ)
    np.testing.assert_allclose(network["S21 gap=2mm"], DECIBELS - 3)
    table[1, 25:35] = 1
    with pytest.raises(InputError, match="frequency repeats"):
        read(save(tmp_path, '"gap [mm]","Freq [GHz]","dB(S(2,1)) []"\n' + columns(*table[:, order])))


def test_an_impedance_from_an_ena_is_no_network(tmp_path):
    dataset = read(save(tmp_path, ENA + columns(HERTZ, 50 + DECIBELS, DEGREES)))
    assert dataset.attrs["kind"] == "spectrum"
    assert "fit no S-parameter" in dataset.attrs["notes"][0]


def test_anritsu_point_data_is_checked_against_its_count(tmp_path):
    with pytest.raises(InputError, match="promises 21 samples and it holds 20"):
        read(save(tmp_path, POINT_DATA + "Frequency(GHz),Log Mag S21\n" + columns(GIGAHERTZ[1:], DECIBELS[1:])))
