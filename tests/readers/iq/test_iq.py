import gzip
import hashlib
import json
import tarfile

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.readers.iq.opening import iq_files, open_iq

SAMPLES = np.arange(-20, 20) + 1j * np.arange(40, 0, -1)
PAIRS = np.column_stack([SAMPLES.real, SAMPLES.imag])


def everything(capture):
    return np.concatenate(list(capture.blocks(16)))


def write_sigmf(folder, captures=({"core:sample_start": 0, "core:frequency": 9e9},), **overall):
    content = (SAMPLES + 1e-9).astype("<c16").tobytes()
    stated = {"datatype": "cf64_le", "sample_rate": 2e6, "sha512": hashlib.sha512(content).hexdigest()} | overall
    meta = {"global": {f"core:{key}": value for key, value in stated.items()}, "captures": list(captures)}
    (folder / "a.1.sigmf-data").write_bytes(content)
    (folder / "a.1.sigmf-meta").write_text(json.dumps(meta))
    return folder / "a.1.sigmf-meta"


@pytest.mark.parametrize(
    ("sample_format", "stored", "shift"),
    [("ci16_le", "<i2", 0), ("ci16_be", ">i2", 0), ("cf32_le", "<f4", 0), ("ci8", "i1", 0), ("cu8", "u1", 128)],
)
def test_raw_samples(tmp_path, sample_format, stored, shift):
    content = (PAIRS + shift).astype(stored).tobytes()
    (tmp_path / "a.dat").write_bytes(content)
    (tmp_path / "a.dat.gz").write_bytes(gzip.compress(content))
    for name in ("a.dat", "a.dat.gz"):
        capture = open_iq(tmp_path / name, sample_format=sample_format)
        np.testing.assert_array_equal(everything(capture), SAMPLES + (0.5 + 0.5j) * bool(shift))


@pytest.mark.parametrize(
    "array",
    [
        SAMPLES,
        SAMPLES.astype(">c8"),
        SAMPLES[:, None],
        SAMPLES.reshape(4, 10),
        PAIRS.astype("i2"),
        PAIRS.T,
        PAIRS.T.copy(),
        np.asfortranarray(PAIRS),
        PAIRS.astype("i2").view([("i", "i2"), ("q", "i2")]),
    ],
    ids=range(9),
)
def test_numpy_arrays_of_any_usual_shape(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    np.savez_compressed(tmp_path / "a.npz", header=np.array({}), iq=array, fs=2e6)
    for name in ("a.npy", "a.npz"):
        np.testing.assert_array_equal(everything(open_iq(tmp_path / name)), SAMPLES)
    assert open_iq(tmp_path / "a.npz").sample_rate == 2e6


def test_sigmf_by_either_file_or_as_an_archive_keeps_64_bits(tmp_path):
    files = iq_files(write_sigmf(tmp_path))
    assert [file.suffix for file in files] == [".sigmf-meta", ".sigmf-data"]
    with tarfile.open(tmp_path / "b.sigmf", "w") as archive:
        for file in files:
            archive.add(file, f"b/{file.name}")
    for path in (*files, tmp_path / "b.sigmf"):
        capture = open_iq(path)
        assert (capture.sample_rate, capture.center_frequency) == (2e6, 9e9)
        np.testing.assert_array_equal(everything(capture), SAMPLES + 1e-9)


def test_what_the_sigmf_package_writes(tmp_path):
    import sigmf

    recording = sigmf.fromarray(SAMPLES.astype("c8"))
    recording.sample_rate = 5e6
    recording.tofile(tmp_path / "a.sigmf")
    capture = open_iq(tmp_path / "a.sigmf", center_frequency=1e9)
    assert (capture.sample_rate, capture.center_frequency) == (5e6, 1e9)
    np.testing.assert_array_equal(everything(capture), SAMPLES)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"sha512": "00"}, {}, "do not match the checksum"),
        ({"num_channels": 2}, {}, "several traces"),
        ({"datatype": "complex"}, {}, "format 'complex' is not known"),
        ({"sample_rate": "fast"}, {}, "not a number"),
        ({"captures": [{"core:frequency": 1e9}, {"core:frequency": 2e9}]}, {}, "retuned"),
        ({"captures": [{"sdrangel:sample_rate": 1e6}]}, {}, "several sample rates"),
        ({"captures": [{}, {"core:sample_start": 90}]}, {}, "cut off"),
        ({"captures": [1]}, {}, "not SigMF metadata"),
        ({}, {"sample_rate": 3e6}, "gives its sample_rate as 2000000 Hz"),
        ({}, {"sample_format": "ci16_le"}, "another sample format"),
    ],
)
def test_a_bad_sigmf_recording_is_refused(tmp_path, changes, options, message):
    with pytest.raises(InputError, match=message):
        open_iq(write_sigmf(tmp_path, **changes), **options)


def test_bad_captures_are_refused(tmp_path):
    np.save(tmp_path / "pickle.npy", np.array([{}] * 20))
    np.save(tmp_path / "nan.npy", SAMPLES * np.nan)
    np.save(tmp_path / "columns.npy", SAMPLES.reshape(10, 4))
    np.savez(tmp_path / "two.npz", a=SAMPLES, b=SAMPLES)
    (tmp_path / "cut.npy").write_bytes((tmp_path / "nan.npy").read_bytes()[:200])
    (tmp_path / "odd.dat").write_bytes(bytes(41))
    for name, message in [
        ("pickle.npy", "pickled"),
        ("nan.npy", "NaN"),
        ("columns.npy", "is not a capture"),
        ("two.npz", "Set `channel` to one of 'a', 'b'"),
        ("cut.npy", "shorter than its header"),
        ("odd.dat", "not a whole number of 4-byte samples"),
    ]:
        with pytest.raises(InputError, match=f"{name}: .*{message}"):
            everything(open_iq(tmp_path / name, sample_format="ci16_le"))
    with pytest.raises(InputError, match="Set `sample_format`"):
        open_iq(tmp_path / "odd.dat")
