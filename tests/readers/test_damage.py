"""Limits, and seeded damage: a result or our own error, never a crash."""

import bz2
import gzip
import json
import os
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from chirpproc import InputError
from chirpproc.inspection import describe
from chirpproc.manifests import load_manifest
from chirpproc.readers import read
from chirpproc.readers.common import files as text
from chirpproc.readers.common import packing
from chirpproc.readers.containers import opening as containers
from exports import CODES, TIME, VOLTS, binary, save
from exports.binary import written
from exports.captures import iq_tar
from exports.networks import NETWORKS
from exports.text import ANALYSERS, SCOPES

TEXTS = {f"scope {name}": entry[1].encode() for name, entry in SCOPES.items()}
TEXTS |= {f"analyser {name}": entry[1].encode() for name, entry in ANALYSERS.items()}
TEXTS |= {f"network {name}": entry[1].encode() for name, entry in NETWORKS.items()}
TEXTS["touchstone"] = b"# GHz S DB R 50\n" + b"".join(b"%d -40 0 -6 90 -20 0 -40 0\n" % one for one in range(1, 9))
BINARIES = {name: entry[1] for name, entry in binary.SCOPES.items()}
BINARIES["iq.tar"] = iq_tar(np.column_stack([CODES, -CODES]).astype("<i2")[:, None], 1e6, 1e-3)
BINARIES["wfm iq"] = binary.wfm(extras={"IQ_centerFrequency": 3e9})
BINARIES["npy"] = written(lambda file: np.save(file, [TIME, VOLTS]))
BINARIES["npz"] = written(lambda file: np.savez(file, time=TIME, signal=VOLTS))
BINARIES["xlsx"] = written(lambda file: binary.workbook(file, {"Data": np.array([TIME, VOLTS]).T[:9].tolist()}))
BINARIES["gzip"], BINARIES["bzip2"] = gzip.compress(TEXTS["scope hameg"], mtime=0), bz2.compress(TEXTS["scope hameg"])
CONTAINERS = {
    "hdf5": written(binary.keysight_hdf5),
    "matlab": written(lambda file: savemat(file, {"time": TIME, "signal": VOLTS})),
}
# For a longer search, such as CHIRPPROC_MUTATIONS=50.
EFFORT = int(os.environ.get("CHIRPPROC_MUTATIONS", 1))


def mutations(original, count, pieces):
    """Yield copies with pieces overwritten, put in or taken out, most in the header; a third are also cut off."""
    random = np.random.default_rng(list(original[-20:]))
    for _ in range(count * EFFORT):
        content = bytearray(original)
        for _ in range(random.integers(1, 4)):
            place = random.integers(min(len(content), random.choice([300, 900, 10**6])))
            piece = pieces[random.integers(len(pieces))]
            content[place : place + random.choice([len(piece), len(piece), len(piece), 0, 9])] = piece
        yield bytes(content[: random.integers(1, 3 * len(content))])


def check(folder, contents):
    refused = 0
    for content in contents:
        try:
            description = describe(save(folder, content, "damaged"))
        except InputError:
            refused += 1
        else:
            # This raises on NaN and infinity.
            assert json.loads(json.dumps(description, allow_nan=False))["traces"]
    assert refused


@pytest.mark.parametrize("name", TEXTS)
def test_damaged_text(tmp_path, name):
    pieces = [bytes([one]) for one in b'\n\r\t,;:="e-.09 #!([\xff\0'] + [
        b"",
        b"nan",
        b"inf",
        b"e999",
        b",,,",
        b"9" * 30,
    ]
    check(tmp_path, mutations(TEXTS[name], 20, pieces))


BYTES = [b"\0", b"\x01", b"\x7f", b"\xff", b"\0" * 4, b"\xff" * 4, b"\xff\xff\xff\x7f", b"9"]


@pytest.mark.parametrize("name", BINARIES)
def test_damaged_binary_files(tmp_path, name):
    check(tmp_path, mutations(BINARIES[name], 8 if name in ("rigol", "siglent") else 40, BYTES))


@pytest.mark.parametrize("name", CONTAINERS)
def test_damaged_containers(tmp_path, name):
    check(tmp_path, mutations(CONTAINERS[name], 5, BYTES))


def test_a_library_that_hangs_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(containers, "_SHORTEST_WAIT", 0.001)
    with pytest.raises(InputError, match="did not finish"):
        read(save(tmp_path, CONTAINERS["hdf5"]))


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    for start in (b"1,2\n" * 9000, BINARIES["lecroy"], CONTAINERS["hdf5"]):
        with save(tmp_path, start).open("ab") as file:
            file.truncate(text.MAXIMUM_BYTES + 1)
        with pytest.raises(InputError, match="over the limit of 1024 MB"):
            read(tmp_path / "file.csv")


def test_a_file_that_expands_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "_ALWAYS_ALLOWED", 2**20)
    zeros = bytes(2**23)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("xl/workbook.xml", zeros)
    savemat(tmp_path / "a.mat", {"v": np.zeros(2**23, "u1")}, do_compression=True)
    save(tmp_path, gzip.compress(zeros), "a.gz")
    save(tmp_path, bz2.compress(zeros), "a.bz2")
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=rf"{path.name}: .*expands to"):
            read(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1," * 2**20, "a line of over 512 kB"),
        ("word\n" * 200_000, "lines are not rows of numbers"),
        ("t (s),v (V)\n1,2\n2,3\n" * 10_001, "the limit is 10000"),
    ],
    ids=["long line", "no numbers", "many tables"],
)
def test_text_beyond_the_limits(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(save(tmp_path, content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("kind: " + "[" * 100_000, "nests over 50 deep"),
        (
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12)),
            "over 200000 values",
        ),
        ("kind: &a [*a]", "over 200000 values"),
        ("kind: !!python/object/apply:os.getcwd []", "YAML is broken"),
        ("kind: !!bool perhaps", "not plain YAML"),
        ("#" * 2**21, "over the limit of 1 MB"),
    ],
    ids=range(6),
)
def test_a_manifest_beyond_the_limits(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load_manifest(save(tmp_path, content, "pair.yaml"))
