import numpy as np
import pytest

from chirpproc.analyses import analyse
from chirpproc.reports import warnings_of
from support import Analyser, Range

FAR = Analyser(distance=20, noise=1e-6, frequency=np.linspace(0.3e9, 12e9, 2401))


def said(report):
    return " ".join(warnings_of(report.attrs))


def test_more_gain_than_the_aperture_allows_is_not_valid_and_does_not_read_low(tmp_path):
    """The reflector is 30 % efficient, so 15 dB more is 10 dB over the limit."""
    received = [{"file": "e_0.s2p", "attenuation": "30 dB"}]
    report = analyse(FAR.write(tmp_path, aperture="23 cm", received=received))
    assert "more than an aperture of 0.23 m can have" in said(report)
    assert not report["valid"].any()
    near = analyse(Range().write(tmp_path, aperture="40 cm", received=[{"file": "e_0.csv", "attenuation": "30 dB"}]))
    assert "impossible" in said(near)
    assert "reads low" not in said(near)


def test_a_gain_that_the_aperture_can_have_draws_no_warning(tmp_path):
    received = [{"file": "e_0.s2p", "attenuation": "6 dB"}]
    report = analyse(FAR.write(tmp_path, aperture="23 cm", received=received))
    assert said(report) == ""
    assert report["valid"].mean() > 0.8


def test_a_pad_on_the_wrong_record_is_seen_without_an_aperture(tmp_path):
    report = analyse(Range().write(tmp_path, received=[{"file": "e_0.csv", "attenuation": "80 dB"}]))
    assert "more than any antenna can show at 3 m" in said(report)
    assert "reads low" not in said(report)
    assert not report["valid"].any()


@pytest.mark.parametrize("step", [True, False])
def test_swapped_records_are_named(tmp_path, step):
    report = analyse(Range(step=step).write(tmp_path, source={"file": "e_0.csv"}, received=[{"file": "source.csv"}]))
    assert "swapped" in said(report)
    assert not report["valid"].any()


@pytest.mark.parametrize(
    "keys", [{}, {"cables": [{"length": "1 m", "inner_radius": "0.5 mm", "conductivity": "6e7 S/m"}]}]
)
@pytest.mark.parametrize(("state", "trusted"), [("Off", False), ("Full 2 Port(1,2)", True)])
def test_a_sweep_without_correction_is_not_valid(tmp_path, state, trusted, keys):
    path = Analyser().write(tmp_path, **keys)
    sweep = tmp_path / "e_0.s2p"
    sweep.write_text(f"!Correction: S11({state})\n!S21({state})\n!S12({state})\n!S22({state})\n" + sweep.read_text())
    report = analyse(path)
    assert ("correction was off" not in said(report), bool(report["valid"].any())) == (trusted, trusted)
