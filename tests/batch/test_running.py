import shutil

import numpy as np
import pytest

from chirpproc import InputError, batch
from chirpproc.reports import open_report
from support import Range, write_waveform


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
    change = (open_report(out / "pair.nc") - before.drop_vars(["plane", "polarization", "file", "valid"]))[
        "realized_gain"
    ]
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
