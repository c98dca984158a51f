import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.inspection import describe
from chirpproc.readers import read, select_waveform
from exports import FREQUENCY, SAMPLES, TIME, VOLTS, rows, save
from exports.savings import SAVINGS
from exports.text import PAIRS, SCOPES, TRACE, VSA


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


def test_lecroys_spectrum_is_not_a_waveform(tmp_path):
    dataset = read(save(tmp_path, "LECROYHDO6104,1,Waveform\nSegments,1,SegmentSize,121\nTime,Ampl\n" + TRACE))
    np.testing.assert_array_equal(dataset["frequency"], FREQUENCY)


@pytest.mark.parametrize("scale", ["120\n2.5e-10\n8\n0\n", "120\n2.5e-10\n3\n0.1\n-2e-9\n"])
def test_the_scale_above_tektronix_mathcad_samples_is_no_sample(tmp_path, scale):
    dataset = read(save(tmp_path, scale + rows("{}", VOLTS)))
    np.testing.assert_allclose([dataset["time"] * 1e9, dataset["trace 1"]], [TIME * 1e9, VOLTS], atol=1e-9)
    with pytest.raises(InputError, match="cut off"):
        read(save(tmp_path, scale + rows("{}", VOLTS[:99])))


def test_an_envelope_has_both_its_sides(tmp_path):
    text = SCOPES["rohde schwarz envelope"][1]
    np.testing.assert_allclose(read(save(tmp_path, text))["C1 minimum"], VOLTS - 0.01, atol=1e-12)
    with pytest.raises(InputError, match="cut off"):
        read(save(tmp_path, "".join(text.splitlines(True)[:-1])))


def test_a_row_that_is_missing_from_a_rigol_sequence_is_noticed(tmp_path):
    lines = SCOPES["rigol from a later index"][1].splitlines(True)
    with pytest.raises(InputError, match="uneven"):
        read(save(tmp_path, "".join(lines[:50] + lines[51:])))


def test_gw_instek_codes_of_an_unknown_scale_are_refused(tmp_path):
    text = SCOPES["gw instek codes"][1]
    for changed in (
        text.replace("Vertical Scale", "Gain"),
        text.replace("Source,", "Data Bit,10,Data Bit,10,\nSource,", 1),
    ):
        with pytest.raises(InputError, match="Save it as Detail CSV"):
            read(save(tmp_path, changed))


def test_each_yokogawa_channel_keeps_its_unit_and_a_spectrum_is_no_waveform(tmp_path):
    header = (
        "TraceName ,load ,Math1 ,probe ,Math2\nBlockSize,120,120,120,120\nVUnit,A,V,V,\n"
        "HResolution,2.5E-10,2.5E-10,2.5E-10,2.5E-10\nHOffset,-2E-09,0,-2E-09,0\nHUnit,s,Hz,s,Hz\n,,,,\n"
    )
    dataset = read(save(tmp_path, header + rows(",{0},-30.5,{0},-40.5", VOLTS)))
    assert {name: trace.units for name, trace in dataset.items()} == {"load": "A", "probe": "V"}
    assert dataset.attrs["notes"] == [f"Math{number} is against frequency, and is left out" for number in (1, 2)]
    np.testing.assert_allclose(dataset["probe"], VOLTS)
    np.testing.assert_allclose(dataset["time"], TIME, rtol=0, atol=1e-17)


def test_the_two_columns_of_an_89600_recording_are_i_and_q(tmp_path):
    dataset = read(save(tmp_path, VSA.format("TRUE") + rows("{},{}", SAMPLES.real, SAMPLES.imag)))
    assert (dataset.attrs["kind"], dataset["samples"].attrs) == ("iq", {"units": "V", "center_frequency": 3e9})
    np.testing.assert_allclose(dataset["samples"], SAMPLES)
    np.testing.assert_allclose(dataset["time"], TIME, rtol=0, atol=1e-17)


def test_a_short_record_long_after_the_trigger_is_not_taken_for_a_rounded_one(tmp_path):
    header = "Sample Interval,2.5e-10\ntime (s),CH1 (V)\n"
    lines = rows("{:.9e},{}", 5e-3 + TIME, VOLTS).splitlines(keepends=True)
    assert read(save(tmp_path, header + "".join(lines))).attrs["notes"] == []
    with pytest.raises(InputError, match="uneven"):
        read(save(tmp_path, header + "".join(lines[:50] + lines[51:])))
