"""What a table's columns hold, and that none of its rows is lost."""

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.readers.common.columns import parse_heading
from chirpproc.readers.common.quantities import meaning_of
from chirpproc.readers.table_columns import select_antenna, select_loss, select_uncertainty
from chirpproc.readers.tables import describe_mask, read_mask, read_table


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return tmp_path / "table.csv"

    return save


def meaning(heading):
    column = parse_heading(heading)
    return meaning_of("table.csv", column.name, column.unit)


@pytest.mark.parametrize(
    ("heading", "quantity", "shift", "bandwidth", "distance"),
    [
        ("limit (dB)", "relative", 0, None, None),
        ("limit (dBc)", "relative", 0, None, None),
        ("Limit (dB rel. peak)", "relative", 0, None, None),
        ("limit (dBm/100kHz)", "power", 0, 1e5, None),
        ("Limit [dBm / 30 kHz]", "power", 0, 3e4, None),
        ("limit (dBm per MHz)", "power", 0, 1e6, None),
        ("limit (dBm in 50 MHz)", "power", 0, 5e7, None),
        ("limit in 4 kHz (dBW)", "power", 30, 4e3, None),
        ("limit (dBm, RBW 1 MHz)", "power", 0, 1e6, None),
        ("limit (dBm) (100 kHz)", "power", 0, 1e5, None),
        ("limit dBm/100kHz", "power", 0, 1e5, None),
        ("limit_dbm_per_mhz", "power", 0, 1e6, None),
        ("limit (dB(W/4kHz))", "power", 30, 4e3, None),
        ("limit (dBm EIRP)", "eirp", 0, None, None),
        ("e.i.r.p. (dBm/MHz)", "eirp", 0, 1e6, None),
        ("ERP limit (dBm)", "eirp", 2.15, None, None),
        ("3 GHz radar (dBm)", "power", 0, None, None),
        ("limit (dBµV/m @ 10 m)", "field", 0, None, 10),
        ("Limit at 3m (dB(uV/m))", "field", 0, None, 3),
        ("level (dB re 1 uV/m)", "field", 0, None, None),
    ],
)
def test_a_level_takes_its_terms_from_name_and_unit(heading, quantity, shift, bandwidth, distance):
    unit = meaning(heading).level
    assert (unit.quantity, unit.shift, unit.bandwidth, unit.distance) == (quantity, shift, bandwidth, distance)


@pytest.mark.parametrize(
    "heading", ["limit (dBx)", "loss (dB/100m)", "loss (dB/m)", "gain (dB/m)", "limit in 1 MHz (dBm/Hz)", "S21 (%)"]
)
def test_an_unknown_or_contradicted_unit_is_an_error(heading):
    with pytest.raises(InputError, match="the column"):
        meaning(heading)


@pytest.mark.parametrize(
    ("heading", "value", "loss"),
    [
        ("loss (dB)", 20, 20),
        ("loss (dB)", -20, -20),
        ("Insertion Loss [dB]", 20, 20),
        ("correction (dB)", -20, -20),
        ("dB", 20, 20),
        ("S21 (dB)", -20, 20),
        ("dB(S21)", -20, 20),
        ("S12 LogMag", -20, 20),
        ("S21 mag", 0.1, 20),
        ("|S21|", 0.1, 20),
        ("S21 (linear)", 10, -20),
        ("Preamp gain (dB)", 30, -30),
        ("gain (linear)", 100, -20),
        ("gain (V/V)", 10, -20),
        ("|S21|^2", 0.01, 20),
    ],
)
def test_a_correction_has_the_sign_of_its_quantity(saved, heading, value, loss):
    path = saved(f"{heading},f (GHz)\n{value},1\n{value},2\n")
    np.testing.assert_allclose(select_loss(read_table(path), path)["loss"], loss)


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("S21", 20),
        ("magnitude", 0.1),
        ("gain", 0.1),
        ("LNA (dB)", 30),
        ("gain correction (dB)", 3),
        ("magnitude (dB)", -20),
        ("insertion loss (dB)", -20),
        ("S11 (dB)", -20),
        ("level (dBm)", -20),
        ("antenna factor (dB)", 20),
        ("gain (dBi)", 10),
    ],
)
def test_a_correction_that_could_mean_two_things_is_refused(saved, heading, value):
    path = saved(f"f (GHz),{heading}\n1,{value}\n2,{value}\n")
    with pytest.raises(InputError, match=r"column|correction is in"):
        select_loss(read_table(path), path)


# An isotropic antenna in 50 ohm has a factor of 20 log10(f / MHz) - 29.77 dB/m.
FACTORS = {
    "named": "Frequency (MHz),Antenna Factor (dB)\n1000,20.23\n10000,40.23\n",
    "by its unit": "f (GHz);AF (dB(1/m))\n1;20,23\n10;40,23\n",
    "in the title": "Antenna factor of horn 7\nMHz,dB\n1000,20.23\n10000,40.23\n",
    "beside the gain": "f (GHz),AF (dB/m),Gain (dBi)\n1,20.2,10\n10,40.2,10\n",
    "with a sub-heading": "f (GHz),AF (dB/m)\nLow band,\n1,20.23\nHigh band,\n10,40.23\nEnd of table\n",
    "keysight": "Amplitude Correction\n3115\n\nA.02.06,N9020A\n526 ,01\nFrequency Unit,MHz\nAntenna Unit,dBuV/m\n"
    "Frequency Interpolation,Linear\nDATA\n1000,20.23\n10000,40.23\n",
    "rohde-schwarz": "sep=;\nType;RS_TransducerFactor;\nFileFormatVersion;1.00;\nDate;01.Oct 2006;\nOptionID;Spectrum\n"
    "Name;Horn\nComment;\nXAxisScaling;LINEAR\nYAxisUnit;LEVEL_DB\nYAxisScaleMode;ABSOLUTE\nNoOfPoints;2\n"
    "1000000000;20.23\n10000000000;40.23\n",
}


@pytest.mark.parametrize("form", FACTORS)
def test_an_antenna_factor_is_no_gain(saved, form):
    path = saved(FACTORS[form])
    table = select_antenna(read_table(path), path)
    np.testing.assert_allclose([table["frequency"] / 1e9, table["gain"]], [[1, 10], [10, 10]], atol=0.01)
    assert table.attrs == {"notes": [], "stated": True}


def test_a_certificate_gives_its_uncertainty_and_its_valid_rows(saved):
    path = saved("f (GHz),gain (dBd),U (k=2) (dB),valid\n1,5,1.0,true\n2,,,false\n3,7,0.6,true\n")
    table = select_antenna(read_table(path), path)
    np.testing.assert_allclose([table["gain"], table["uncertainty"]], [[7.15, np.nan, 9.15], [0.5, np.nan, 0.3]])


@pytest.mark.parametrize(
    ("heading", "standard", "notes"),
    [
        ("standard uncertainty (dB)", 0.6, 0),
        ("Expanded uncertainty (dB)", 0.3, 0),
        ('"uncertainty (dB, k=3)"', 0.2, 0),
        ("uncertainty 95% (dB)", 0.3, 0),
        ("uncertainty (dB)", 0.6, 1),
    ],
)
def test_an_uncertainty_is_made_standard(saved, heading, standard, notes):
    path = saved(f"f (GHz),{heading}\n1,0.6\n2,0.6\n")
    table = select_uncertainty(read_table(path), path)
    np.testing.assert_allclose(table["uncertainty"], standard)
    assert len(table.attrs["notes"]) == notes


@pytest.mark.parametrize("line", ["7,", ",4", "7,tbd", "7-8,4", "DC,4", "7,#N/A", "from here in dBm", "7,nan", "7;-4"])
@pytest.mark.parametrize("place", [0, 2, 4])
@pytest.mark.parametrize("reader", [read_table, read_mask])
def test_no_row_is_left_out(saved, line, place, reader):
    rows = ["1,-1", "2,-2", "10,-3", "20,-4"]
    path = saved("\n".join(["f (MHz),level (dB)", *rows[:place], line, *rows[place:], ""]))
    with pytest.raises(InputError, match=f"line {place + 2}"):
        reader(path)


def test_a_mask_with_sub_headings_open_ends_and_its_columns_swapped(saved):
    mask = read_mask(saved("limit (dBc),offset (MHz)\nIn band\n0,<3\n-40,3\nSpurious,\n-60,9\n-60,above 15\n"))
    np.testing.assert_array_equal(mask.frequency / 1e6, [-np.inf, 3, 3, 9, 15, np.inf])
    np.testing.assert_array_equal(mask.level, [0, 0, -40, -60, -60, -60])
    assert mask.offsets


def test_an_open_end_that_could_be_a_step_or_a_slope_is_refused(saved):
    with pytest.raises(InputError, match="line 4 has an open end"):
        read_mask(saved("offset (MHz),limit (dB)\n3,-40\n9,-60\n>15,-50\n"))


@pytest.mark.parametrize(
    ("title", "bandwidth"), [("RBW,30 kHz", 3e4), ("# Limits in dBm/MHz", 1e6), ("For a bandwidth of 20 MHz", None)]
)
def test_a_masks_title_may_give_its_bandwidth(saved, title, bandwidth):
    assert read_mask(saved(f"{title}\nf (MHz),limit (dBm)\n30,-40\n88,-40\n")).unit.bandwidth == bandwidth


def test_a_mask_with_a_step_is_described(saved):
    described = describe_mask(saved("offset (MHz),limit (dB)\n-9,-60\n-3,-40\n-3,0\n3,0\n3,-40\n9,-60\n"))
    assert described["kind"] == "mask"
    assert described["traces"][0] | {"points": 6, "x_first": -9e6, "y_min": -60} == described["traces"][0]
    assert describe_mask(saved("30,40\n88,40\n88,43\n216,43\n"), "MHz")["traces"][0]["unit"] == ""
    assert describe_mask(saved("f (MHz),level (dBm)\n1,-60\n2,-40\n")) is None
