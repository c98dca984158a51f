import gzip
import struct

import numpy as np
import pytest
from scipy.io import savemat

from chirpproc import InputError
from chirpproc.inspection import describe
from chirpproc.readers import read, select_waveform
from exports import CODES, INTERVAL, SAMPLES, TIME, VOLTS, binary, save
from exports.binary import written
from exports.checks import check_waveform


@pytest.mark.parametrize("name", binary.SCOPES)
def test_a_scopes_file_is_known_by_its_content_and_refused_if_cut_off(tmp_path, name):
    format, content, channel = binary.SCOPES[name]
    check_waveform(save(tmp_path, content, "shot.dat"), channel, format)
    check_waveform(save(tmp_path, gzip.compress(content), "shot.gz"), channel, format)
    with pytest.raises(InputError, match=r"cut\.gz: "):
        read(save(tmp_path, gzip.compress(content[:-40]), "cut.gz"))


def test_rohde_schwarz_pair(tmp_path):
    settings, samples = binary.rohde_schwarz()
    with pytest.raises(InputError, match="one is missing"):
        read(save(tmp_path, settings, "shot.bin"))
    check_waveform(save(tmp_path, gzip.compress(samples), "shot.Wfm.bin.gz"), 2, "rohde-schwarz-bin")
    check_waveform(tmp_path / "shot.bin")


def test_siglents_probe_factor_is_applied(tmp_path):
    dataset = read(save(tmp_path, binary.siglent(probe=10)))
    np.testing.assert_allclose(dataset["CH2"], VOLTS, atol=1e-7)
    assert "factor of 10" in dataset.attrs["notes"][0]


def test_codes_that_equal_a_line_end_are_kept(tmp_path):
    trace = read(save(tmp_path, binary.isf(np.array([1, 2, 13, 10]), "i1")))["CH2"]
    np.testing.assert_allclose(trace, [0.001, 0.002, 0.013, 0.010])


def test_samples_at_the_converters_limit_are_reported(tmp_path):
    dataset = read(save(tmp_path, binary.isf(np.minimum(2 * CODES, 127), "i1")))
    assert dataset["CH2"].over_range == np.count_nonzero(CODES >= 64)
    assert "over range" in dataset.attrs["notes"][0]


def test_nan_and_other_units_in_a_binary_file_are_not_taken_for_volts(tmp_path):
    with pytest.raises(InputError, match="NaN at sample 51"):
        read(save(tmp_path, binary.keysight([(b"1", 0, np.where(TIME[50] == TIME, np.nan, VOLTS))])))
    assert read(save(tmp_path, binary.wfm(unit=b"A")))["trace 1"].units == "A"


def test_tektronix_iq_keeps_q(tmp_path):
    dataset = read(save(tmp_path, binary.wfm(extras={"IQ_centerFrequency": 3e9, "IQ_span": 1.6e9})))
    assert (dataset.attrs["kind"], dataset["trace 1"].center_frequency) == ("iq", 3e9)
    np.testing.assert_allclose(dataset["trace 1"], VOLTS[::2] + 1j * VOLTS[1::2], atol=1e-12)
    np.testing.assert_allclose(dataset["time"], TIME[::2], atol=1e-18)


def test_keysight_hdf5(tmp_path):
    path = save(tmp_path, written(binary.keysight_hdf5), "shot.h5")
    check_waveform(path, "Channel 3 segment 2", "keysight-hdf5")


def test_each_frame_starts_at_its_own_fraction_of_a_step(tmp_path):
    path = save(tmp_path, binary.wfm((CODES, CODES), fractions=(0.75, 0.25)))
    starts = [trace["x_first"] for trace in describe(path)["traces"]]
    assert starts == pytest.approx([-1.8125e-9, -1.9375e-9], rel=1e-9, abs=0)


@pytest.mark.parametrize("word", [b"ENV", b"ENVELOPE", b"ENVelope"])
def test_an_isf_envelope(tmp_path, word):
    dataset = read(save(tmp_path, binary.isf(np.array([-3, 5, -4, 6, -2, 7])).replace(b"PT_FMT Y", b"PT_FMT " + word)))
    np.testing.assert_allclose(1e3 * dataset[["CH2 maximum", "CH2 minimum"]].to_dataarray(), [[5, 6, 7], [-3, -4, -2]])
    np.testing.assert_allclose(1e9 * dataset["time"], [-2, -1.5, -1])


def test_a_ds1000z_file_is_shown_but_not_analysed(tmp_path):
    path = save(tmp_path, binary.ds1000z(), "shot.wfm")
    assert "uncalibrated" in describe(path)["notes"][0]
    with pytest.raises(InputError, match=r"uncalibrated.*save it as CSV"):
        select_waveform(read(path), path)


TEKTRONIX_IQ = {
    "IQData": SAMPLES,
    "sampleInterval": 1e-8,
    "recordLength": 240.0,
    "zeroIndex": 40.0,
    "verticalUnits": "V",
}


@pytest.mark.parametrize("more", [{"sampleRate": 5e7}, {"time": 1e-8 * np.arange(120)}], ids=["rate", "no rate"])
def test_tektronix_iq_in_matlab_counts_i_and_q_apart(tmp_path, more):
    savemat(tmp_path / "iq.mat", TEKTRONIX_IQ | {"centerFreq": 3e9} | more)
    trace = read(tmp_path / "iq.mat")["IQData"]
    np.testing.assert_allclose(1e9 * trace["time"], -400 + 20 * np.arange(120), atol=1e-9)
    np.testing.assert_array_equal(trace, SAMPLES)
    assert (trace.units, trace.center_frequency) == ("V", 3e9)


def test_a_tektronix_rate_that_fits_no_reading_of_the_interval_is_refused(tmp_path):
    savemat(tmp_path / "iq.mat", TEKTRONIX_IQ | {"sampleRate": 3e7})
    for path in (tmp_path / "iq.mat", save(tmp_path, binary.wfm(extras={"IQ_sampleRate": 3e7}))):
        with pytest.raises(InputError, match="does not fit its interval"):
            read(path)


def test_infiniium_matlab_with_its_empty_array_of_times(tmp_path):
    import h5py

    with h5py.File(tmp_path / "shot.mat", "w", userblock_size=512) as file:
        group = file.create_group("Channel_2")
        group["Data"], group["Spare"] = [CODES.astype("i2")], np.zeros(2, "u8")
        group["XData"] = np.zeros(2, "u8")
        for empty in ("XData", "Spare"):
            group[empty].attrs["MATLAB_empty"] = np.uint8(1)
        for key, value in {"NumPoints": 120, "XInc": INTERVAL, "XOrg": TIME[0], "YInc": 1e-3, "YOrg": 0}.items():
            group[key] = [[float(value)]]
        group["YUnits"] = np.array([[ord(letter)] for letter in "Volt"], "u2")
        group["YUnits"].attrs["MATLAB_class"] = np.bytes_("char")
    content = b"MATLAB 7.3 MAT-file".ljust(512) + (tmp_path / "shot.mat").read_bytes()[512:]
    check_waveform(save(tmp_path, content, "shot.mat"))


def changed(content, offset, layout, value):
    return content[:offset] + struct.pack(layout, value) + content[offset + struct.calcsize(layout) :]


RIGOL = binary.keysight(((b"CH1", 0, VOLTS),), b"RG01", -TIME[0])


@pytest.mark.parametrize(
    ("content", "offset", "layout", "right", "wrong", "note"),
    [
        (binary.wfm(), 504, "<I", 120, 100, "states 100 samples and it holds 120"),
        (binary.wfm(), 504, "<I", 152, 240, "states 240 samples and it holds 120"),
        (binary.wfm(extras={"IQ_span": 1e6}), 504, "<I", 60, 50, "states 50 samples"),
        (binary.siglent(), 488, "<I", 120, 100, "states 100 analog samples and it holds 120 bytes"),
        (RIGOL, 32, "<f", 30e-9, 60e-9, "span of 60 ns and its samples last 30 ns"),
    ],
    ids=["tektronix", "tektronix with padding", "tektronix iq", "siglent", "rigol"],
)
def test_what_a_binary_header_states_twice_is_compared(tmp_path, content, offset, layout, right, wrong, note):
    assert read(save(tmp_path, changed(content, offset, layout, right), "a.bin")).attrs["notes"] == []
    assert note in read(save(tmp_path, changed(content, offset, layout, wrong), "a.bin")).attrs["notes"][0]


def test_a_rohde_schwarz_resolution_must_fit_the_span(tmp_path):
    settings, samples = binary.rohde_schwarz()
    settings = settings.replace(b"</Database>", b'<Prop Name="Resolution" Value="2.5e-10"/></Database>')
    save(tmp_path, samples, "a.Wfm.bin")
    check_waveform(save(tmp_path, settings, "a.bin"))
    with pytest.raises(InputError, match="Resolution is 500 ps, and its span over its RecordLength is 250 ps"):
        read(save(tmp_path, settings.replace(b'"2.5e-10"', b'"5e-10"'), "a.bin"))
