import pytest
import yaml

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.manifests import load_manifest
from chirpproc.units import parse_quantity
from support import ROOT, write_manifest

GOOD = """\
kind: antenna
name: pair
method: identical
distance: 3 m
source: {file: source.csv, attenuation: 20 dB}
received:
  - {file: e_0.csv}
"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(text, files=()):
        for name in files:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).touch()
        (tmp_path / "m.yaml").write_text(text, encoding="utf-8")
        return load_manifest(tmp_path / "m.yaml")

    return write_and_load


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("3m", "length", 3),
        ("10 ft", "length", 3.048),
        ("2 us", "time", 2e-6),
        ("2 \N{MICRO SIGN}s", "time", 2e-6),
        ("2\N{GREEK SMALL LETTER MU}s", "time", 2e-6),
        ("6.1e7 S/m", "conductivity", 6.1e7),
        ("−30°", "angle", -30),
        ("1 rad", "angle", 57.29578),
        ("30.48 dB/100 ft", "loss per length", 1),
    ],
)
def test_quantities(text, dimension, value):
    assert parse_quantity(text, dimension) == pytest.approx(value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("distance", "distanse", "unknown key `distanse`; the nearest is `distance`. Correct"),
        ("{file: e_0.csv}", "{file: e_0.csv, colour: red}", r"unknown key `received\[1\].colour`; the keys are file"),
        ("3 m", "3", "`distance`: '3' has no unit; add one of m, cm"),
        ("3 m", "3 GHz", "'GHz' is not a unit of length"),
        ("3 m", "1,5 m", "decimal point"),
        ("3 m", "-3 m", "greater than 0"),
        ("3 m", "1e999 m", "not a number"),
        ("3 m", "3 m\ndistance: 4 m", "given twice"),
        ("distance: 3 m\n", "", "`distance` is missing"),
        ("20 dB", "20", "`source.attenuation`: '20' has no unit"),
        ("name: pair", "name: ../escape", "inside the output folder"),
        ("name: pair", "name: /tmp/x", "inside the output folder"),
        ("name: pair", "name: a\\b", "inside the output folder"),
        ("name: pair", "name: Index", "reserved"),
        ("identical", "reference", "needs `reference_gain`"),
        ("identical", "same", "'identical', 'reference' or"),
        ("antenna", "toaster", "'toaster' is not known"),
        ("{file: e_0.csv}", "e_0.csv", "must be a mapping"),
        ("{file: e_0.csv}", "{file: e_0.csv", "YAML is broken in line"),
        ("{file: e_0.csv}", '{files: "x_{angle}.csv"}', "no file matches"),
        ("{file: e_0.csv}", '{files: "x_{angle}.csv", angle: 3 deg}', "remove `angle`"),
        ("3 m", "3 m\ngate: {start: 2 ns, stop: 1 ns}", "a later `stop`"),
        ("3 m", "3 m\ngate: tight", "write `auto`, `none`"),
        ("3 m", "3 m\ndeconvolution: {strength: -1}", "not negative"),
        ("3 m", "3 m\ndeconvolution: {cutoff: 1 GHz}", "need `filter: butterworth`"),
        ("3 m", "3 m\ncables: [{length: 1 m, inner_radius: 1 mm}]", "also needs `conductivity`"),
        ("3 m", "3 m\ncables: [{length: 1 m, file: a.s2p}]", "takes no `length`"),
        ("3 m", "!!python/object/apply:os.getcwd []", "YAML is broken"),
        ("3 m", "&loop [*loop, *loop]", "expands to over"),
        ("3 m", "[" * 5000, "not plain YAML"),
    ],
    ids=range(30),
)
def test_a_bad_manifest_names_the_file_the_key_and_the_mend(load, old, new, message):
    with pytest.raises(InputError, match=r"m\.yaml: .*" + message):
        load(GOOD.replace(old, new))


@pytest.mark.parametrize("name", ["NO", "20240101", "007", "2024-01-01", "1e3"])
def test_a_name_stays_text(load, name):
    assert load(GOOD.replace("pair", name)).name == name


def test_a_pattern_names_a_scan_in_rising_angle(load):
    angles = {
        "NEG100": -100,
        "NEG30": -30,
        "m20": -20,
        "-7.5": -7.5,
        "neg0": 0,
        "2p5": 2.5,
        "010": 10,
        "POS15": 15,
        "+20": 20,
    }
    files = [f"run [1]/h_{word}_01.csv" for word in [*angles, "notes"]]
    manifest = load(GOOD.replace("{file: e_0.csv}", r"{files: 'run [1]\h_{angle}_*.csv', plane: h}"), files)
    assert [entry.angle for entry in manifest.received] == list(angles.values())
    assert {entry.plane for entry in manifest.received} == {"H"}
    assert "h_notes_01.csv is left out" in manifest.notes[0]


def test_the_resolved_manifest_is_a_manifest_of_the_same_meaning(load):
    text = GOOD.replace("{file: e_0.csv}", '{files: "e_{angle}.csv"}') + (
        "cables: [{length: 10 ft, loss: {1 GHz: 10 dB/100ft}}]\n"
        "gate: {start: -2 ns, stop: 1 ns, relative_to: peak}\n"
        "deconvolution: {filter: riad, strength: 1e-3}\n"
    )
    first = load(text, ["e_0.csv", "e_NEG5.csv"])
    second = load(first.to_yaml())
    assert second.to_yaml() == first.to_yaml()
    assert second.cables[0].length == pytest.approx(3.048)
    assert (second.gate.start, second.deconvolution.strength, second.received[0].angle) == (-2e-9, 1e-3, -5)


def refusal(load, text):
    with pytest.raises(InputError) as raised:
        load(text)
    return str(raised.value)


def test_every_fault_is_named_at_once_and_in_our_words(load):
    message = refusal(
        load,
        "kind: antenna\nname: pair\nmethod: reference\ndistance: -3 m\naperture: 3\npolarity: up\nport: one\n"
        "source: {file: [a, b]}\nreceived: []\ndeconvolution: {order: 1.5}\ndescription: {a: b}\ngat: none\n",
    )
    for key in ("distance", "aperture", "polarity", "port", "source.file", "received", "deconvolution.order", "gat"):
        assert f"`{key}`" in message
    for theirs in ("Input should", "valid integer", "valid string", "after validation", "Value error"):
        assert theirs not in message


def test_keys_that_do_not_go_together_are_named_beside_a_wrong_value(load):
    message = refusal(load, GOOD.replace("identical", "reference") + "polarity: up\n")
    assert "`polarity`" in message
    assert "`reference_gain`" in message


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("distance: 3 m", "distance:9 m", "line 4 needs a space after its colon, as in `distance: 9 m`"),
        ("attenuation: 20 dB", "attenuation:20 dB", "line 5 needs a space after its colon"),
        ("name: pair", "name: pair\ndescription: run 2: dry", 'quotes: `description: "run 2: dry"`'),
        ("20 dB", "2,5 dB", "line 5 has a decimal comma in `2,5 dB`; write it with a point, as `2.5 dB`"),
        ("3 m", "1e300 m", "too large to be meant"),
        ("3 m", "1e-300 m", "too small to be meant"),
        ("attenuation: 20 dB", "sample_interval: 3 fs", "3e-15 s is too small to be meant"),
    ],
)
def test_a_slip_is_named_for_what_it_is(load, old, new, message):
    assert message in refusal(load, GOOD.replace(old, new))


def test_a_number_sign_that_cuts_a_name_short_is_pointed_out(load):
    manifest = load(GOOD.replace("name: pair", "name: horn #2"))
    assert manifest.name == "horn"
    assert 'write name: "horn #2"' in manifest.notes[0]
    for written in ('name: "horn #2"', "name: horn  # 2 of them"):
        assert load(GOOD.replace("name: pair", written).replace("3 m", "3 m #1 of 2")).notes == ()


@pytest.mark.parametrize(
    ("example", "key", "value"), [("pulsed-aperture", "pulse_width", "300 fs"), ("pulsed-aperture", "carrier", "1 Hz")]
)
def test_values_out_of_scale_with_each_other_are_an_error(tmp_path, example, key, value):
    document = yaml.safe_load((ROOT / "data" / example / "measurement.yaml").read_text(encoding="utf-8"))
    with pytest.raises(InputError, match="out of scale"):
        analyse(write_manifest(tmp_path, document | {key: value}))
