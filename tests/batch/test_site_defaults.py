"""What a site file gives to manifests. The trace is one line of -30 dBm at 4 GHz."""

import json

import pytest
import yaml
from radars import run_later, write_limit, write_tone

from chirpproc import batch
from chirpproc.reports import open_report
from support import Analyser, write_manifest


def cables(loss):
    return [{"length": "1 m", "loss": {"4 GHz": f"{loss} dB/m"}}]


def site(folder, defaults):
    path = folder / "site.yaml"
    path.write_text(yaml.safe_dump({"defaults": defaults}))
    return batch.load_site(path)[1]


def tone(folder, **keys):
    folder.mkdir()
    span = {"file": write_tone(folder / "trace.csv", -30)}
    return write_manifest(folder, {"kind": "emission", "name": "tone", "spectrum": span} | keys)


def taken(report):
    return sorted(json.loads(open_report(report).attrs["site_defaults"]))


def test_changed_defaults_outdate_a_report_and_forgotten_ones_do_not_replace_it(tmp_path):
    path, out, mask = tone(tmp_path / "tone"), tmp_path / "out", write_limit(tmp_path / "mask.csv", -25)

    def run(loss):
        outcome = run_later(path, out, defaults=site(tmp_path, {"emission": {"cables": cables(loss), "masks": mask}}))
        return outcome.state, outcome.verdict, round(outcome.least_margin, 1)

    assert run(2) == ("written", "pass", 3)
    assert run(2) == ("current", "pass", 3)
    assert run(6) == ("written", "fail", -1)
    assert taken(out / "tone.nc") == ["cables", "masks"]

    kept = (out / "tone.nc").read_bytes()
    outcome = run_later(path, out)
    assert outcome.state == "error"
    assert "Give that file with --site" in outcome.message
    assert (out / "tone.nc").read_bytes() == kept


@pytest.mark.parametrize(("keys", "margin"), [({"cables": cables(1)}, 4), ({"eirp": True}, 5)], ids=["own", "eirp"])
def test_default_cables_give_way_to_a_manifests_own_and_to_an_eirp(tmp_path, keys, margin):
    defaults = site(tmp_path, {"emission": {"cables": cables(6), "masks": write_limit(tmp_path / "mask.csv", -25)}})
    (outcome,) = batch.run(tone(tmp_path / "tone", **keys), tmp_path / "out", defaults=defaults)
    assert outcome.least_margin == pytest.approx(margin, abs=0.01)
    assert taken(tmp_path / "out" / "tone.nc") == ["masks"]


def test_a_network_analyser_takes_no_cables_and_a_model_only_the_limits_that_it_lacks(tmp_path):
    limits = {"tolerance": "3 dB", "band": ["1 GHz", "10 GHz"]}
    defaults = site(tmp_path, {"antenna": {"cables": cables(6), "model": limits}})
    model = {"type": "reflector", "diameter": "23 cm", "f_over_d": 0.3778, "tolerance": "1 dB"}
    path = Analyser().write(tmp_path / "pair", gate="none", model=model)
    (outcome,) = batch.run(path, tmp_path / "out", defaults=defaults)
    assert (outcome.verdict, outcome.least_margin) == ("pass", pytest.approx(1, abs=0.05))
    assert taken(tmp_path / "out" / "pair.nc") == ["model.band"]
