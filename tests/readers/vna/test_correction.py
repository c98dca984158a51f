import pytest

from chirpproc.readers import read

TWO_PORT = "# GHz S RI R 50\n1 .1 0 .5 0 0 0 0 0\n2 .1 0 .4 0 0 0 0 0\n"
FIELDFOX = "! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n1e9,-30.5\n2e9,-31.5\nEND\n"


@pytest.mark.parametrize(
    ("text", "state"),
    [
        ("!Correction: S11(Off)\n!S21(Off)\n!S12(Off)\n!S22(Off)\n" + TWO_PORT, "off"),
        ("!Correction: S11(Full 1 Port(1)) S21(Off)\n" + TWO_PORT, "off"),
        ("!Correction: S11(Off)\n!S21(Response(S21))\n!S12(Off)\n!S22(Off)\n" + TWO_PORT, "on"),
        ("!Correction: S11(ON U) S21(ON U)\n" + TWO_PORT, "on"),
        ("!Correction: S11(Off)\n!S41(Response(S41))\n!S14(Off)\n!S44(Off)\n" + TWO_PORT, "on"),
        ("! Correction: OFF\n" + TWO_PORT, "off"),
        ("!RF.CORRECTION.OFF\n" + TWO_PORT, "off"),
        ("! RAW.DATA\n" + TWO_PORT, "off"),
        ("! CORRECTED.DATA\n" + TWO_PORT, "on"),
        ("! Calibration kit 85052D, cable off the table\n" + TWO_PORT, None),
        ("! CORRECTION1 OFF\n" + FIELDFOX, "off"),
        ("! CORRECTION1 ON U\n" + FIELDFOX, "on"),
        ("! CORRECTION \n" + FIELDFOX, None),
    ],
)
def test_a_header_says_whether_correction_was_on(tmp_path, text, state):
    (tmp_path / "a.txt").write_text(text)
    assert read(tmp_path / "a.txt").attrs.get("correction") == state
