import shutil

import numpy as np
import pytest
from radars import run_later, write_columns, write_limit, write_tone, write_two_port

from chirpproc import InputError, batch
from chirpproc.reports import open_report
from support import Range, write_manifest, write_waveform


def states(outcomes):
    return [outcome.state for outcome in outcomes]


def test_only_what_changed_is_done_again_and_a_broken_measurement_keeps_its_report(tmp_path):
    path, out = Range().write(tmp_path / "pair"), tmp_path / "out"
    assert states(batch.run(path, out) + batch.run(path, out)) == ["written", "current"]
    assert states(batch.run(path, out, force=True)) == ["written"]
    before = open_report(out / "pair.nc")

    time, values = Range().received()
    write_waveform(path.with_name("e_0.csv"), time, 2 * values)
    assert states(batch.run(path, out)) == ["written"]
    change = open_report(out / "pair.nc")["realized_gain"] - before["realized_gain"]
    np.testing.assert_allclose(change.sel(frequency=slice(1e9, 10e9)), 3.0103, atol=1e-3)

    kept = (out / "pair.nc").read_bytes()
    path.with_name("e_0.csv").write_text("")
    assert states(batch.run(path, out)) == ["error"]
    assert (out / "pair.nc").read_bytes() == kept
    assert ">stale<" in (out / "index.html").read_text()


def test_another_measurements_report_is_not_replaced_unless_it_moved(tmp_path):
    out = tmp_path / "out"
    batch.run(Range().write(tmp_path / "monday", name="pair"), out)
    second = Range(seed=1).write(tmp_path / "tuesday", name="pair")
    (outcome,) = batch.run(second, out)
    assert "is taken in the output folder by" in outcome.message
    shutil.rmtree(tmp_path / "monday")
    assert states(batch.run(second, out)) == ["written"]


@pytest.mark.parametrize("name", ["pair.nc", "pair.html"])
def test_someone_elses_file_is_not_replaced(tmp_path, name):
    path = Range().write(tmp_path / "pair")
    (tmp_path / name).write_text("mine")
    assert "is in the way" in batch.run(path, tmp_path)[0].message
    assert (tmp_path / name).read_text() == "mine"
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match=r"index\.html: this file is in the way"):
        batch.run(path, tmp_path)


def test_an_input_is_never_replaced(tmp_path):
    path = Range().write(tmp_path, name="source", source={"file": "source.nc"})
    content = (tmp_path / "source.csv").rename(tmp_path / "source.nc").read_bytes()
    assert "would replace this input" in batch.run(path, tmp_path, force=True)[0].message
    assert (tmp_path / "source.nc").read_bytes() == content


def test_other_yaml_is_passed_over_but_not_a_damaged_manifest(tmp_path):
    (tmp_path / "settings.yaml").write_text("colour: {red")
    with pytest.raises(InputError, match="holds no YAML file with a `kind`"):
        batch.run(tmp_path, tmp_path / "out")
    (tmp_path / "a.yml").write_text("kind: antenna\nsource: {")
    (tmp_path / "b.YAML").write_text("knd: antenna\nreceived: []")
    assert states(batch.run(tmp_path, tmp_path / "out")) == ["error", "error"]


@pytest.mark.parametrize(
    ("verdicts", "status"), [(["none", "pass"], 0), (["inconclusive", "pass"], 3), (["inconclusive", "fail"], 1)]
)
def test_the_exit_status(tmp_path, verdicts, status):
    outcomes = [batch.Outcome(tmp_path, "name", "written", "", verdict) for verdict in verdicts]
    assert batch.exit_status(outcomes) == status
    assert batch.exit_status([*outcomes, batch.Outcome(tmp_path, "name", "error", "")]) == 2


def judged(outcome):
    return outcome.state, outcome.verdict, round(outcome.least_margin, 1)


def test_an_edited_manifest_or_mask_file_outdates_a_report(tmp_path):
    folder, out = tmp_path / "tone", tmp_path / "out"
    folder.mkdir()
    span = {"file": write_tone(folder / "trace.csv", -30)}
    manifest = {"kind": "emission", "name": "tone", "spectrum": span, "masks": write_limit(folder / "mask.csv", -25)}
    path = write_manifest(folder, manifest)
    assert judged(run_later(path, out)) == ("written", "pass", 5)
    assert judged(run_later(path, out)) == ("current", "pass", 5)

    write_manifest(folder, manifest | {"spectrum": span | {"attenuation": "8 dB"}})
    assert judged(run_later(path, out)) == ("written", "fail", -3)
    assert judged(run_later(path, out)) == ("current", "fail", -3)

    write_limit(folder / "mask.csv", -15)
    assert judged(run_later(path, out)) == ("written", "pass", 7)


def test_each_file_that_corrects_a_trace_outdates_its_report(tmp_path):
    folder, out, frequency = tmp_path / "tone", tmp_path / "out", np.linspace(3e9, 5e9, 21)
    folder.mkdir()

    def table(name, heading, value):
        return write_columns(folder / name, f"frequency (Hz),{heading}", frequency, np.full(frequency.size, value))

    def cable(loss):
        """A skin-effect cable that loses so many dB at 4 GHz."""
        decibels = -loss * np.sqrt(frequency / 4e9)
        return write_two_port(folder / "cable.s2p", frequency, decibels, decibels)

    span = {"file": write_tone(folder / "trace.csv", -30), "correction": table("filter.csv", "loss (dB)", 1)}
    span["background"] = table("off.csv", "level (dBm)", -120)
    manifest = {"kind": "emission", "name": "tone", "spectrum": span, "cables": {"file": cable(2)}}
    manifest["antenna"] = {"file": table("horn.csv", "AF (dB/m)", 30)}
    path = write_manifest(folder, manifest | {"masks": write_limit(folder / "mask.csv", 120, "dBuV/m")})
    # -30 dBm is 77 dBuV, and the three corrections add 33 dB.
    assert judged(run_later(path, out)) == ("written", "pass", 10)
    table("filter.csv", "loss (dB)", 2)
    assert judged(run_later(path, out)) == ("written", "pass", 9)
    cable(4)
    assert judged(run_later(path, out)) == ("written", "pass", 7)
    table("horn.csv", "AF (dB/m)", 40)
    assert judged(run_later(path, out)) == ("written", "fail", -3)
    table("off.csv", "level (dBm)", -30)
    assert judged(run_later(path, out)) == ("written", "inconclusive", -3)


def test_a_changed_mask_file_or_pulser_outdates_a_radiated_emission(tmp_path):
    folder, out = tmp_path / "radio", tmp_path / "out"
    Range().write(tmp_path / "pair")
    folder.mkdir()
    time, step = Range().source()
    write_waveform(folder / "pulser.csv", time, step)
    manifest = {"kind": "radiated-emission", "name": "radio", "antenna": "../pair/measurement.yaml"}
    manifest |= {"pulser": {"file": "pulser.csv"}, "repetition_rate": "1 kHz"}
    mask = write_limit(folder / "mask.csv", -40) | {"rbw": "1 MHz", "detector": "rms"}
    path = write_manifest(folder, manifest | {"masks": mask})
    margin = run_later(path, out).least_margin
    write_limit(folder / "mask.csv", -30)
    assert run_later(path, out).least_margin == pytest.approx(margin + 10, abs=0.01)
    write_waveform(folder / "pulser.csv", time, 2 * step)
    assert run_later(path, out).least_margin == pytest.approx(margin + 10 - 6.02, abs=0.01)
