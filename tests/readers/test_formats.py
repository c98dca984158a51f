import pickle
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

from chirpproc import InputError
from chirpproc.inspection import describe
from chirpproc.readers import FORMATS, read
from chirpproc.readers.containers.opening import list_arrays
from exports import binary, save
from exports.text import TRACE
from support import ROOT


def test_the_format_can_be_named(tmp_path):
    path = save(tmp_path, "RBW,30 kHz\nFrequency (Hz),Level (dBm)\n" + TRACE)
    assert read(path)["Level"].resolution_bandwidth == 3e4
    assert read(path, format="Delimited-Text")["Level"].attrs == {"units": "dBm"}
    with pytest.raises(InputError, match="not a known format; use one of"):
        read(path, format="csv2")
    with pytest.raises(InputError, match="not a whole LeCroy"):
        read(path, format="lecroy-trc")


def test_the_manual_lists_every_format():
    page = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
    assert [name for name in FORMATS if f"`{name}`" not in page] == []


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_no_file_can_run_code(tmp_path):
    trap = Trap(tmp_path / "sprung")
    np.save(tmp_path / "a.npy", np.array([trap] * 20))
    np.savez(tmp_path / "a.npz", time=np.array([trap] * 20))
    for path in (
        tmp_path / "a.npy",
        tmp_path / "a.npz",
        *(save(tmp_path, pickle.dumps(trap), f"a.{end}") for end in ("mat", "s2p")),
    ):
        with pytest.raises(InputError):
            read(path)
    assert not trap.path.exists()


def test_common_files_load_without_heavy_libraries(tmp_path):
    paths = [save(tmp_path, binary.SCOPES[name][1], name) for name in ("isf", "wfm", "keysight", "lecroy")]
    paths.append(save(tmp_path, "t (s),v (V)\n0,1\n1,2\n"))
    program = "import sys, chirpproc.inspection as i; [*map(i.describe, sys.argv[1:])]; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program, *paths], capture_output=True, text=True, check=True).stdout
    assert {"matplotlib", "RigolWFM", "skrf", "h5py", "openpyxl", "scipy.signal"}.isdisjoint(loaded.split())


def test_a_mask_with_a_step_and_a_receivers_table_can_be_inspected(tmp_path):
    mask = describe(save(tmp_path, "frequency (MHz),limit (dBm)\n100,-40\n200,-40\n200,-20\n300,-20\n"))
    assert (mask["kind"], mask["traces"][0]["points"]) == ("mask", 4)
    header = "Amplitude Correction\nhorn\n\n\n\nFrequency Unit,MHz\nAntenna Unit,dBuV/m\n"
    header += "Frequency Interpolation,Linear\nDATA\n"
    (trace,) = describe(save(tmp_path, header + "1000,23.4\n1500,25\n"))["traces"]
    assert (trace["unit"], trace["x_first"], trace["y_max"]) == ("dB/m", 1e9, 25)


@pytest.mark.parametrize("version", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_a_square_scan_is_known_by_the_names_of_its_dimensions(tmp_path, version):
    angle, frequency = np.linspace(-90, 90, 19), np.linspace(1e9, 2e9, 19)
    coordinates = {"angle": ("angle", angle, {"units": "deg"}), "frequency": ("frequency", frequency, {"units": "Hz"})}
    level = -30 - np.add.outer(abs(angle), 0 * frequency) / 9
    scan = xr.Dataset({"S21": (("angle", "frequency"), level, {"units": "dB"})}, coordinates)
    scan.to_netcdf(tmp_path / "scan.nc", format=version)
    _, entries, _ = list_arrays(tmp_path / "scan.nc", "netcdf")
    assert [one.attributes["dimensions"] for one in entries if one.name == "S21"] == ["angle\nfrequency"]
    description = describe(tmp_path / "scan.nc")
    assert (description["kind"], description["traces"][0]["angles"]) == ("scan", 19)
