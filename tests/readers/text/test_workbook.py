import pytest

from chirpproc import InputError
from chirpproc.readers import read
from exports import CODES, TIME, binary, save
from exports.binary import written
from exports.checks import check_waveform


def test_a_workbook(tmp_path):
    table = [["Shot 4"], [], [None, "Time", "Signal", "Remark"], [None, "ns", "mV"]]
    table += [[None, time * 1e9, int(code)] for time, code in zip(TIME, CODES, strict=True)]
    table[50].append("peak")
    check_waveform(save(tmp_path, written(lambda file: binary.workbook(file, {"Data": table})), "a.xlsx"))
    path = save(tmp_path, written(lambda file: binary.workbook(file, {"Old": table[:60], "New": table})), "b.xlsx")
    with pytest.raises(InputError, match="Set `sheet` to one of 'Sheet', 'Old', 'New'"):
        read(path)
    check_waveform(path, sheet="new")
    check_waveform(path, sheet="3")
    table[60][2] = "=1+1"
    with pytest.raises(InputError, match="line 61, column 3 is empty"):
        read(save(tmp_path, written(lambda file: binary.workbook(file, {"Data": table})), "c.xlsx"))
