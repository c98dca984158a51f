import gzip
import json

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from chirpproc import InputError
from chirpproc.readers import read
from chirpproc.readers.iq.stream import Gap
from chirpproc.readers.recordings import open_recording
from exports import save
from exports.captures import iq_tar

SAMPLES = np.arange(-20, 20) + 1j * np.arange(40, 0, -1)
PAIRS = np.column_stack([SAMPLES.real, SAMPLES.imag])


def everything(capture):
    return np.concatenate(list(capture.blocks(16)))


def sigmf(folder, captures=({"sample_start": 0},), annotations=(), samples=SAMPLES, **overall):
    def core(keys):
        return {key if ":" in key else f"core:{key}": value for key, value in keys.items()}

    overall = core({"datatype": "cf32_le", "sample_rate": 1e6} | overall)
    meta = {"global": overall, "captures": [*map(core, captures)], "annotations": [*map(core, annotations)]}
    samples.astype("<c8").tofile(folder / "a.sigmf-data")
    (folder / "a.sigmf-meta").write_text(json.dumps(meta))
    return folder / "a.sigmf-meta"


def at(start, **keys):
    return {"sample_start": start, **keys}


NOON = "2024-05-01T12:00:00"


@pytest.mark.parametrize(
    ("described", "gaps"),
    [
        ({"captures": [at(0, global_index=2**60), at(10, global_index=2**60 + 13)]}, [Gap(10, 10, 3)]),
        ({"captures": [at(0), at(10, global_index=17), at(30, global_index=37)]}, [Gap(10, 10, 7)]),
        ({"captures": [at(500), at(510, global_index=511)], "offset": 500}, [Gap(10, 10, 1)]),
        ({"captures": [at(0), at(10)]}, [Gap(10, 10)]),
        ({"captures": [at(0, datetime=f"{NOON}Z"), at(10, datetime=f"{NOON}.000010Z")]}, []),
        ({"captures": [at(0, datetime=f"{NOON}Z"), at(10, datetime=f"{NOON}.000030Z")]}, [Gap(10, 10)]),
        ({"annotations": [at(5, sample_count=2, label="Overflow"), at(9, label="radar")]}, [Gap(5, 7)]),
        ({"annotations": [at(5, comment="120 samples were dropped"), at(9, comment="no overflow")]}, [Gap(5, 5)]),
        ({"annotations": [at(5, **{"uhd:overflow": True}), at(9, **{"uhd:overflow": False})]}, [Gap(5, 5)]),
    ],
)
def test_the_breaks_that_sigmf_declares(tmp_path, described, gaps):
    path = sigmf(tmp_path, **described)
    capture = open_recording(path)
    assert (list(capture.gaps), capture.continuous) == (gaps, not gaps)
    assert len(read(path).attrs["notes"]) == len(gaps)


def test_the_channels_of_sigmf(tmp_path):
    path = sigmf(tmp_path, samples=np.column_stack([SAMPLES, 2j * SAMPLES]), num_channels=2)
    np.testing.assert_array_equal(everything(open_recording(path, channel="2")), 2j * SAMPLES)
    np.testing.assert_array_equal(read(path)["channel 1"], SAMPLES)
    with pytest.raises(InputError, match="'channel 1', 'channel 2'"):
        open_recording(path)


@pytest.mark.parametrize(
    ("stored", "form"),
    [
        (PAIRS.astype("<i2"), "complex"),
        (PAIRS.astype("<f4"), "complex"),
        (np.column_stack([abs(SAMPLES), np.angle(SAMPLES)]), "polar"),
    ],
)
def test_iq_tar_is_in_rms_volts(tmp_path, stored, form):
    path = tmp_path / "a.iq.tar"
    path.write_bytes(iq_tar(np.stack([0 * stored, stored], axis=1), 32e6, 0.25, form))
    trace = read(path)["channel 2"]
    np.testing.assert_allclose(trace, 0.25 * SAMPLES)
    assert (trace.attrs["units"], trace.attrs["center_frequency"], trace.time[1]) == ("V", 9.4e9, 1 / 32e6)
    assert open_recording(path, channel="2").peak_volts == pytest.approx(0.25 * 2**0.5)


def test_an_iq_tar_is_known_by_its_content_and_refused_if_it_is_not_whole(tmp_path):
    content = iq_tar(PAIRS.astype("<f4")[:, None], 32e6, 1)
    for name, saved in {"a.bin": content, "a.iq.tar.gz": gzip.compress(content)}.items():
        np.testing.assert_array_equal(read(save(tmp_path, saved, name))["samples"], SAMPLES)
    for damaged, message in [
        (content[:1700], "cannot be read"),
        (content[:1024], "lacks its file of samples"),
        (content.replace(b">40<", b">41<"), "promises 41 samples"),
        (content.replace(b">40<", b">39<"), "states 39 samples"),
    ]:
        with pytest.raises(InputError, match=message):
            read(save(tmp_path, damaged, "a.iq.tar"))


def test_a_sample_rate_serves_matlab_and_hdf5(tmp_path):
    savemat(tmp_path / "a.mat", {"iq": SAMPLES})
    savemat(tmp_path / "b.mat", {"iq_data": PAIRS, "fs": 1e7})
    with h5py.File(tmp_path / "c.h5", "w") as file:
        file["capture"] = PAIRS.view([("Real", "f8"), ("Imag", "f8")])
    for name in ("a.mat", "b.mat", "c.h5"):
        capture = open_recording(tmp_path / name, sample_rate=1e7)
        np.testing.assert_array_equal(everything(capture), SAMPLES)
        assert (capture.sample_rate, capture.volts, capture.notes) == (pytest.approx(1e7), None, ())
    with pytest.raises(InputError, match="sample_rate says otherwise"):
        open_recording(tmp_path / "b.mat", sample_rate=2e7)


@pytest.mark.parametrize(("heading", "volts"), [("level (mV)", 1), ("level", None)])
def test_a_record_is_in_volts_only_if_it_says_so(tmp_path, heading, volts):
    (tmp_path / "a.csv").write_text(f"time (ns),{heading}\n0,0.5\n1,1.5\n2,0.5\n")
    assert open_recording(tmp_path / "a.csv").peak_volts == volts
