import pickle

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.readers import read
from exports import save

VERSION_2 = (
    "[Version] 2.0\n# MHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Number of Frequencies] 3\n"
    "[Network Data]\n" + "".join(f"{one} 0 0 0.1 0 0 0.{one} 0 0\n" for one in (1, 2, 3)) + "[End]\n"
)
VERSION_1 = "! 20 °C\n# MHz S RI R 50\n" + "".join(f"{one} 0 0 0 0.{one} 0.1 0 0 0\n" for one in (1, 2, 3))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (VERSION_2, "pair.ts"),
        (VERSION_2.upper(), "pair.s2p"),
        (VERSION_1.encode("utf-16"), "pair.txt"),
        (VERSION_1.replace(".", ","), "pair.s2p"),
        (VERSION_1.replace(" 0", ",0"), "pair.csv"),
        ("\n".join(VERSION_1.splitlines()[:2] + VERSION_1.splitlines()[:1:-1]), "falling.s2p"),
        (VERSION_1.replace("MHz S RI R 50", "RI R50 S MHZ"), "pair.txt"),
        (VERSION_1.replace("MHz S RI R 50", "MHz RI"), "pair.s2p"),
        ("Cable 3\n" + VERSION_1.replace("R 50\n", "R 50\nFreq S11 S21 S12 S22\n"), "pair.s2p"),
        (VERSION_2.replace("[Network", "[Begin Information]\n1 2\n[End Information]\n[Network"), "pair.ts"),
    ],
    ids=range(10),
)
def test_touchstone(tmp_path, content, name):
    network = read(save(tmp_path, content, name))
    np.testing.assert_allclose(network["frequency"], [1e6, 2e6, 3e6])
    np.testing.assert_allclose([network["S21"], network["S12"]], [[0.1j, 0.2j, 0.3j], [0.1] * 3])


@pytest.mark.parametrize("order", ["12_21", "21_12"])
@pytest.mark.parametrize("half", ["Upper", "Lower"])
def test_half_a_touchstone_matrix_is_symmetric(tmp_path, order, half):
    header = VERSION_2.partition("[Network")[0].replace("12_21", order) + f"[Matrix Format] {half}\n[Network Data]\n"
    network = read(save(tmp_path, header + "".join(f"{one} 0.1 0 0 0.5 0.2 0\n" for one in (1, 2, 3)), "pair.ts"))
    np.testing.assert_allclose(network.to_dataarray()[:, 0], [0.1, 0.5j, 0.5j, 0.2])


@pytest.mark.parametrize(("kind", "row", "sign"), [("Y", "1 0 -1 0 -1 0 1 0", 1), ("Z", "1 0 1 0 1 0 1 0", -1)])
def test_touchstone_1_is_normalised(tmp_path, kind, row, sign):
    """A resistor of 50 ohm passes 2/3, and reflects 1/3 in series and -1/3 across the line."""
    network = read(save(tmp_path, f"# GHz {kind} RI R 50\n1 {row}\n2 {row}\n", "pair.s2p"))
    np.testing.assert_allclose([network["S11"][0], network["S21"][0]], [sign / 3, 2 / 3])


def test_touchstone_without_options(tmp_path):
    network = read(save(tmp_path, "1 0.5 90\n2 0.5 0\n", "load.s1p"))
    assert (network["frequency"][0], network["S11"][0]) == (1e9, pytest.approx(0.5j))
    assert "no option line" in network.attrs["notes"][0]
    with pytest.raises(InputError, match="option line '# thz s ri' is not understood"):
        read(save(tmp_path, "# THz S RI\n1 0.5 90\n2 0.5 0\n", "load.s1p"))


def test_touchstone_that_is_short_or_not_for_50_ohm(tmp_path):
    with pytest.raises(InputError, match="promises 3 samples and it holds 2"):
        read(save(tmp_path, VERSION_2.partition("3 0 0")[0], "pair.ts"))
    assert "not 50 ohm" in read(save(tmp_path, VERSION_1.replace("R 50", "R 75"), "pair.s2p")).attrs["notes"][0]


def touchstone(frequencies=(1, 2, 3), level="-6"):
    return "# GHz S DB R 50\n" + "".join(f"{one} -40 0 {level} 90 -20 0 -40 0\n" for one in frequencies)


def test_touchstone_keeps_s21_apart_from_s12(tmp_path):
    network = read(save(tmp_path, touchstone(), "cable.S2P"))
    np.testing.assert_allclose(network["frequency"], [1e9, 2e9, 3e9])
    np.testing.assert_allclose(network["S21"], 0.501187j, atol=1e-6)
    np.testing.assert_allclose(network["S12"], 0.1)


@pytest.mark.parametrize(
    "content",
    [
        touchstone(()),
        touchstone((1, 2, 2)),
        touchstone((1, 2, 3, 1, 2)),
        touchstone(level="nan"),
        touchstone()[:-9],
        pickle.dumps([1]),
    ],
    ids=range(6),
)
def test_a_bad_touchstone_file_is_refused(tmp_path, content):
    with pytest.raises(InputError, match=r"cable\.s2p"):
        read(save(tmp_path, content, "cable.s2p"))


def test_one_frequency(tmp_path):
    network = read(save(tmp_path, touchstone((2.4,)), "pair.s2p"))
    assert (network["frequency"].values.tolist(), network["S12"].item()) == ([2.4e9], pytest.approx(0.1))


@pytest.mark.parametrize("first", [1, 3])
def test_noise_parameters_are_no_part_of_the_network(tmp_path, first):
    network = read(
        save(tmp_path, touchstone() + f"! noise\n{first} 0.7 0.6 69 0.4\n9 2.7 0.5 -33 0.4\n", "amplifier.s2p")
    )
    assert (network["S21"].size, network.attrs["notes"]) == (3, [])
    with pytest.raises(InputError, match="cut off"):
        read(save(tmp_path, touchstone() + "4 -40 0 -6 90\n", "amplifier.s2p"))


def commented(impedances, options="MA"):
    return f"# GHZ S {options}\n" + "".join(
        f"{one} .1 0 .9 0 .9 0 .1 0\n! Gamma ! 0 20 0 20\n{impedances}\n" for one in (1, 2)
    )


@pytest.mark.parametrize(
    ("text", "usual"),
    [
        (commented("", "MA R 50 50"), True),
        (commented("", "MA R 50.0 75.0"), False),
        (commented("", "MA R 50,0"), True),
        (commented("", "MA R (50+0j)"), True),
        (commented("! Port Impedance 50 0 376.7 0"), False),
        (commented("! Port Impedance50 20 50 0", "MA R 50"), False),
        (commented("! Port Impedance50 0 0 0\n!  0 0 50 0"), True),
        (commented("! Port Impedance50 0 0 0\n!  0 0 25 0"), False),
        (VERSION_2.replace("[Network", "[Reference] 50\n75\n[Network"), False),
    ],
    ids=range(9),
)
def test_ports_that_are_not_of_50_ohm_are_noted(tmp_path, text, usual):
    notes = read(save(tmp_path, text, "pair.s2p")).attrs["notes"]
    assert notes == ([] if usual else ["its reference impedance is not 50 ohm, and is not converted"])


def test_rows_that_make_up_for_each_other_are_refused(tmp_path):
    with pytest.raises(InputError, match="data row 2 does not have the 9 numbers"):
        read(
            save(
                tmp_path, touchstone((1, 2, 3, 4)).replace("0\n3", "0 0 0\n3").removesuffix(" -40 0\n") + "\n", "a.s2p"
            )
        )


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize(("ports", "form"), [(1, "ma"), (2, "db"), (3, "ri"), (5, "ma")])
def test_what_scikit_rf_writes(tmp_path, ports, form, version):
    import skrf

    matrices = np.random.default_rng(ports).normal(size=(4, ports, ports, 2)) @ [0.2, 0.2j]
    written = skrf.Network(f=[1, 2, 3, 4], f_unit="MHz", s=matrices, name="a")
    text = written.write_touchstone(return_string=True, form=form, version=version)
    network = read(save(tmp_path, text, f"a.s{ports}p"))
    assert network.attrs["notes"] == []
    for row, column in np.ndindex(ports, ports):
        np.testing.assert_allclose(network[f"S{row + 1}{column + 1}"], matrices[:, row, column])
