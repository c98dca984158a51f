"""What holds for any trace and mask, tried on seeded simulated ones."""

import numpy as np
import pytest
from radars import CARRIER, emission, write_columns, write_trace

from chirpproc.reports import warnings_of

GRAVITY = {"pass": 0, "inconclusive": 1, "fail": 2}
SEEDS = range(25)


class Bench:
    """A transmitter, its mask and an analyser, drawn so that all three verdicts are common."""

    def __init__(self, folder, seed):
        self.folder, self.random = folder, np.random.default_rng(seed)
        self.width, self.peak = self.random.uniform(0.5e6, 1.5e6), self.random.uniform(-20, 20)
        self.depth, self.unit = self.random.uniform(45, 65), ("dB", "dBm")[seed % 2]
        self.uncertainty = self.random.choice([0, 2])

    def sweep(self, reach=40e6, spurs=2):
        offset = np.linspace(-reach, reach, self.random.choice([401, 801, 1201]))
        floor = (
            -self.depth
            + self.random.uniform(-25, 2)
            + self.random.normal(0, self.random.uniform(0.2, 1.5), offset.size)
        )
        power = 10 ** (floor / 10) + 10 ** (-1.2 * np.minimum((offset / self.width) ** 2, 20))
        return offset, self.peak + 10 * np.log10(power + self.lines(offset, self.random.integers(spurs + 1)))

    def lines(self, offset, count):
        power, outside = np.zeros(offset.size), np.flatnonzero(np.abs(offset) > 6e6)
        power[self.random.choice(outside, count)] = 10 ** ((self.random.uniform(-12, 15, count) - self.depth) / 10)
        return power

    def limits(self, tighter=0.0):
        return np.array([0, 0, -self.depth - tighter, -self.depth - tighter]) + (self.peak + 3) * (self.unit == "dBm")

    def judge(self, sweeps, tighter=0.0):
        mask = write_columns(
            self.folder / "m.csv", f"offset (MHz),limit ({self.unit})", [0, 5, 5, 38], self.limits(tighter)
        )
        return self.judge_files([write_trace(self.folder / f"{n}.csv", *one) for n, one in enumerate(sweeps)], mask)

    def judge_files(self, names, mask):
        spans = [{"file": name, "rbw": "200 kHz", "detector": "peak"} for name in names]
        keys = {"pulse": {"carrier": f"{CARRIER} Hz"}, "uncertainty": f"{self.uncertainty} dB"}
        return emission(self.folder, spectrum=spans, masks={"type": "table", "file": mask}, **keys)


def gravity(report):
    return GRAVITY[report.attrs["verdict"]]


def test_the_benches_give_every_verdict(tmp_path):
    benches = [Bench(tmp_path, seed) for seed in SEEDS]
    assert {gravity(bench.judge([bench.sweep()])) for bench in benches} == {0, 1, 2}


@pytest.mark.parametrize("seed", SEEDS)
def test_more_emission_or_a_tighter_mask_never_moves_towards_pass(tmp_path, seed):
    bench = Bench(tmp_path, seed)
    offset, level = bench.sweep()
    before = gravity(bench.judge([(offset, level)]))
    more = bench.lines(offset, bench.random.choice([1, 10, offset.size // 4]))
    assert (
        gravity(bench.judge([(offset, 10 * np.log10(10 ** (level / 10) + more * 10 ** (bench.peak / 10)))])) >= before
    )
    assert gravity(bench.judge([(offset, level)], tighter=bench.random.uniform(0, 10))) >= before


@pytest.mark.parametrize("seed", SEEDS)
def test_one_more_trace_excuses_nothing_in_either_order(tmp_path, seed):
    bench = Bench(tmp_path, seed)
    first, (offset, level) = bench.sweep(), bench.sweep(bench.random.uniform(10e6, 60e6), spurs=0)
    second = offset, level + bench.random.uniform(-6, 2.5)
    alone, both, swapped = (bench.judge(sweeps) for sweeps in ([first], [first, second], [second, first]))
    assert both["margin"].equals(swapped["margin"])
    assert both.attrs["summary"] == swapped.attrs["summary"]
    # Only what was hidden in one trace's noise can be settled, by a quieter trace.
    if gravity(alone) == 2 or (alone["doubtful"] & (alone["level"] > alone["noise_floor"] + 10)).any():
        assert gravity(both) >= gravity(alone)
    if gravity(alone) == 2:
        assert both["violation_excess"].max() >= alone["violation_excess"].max()


@pytest.mark.parametrize("seed", range(12))
def test_the_spelling_of_a_unit_changes_nothing(tmp_path, seed):
    bench = Bench(tmp_path, 2 * seed + 1)
    offset, level = bench.sweep()
    usual = bench.judge([(offset, level)])
    spellings = [
        ("Level [DBM]", lambda dbm: dbm),
        ("P / dBW", lambda dbm: dbm - 30),
        ("U (dB(µV))", lambda dbm: dbm + 90 + 10 * np.log10(50)),
        ("power_mW", lambda dbm: 10 ** (dbm / 10)),
    ]
    (heading, convert), (limit, convert_limit) = (spellings[index] for index in bench.random.integers(4, size=2))
    columns = convert(level)[::-1], (CARRIER + offset)[::-1] / 1e9
    trace = write_columns(tmp_path / "t.csv", f"{heading},Freq [GHZ]", *columns)
    mask = write_columns(
        tmp_path / "n.csv", f"{limit},Offset in kHz", convert_limit(bench.limits()), [0, 5e3, 5e3, 38e3]
    )
    spelled = bench.judge_files([trace], mask)
    assert (gravity(spelled), warnings_of(spelled.attrs)) == (gravity(usual), warnings_of(usual.attrs))
    np.testing.assert_allclose(spelled["margin"], usual["margin"], atol=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_a_clean_transmitter_passes_in_silence_on_any_number_of_traces(tmp_path, seed):
    bench = Bench(tmp_path, seed)
    sweeps = [bench.sweep(reach, spurs=0) for reach in (40e6, 20e6, 50e6)[: 1 + seed % 3]]
    report = bench.judge(sweeps, tighter=-15)
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
