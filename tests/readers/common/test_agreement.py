import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.readers import read
from chirpproc.readers.recordings import open_recording
from exports import INTERVAL, SAMPLES, VOLTS, binary, save
from exports.networks import NETWORKS
from exports.text import ANALYSERS, SCOPES

WITH_A_LENGTH = [
    SCOPES[name][1] for name in SCOPES if name.startswith(("tek", "infiniium", "lecroy", "siglent", "gw", "yoko"))
]
WITH_A_LENGTH += [entry[1] for name, entry in ANALYSERS.items() if name != "rigol"]
WITH_A_LENGTH += [NETWORKS[name][1] for name in NETWORKS if name.startswith(("fieldfox", "pna", "vna", "citi"))]


@pytest.mark.parametrize("text", WITH_A_LENGTH, ids=range(len(WITH_A_LENGTH)))
def test_a_file_shorter_than_its_header_promises_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="cut off"):
        read(save(tmp_path, "".join(text.splitlines(True)[:-9])))


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (SCOPES["tektronix above"][1].replace("Length,120", "Length,100"), "states 100 samples and it holds 120"),
        (
            SCOPES["tektronix above"][1].replace("2.5e-10,\n", "5e-10,\n"),
            "gives 500 ps between samples and its time column 250 ps",
        ),
        (SCOPES["siglent short header"][1].replace("Rate,4", "Rate,2"), "gives 500 ps between samples"),
        (
            ANALYSERS["x series"][1].replace("Stop Frequency,2712", "Stop Frequency,2724"),
            "2.724 GHz and its frequency column",
        ),
        (ANALYSERS["rohde schwarz handheld"][1].replace("Span,12", "Span,6"), "gives 2.703 GHz to 2.709 GHz"),
        (binary.isf().replace(b"NR_PT 120", b"NR_PT 100"), "states 100 samples and it holds 120"),
        ("[Version] 2.0\n# GHz S RI\n[Number of Frequencies] 1\n1 0.5 0\n2 0.5 0\n", "states 1 samples and it holds 2"),
    ],
    ids=range(7),
)
def test_a_header_that_the_columns_contradict_is_noted(tmp_path, content, note):
    (noted,) = read(save(tmp_path, content)).attrs["notes"]
    assert note in noted


def test_a_rate_and_an_interval_that_differ_are_the_users_choice(tmp_path):
    text = save(tmp_path, SCOPES["yokogawa"][1].replace("4000000000", "2000000000"))
    np.savez(tmp_path / "a.npz", volts=VOLTS, fs=2e9, dt=INTERVAL)
    for path in (text, tmp_path / "a.npz"):
        with pytest.raises(InputError, match=r"rate of 2 GHz does not fit its interval of 250 ps"):
            read(path)
        np.testing.assert_allclose(1e9 * np.diff(read(path, sample_interval=5e-10)["time"]), 0.5)
    np.savez(tmp_path / "iq.npz", iq=SAMPLES, fs=2e9, dt=INTERVAL)
    with pytest.raises(InputError, match=r"rate of 2 GHz does not fit its interval of 250 ps"):
        open_recording(tmp_path / "iq.npz")
