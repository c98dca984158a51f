import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.readers import read, select_gain, select_waveform

TIME = -2e-9 + 0.25e-9 * np.arange(60)
VOLTS = np.round(np.sin(np.arange(60) / 5), 4)
ROWS = "".join(f"{time:.6e},{volts:.6e}\n" for time, volts in zip(TIME, VOLTS, strict=True))
CLEAN = "time (s),voltage (V)\n" + ROWS
SCALED = "".join(f"{time * 1e9:.2f},{volts * 1e3:.1f}\n" for time, volts in zip(TIME, VOLTS, strict=True))


def beside(length=60, unit="s"):
    settings = [
        f'"Record Length",{length},"Points"',
        f'"Sample Interval",2.5e-010,{unit}',
        '"Trigger Point",8,"Samples"',
    ]
    return "".join(f"{left},{row}\r\n" for left, row in zip(settings + [",,"] * 57, ROWS.split(), strict=True))


def above(length=60):
    header = (
        f"Model,MDO3054\nHorizontal Units,s,\nSample Interval,2.5e-10,\nRecord Length,{length},\nVertical Units,V,V\n"
    )
    return (
        header
        + "\nLabel,,\nTIME,CH1,CH3\n"
        + "".join(f"{row.split(',')[0]},0,{row.split(',')[1]}\n" for row in ROWS.split())
    )


@pytest.fixture
def saved(tmp_path):
    def save(content, name="file.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\r\n\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        "".join('"' + line.replace(",", '","').replace(".", ",") + '"\n' for line in CLEAN.splitlines()),
        "Range 2, 20 °C\nDelay (ms),5\n\n# TIME [S], CH1 [V]\n".encode("cp1252") + ROWS.encode() + b"# end\n",
        "Zeit / ns,Spannung in mV\n" + SCALED,
        "time_ns,voltage_mv\n" + SCALED,
        "Time,Channel A\n(ns),(mV)\n\n" + SCALED,
        beside(),
        beside().replace(",", ";").replace(".", ","),
        ROWS,
    ],
    ids=range(18),
)
def test_a_waveform_reads_the_same_however_it_was_saved(saved, content):
    path = saved(content)
    trace = select_waveform(read(path), path)
    np.testing.assert_allclose(trace["time"], TIME, atol=1e-18)
    np.testing.assert_allclose(trace, VOLTS, atol=1e-12)


def test_units_that_are_assumed_are_noted_and_can_be_given(saved):
    assert len(read(saved(ROWS)).attrs["notes"]) == 2
    dataset = read(saved(SCALED), time_unit="ns", voltage_unit="mV")
    assert dataset.attrs["notes"] == []
    np.testing.assert_allclose(dataset["time"], TIME, atol=1e-18)
    np.testing.assert_allclose(dataset["trace 1"], VOLTS)
    with pytest.raises(InputError, match="gives its time in s, but time_unit is ns"):
        read(saved(CLEAN), time_unit="ns")


def test_a_channel_is_picked_by_name_or_number(saved):
    path = saved(above())
    dataset = read(path)
    assert dataset.attrs["format"] == "tektronix-csv"
    for channel in ("CH3", "ch3", 3):
        np.testing.assert_allclose(select_waveform(dataset, path, channel), VOLTS)
    with pytest.raises(InputError, match=r"several traces .*`channel`"):
        select_waveform(dataset, path)
    with pytest.raises(InputError, match="no channel 2"):
        select_waveform(dataset, path, 2)


def test_rounded_time_stamps_give_the_true_interval(saved):
    time = 1e-6 + np.arange(3000) * 1e-9 / 30
    path = saved("t (s),v (V)\n" + "".join(f"{one:.5e},1\n" for one in time))
    np.testing.assert_allclose(read(path)["time"], time, rtol=0, atol=1e-13)


def without_line(text, number):
    return "".join(line for index, line in enumerate(text.splitlines(True), 1) if index != number)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("time (s),voltage (V)\n", "no rows"),
        (b"\x00\x01\x02binary" * 50, "not text"),
        (CLEAN[:-5], "cut off in line 61"),
        (CLEAN[:-2], "cut off in line 61"),
        (CLEAN[:-18], "cut off in line 61"),
        (beside(5000), "promises 5000 samples and it holds 60"),
        (above(61), "promises 61"),
        (CLEAN.replace("1.987000e-01", "NaN"), "line 3, column 2 holds NaN"),
        (CLEAN.replace("1.987000e-01", "9.9e37"), "out-of-range"),
        (CLEAN.replace("1.987000e-01", ""), "line 3, column 2 is empty"),
        (CLEAN.replace("-1.750000e-09", "#N/A"), "line 3, column 1 holds '#N/A'"),
        (CLEAN.replace("-2.000000e-09,0.000000e+00", "-2e-9,oops"), "line 2, column 2 holds 'oops'"),
        (CLEAN.replace("1.987000e-01", "0,1987"), "line 3 has 3 columns"),
        (without_line(CLEAN, 30), "uneven .* data row 29"),
        (without_line("t (ns),v (V)\n" + "".join(f"{n},0\n" for n in range(99)), 50), "uneven"),
        (CLEAN + ROWS, "uneven or does not rise"),
        (SCALED, "no unit. Set time_unit"),
        (beside(unit="Hz").replace("-2.000000e-09", "0").replace("-1.", "1."), "frequency"),
        ("frequency (Hz),level (dBm)\n1,2\n3,4\n", "a spectrum, not a waveform"),
        (CLEAN.replace("(V)", "(A)"), "not a voltage"),
    ],
    ids=range(21),
)
def test_a_bad_waveform_is_refused_with_its_file_and_cause(saved, content, message):
    path = saved(content)
    with pytest.raises(InputError, match=message) as caught:
        select_waveform(read(path), path)
    assert str(caught.value).startswith(str(path))


@pytest.mark.parametrize("text", [CLEAN, beside(), above()], ids=["plain", "beside", "above"])
def test_a_damaged_file_gives_a_result_or_our_own_error(saved, text):
    random = np.random.default_rng(0)
    refused = 0
    for _ in range(300):
        content = bytearray(text.encode()[: random.integers(1, 2 * len(text))])
        for place in random.integers(0, len(content), random.integers(0, 4)):
            content[place] = random.choice(list(b'\n,;"e-.9 #\xff'))
        try:
            assert all(np.isfinite(trace).all() for trace in read(saved(bytes(content))).values())
        except InputError:
            refused += 1
    assert 0 < refused < 300


def test_gain_tables(saved):
    path = saved("#Freq (GHz), Gain (dBd), Phase (rad)\n2,5,1\n1,3,0\n")
    table = select_gain(read(path), path)
    np.testing.assert_allclose(table["frequency"], [1e9, 2e9])
    np.testing.assert_allclose(table["gain"], [5.15, 7.15])
    np.testing.assert_allclose(table["phase"], [0, 57.29578])
    path = saved("100 3\n200 4\n")
    np.testing.assert_allclose(select_gain(read(path, frequency_unit="MHz"), path)["frequency"], [1e8, 2e8])
    with pytest.raises(InputError, match="Set frequency_unit"):
        read(saved("frequency,gain\n100,3\n200,4\n"))
    with pytest.raises(InputError, match="gain is in 'dBm'"):
        select_gain(read(saved("f (MHz),level (dBm)\n100,3\n200,4\n")), path)
