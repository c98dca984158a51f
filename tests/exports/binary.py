"""Binary exports."""

import io
import struct

import numpy as np

from . import CODES, INTERVAL, TIME, VOLTS


def packed(size, *fields):
    """Return ``size`` bytes with each (offset, layout, values...) in its place."""
    content = bytearray(size)
    for offset, layout, *values in fields:
        struct.pack_into(layout, content, offset, *values)
    return bytes(content)


def isf(codes=CODES, dtype=">i2"):
    dtype = np.dtype(dtype)
    shift = 128 if dtype.kind == "u" else 0
    curve = (codes + shift).astype(dtype).tobytes()
    order = "LSB" if dtype.str[0] == "<" else "MSB"
    header = (
        f":WFMPRE:BYT_NR {dtype.itemsize};BN_FMT {'RP' if shift else 'RI'};BYT_OR {order};"
        f'WFID "Ch2, DC coupling";NR_PT {codes.size};PT_FMT Y;XUNIT "s";XINCR 2.5E-10;XZERO 0;PT_OFF 8;YUNIT "V";'
        f"YMULT 1E-3;YOFF {shift + 5};YZERO 5E-3;:CURVE #4{len(curve):04}"
    )
    return header.encode() + curve


def wfm(frames=(CODES,), unit=b"V", extras=None, fractions=(0, 0, 0)):
    """A WFM#003 file, with 16 points of padding on either side of each frame. With ``extras`` it is stored as IQ is."""
    count, length = len(frames), 2 * frames[0].size
    curve = (818, "<5I", 0, 32, 32 + length, 64 + length, 64 + length)
    header = packed(
        838,
        (0, "<2s8s", b"\x0f\x0f", b":WFM#003"),
        (15, "<Bi", 2, 838 + 54 * (count - 1)),
        (72, "<IHi", count - 1, 0, count > 1),
        (122, "<i", 2),
        (142, "<I", 1),
        (168, "<ddI20s", 1e-3, 0.01, 0, unit),
        (244, "<i", bool(extras)),
        (788, "<d", fractions[0]),
        (488, "<ddI20s", INTERVAL, TIME[0], 0, b"s"),
        curve,
    )
    others = b"".join(packed(24, (4, "<d", one)) for one in fractions[1:count]) + packed(30, (10, *curve[1:])) * (
        count - 1
    )
    samples = b"".join(np.pad(frame - 10, 16).astype("<i2").tobytes() for frame in frames)
    notes = [struct.pack(f"<I{len(key)}sBd", len(key), key.encode(), 3, value) for key, value in (extras or {}).items()]
    return header + others + samples + bytes(8) + (b"tekmeta!" + struct.pack("<I", len(notes)) + b"".join(notes))


def keysight(records=((b"1", 0, VOLTS * 0 + 1), (b"3", 0, VOLTS)), cookie=b"AG10", origin=TIME[0]):
    parts = []
    for label, segment, volts in records:
        fields = (140, 1, 1, volts.size, 1, 0, 0, INTERVAL, origin, 2, 1, b"", b"", b"MODEL:1", label, 0, segment)
        parts += [struct.pack("<5If3d2I16s16s24s16sdI", *fields), struct.pack("<IHHI", 12, 1, 4, 4 * volts.size)]
        parts.append(volts.astype("<f4").tobytes())
    return cookie + struct.pack("<II", 12 + len(b"".join(parts)), len(records)) + b"".join(parts)


def lecroy(segments=(CODES,), order="<"):
    """The last segment starts on time, and each before it 10 ps later."""
    count = len(segments)
    starts = TIME[0] + 1e-11 * np.arange(count)[::-1]
    times = b"".join(struct.pack(f"{order}dd", 0, start) for start in starts) if count > 1 else b""
    samples = (np.concatenate(segments) + 20).astype(f"{order}i2").tobytes()
    fields = [(36, "i", 346), (48, "i", len(times)), (60, "i", len(samples)), (116, "i", len(samples) // 2)]
    fields += [(0, "16s16sH", b"WAVEDESC", b"LECROY_2_3", 1), (34, "H", order == "<"), (144, "i", count)]
    fields += [(156, "ff", 1e-3, 0.02), (176, "fd", INTERVAL, starts[0]), (196, "48s48s", b"V", b"S")]
    fields += [(328, "f", 10), (344, "H", 2)]
    header = packed(346, *((offset, order + layout, *values) for offset, layout, *values in fields))
    return b"#9000000000" + header + times + samples


def siglent(probe=1):
    """Version 2, in which a code is 1/25 of a division."""

    def scaled(offset, value):
        return offset, "<dI", value, 8

    channels = [scaled(20 + 40 * place, 25e-3 / probe * (place < 4)) for place in range(8)]
    timing = [scaled(408, 2e-9 / 7), scaled(448, 0), (488, "<I", CODES.size), scaled(492, 1 / INTERVAL)]
    header = packed(2048, (0, "<5I", 2, 0, 1, 0, 0), *channels, *timing, (576, "<4d", 1, probe, 1, 1))
    return header + (CODES + 128).astype("u1").tobytes()


def ds1000z():
    """One channel at 1 V a division, under a header of which the rest is zero."""
    model = (0, "<4sHH20s20s2sH", b"\x01\xff\xff\xff", 0xA5A5, 56, b"DS1104Z", b"00.04.04.SP4", b"\x01\x00", 1)
    timing = (64, "<QqI2sHB", 10**6, 0, 0, b"\xd8\x00", 1, 1), (116, "<If", CODES.size, 1)
    channel = 124, "<5B3xffBB", 1, 0, 0, 0, 6, 1, 0, 0, 2
    return packed(600, model, *timing, channel, (256, "<II", 0, 600)) + (CODES + 127).astype("u1").tobytes()


def rohde_schwarz():
    """Return the settings, and the samples between 4 and 6 that only settle the filters."""
    settings = {
        "SignalFormat": "eRS_SIGNAL_FORMAT_FLOAT",
        "TraceType": "eRS_TRACE_TYPE_NORMAL",
        "NumberOfAcquisitions": 1,
        "SignalHardwareRecordLength": 130,
        "RecordLength": 120,
        "LeadingSettlingSamples": 4,
        "MultiChannelExport": "eRS_ONOFF_OFF",
        "Source": "eRS_SIGNAL_SOURCE_CH2_TR1",
        "VerticalScale": 0.1,
        "XStart": TIME[0],
        "XStop": TIME[-1] + INTERVAL,
    }
    items = "".join(f'<Prop Name="{name}" Value="{value}"/>' for name, value in settings.items())
    xml = f'<?xml version="1.0"?>\n<Database SaveItemType="Data">{items}</Database>'
    return xml.encode(), struct.pack("<II", 4, 130) + np.pad(VOLTS, (4, 6)).astype("<f4").tobytes()


def written(write):
    """Return the bytes that ``write`` puts into a file."""
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def keysight_hdf5(file):
    import h5py

    with h5py.File(file, "w") as root:
        group = root.create_group("Waveforms/Channel 3")
        group.attrs.update(XInc=INTERVAL, XOrg=0.0, YInc=1e-3, YOrg=0.02, YReference=1, NumPoints=120)
        group.attrs.update(XUnits=np.bytes_("Second"), YUnits=np.bytes_("Volt"))
        for number in (1, 2, 10):
            codes = group.create_dataset(f"Channel 3 Seg{number}Data", data=(CODES - 10 * number).astype("i2"))
            codes.attrs["SegmentedXOrg"] = -1e-9 * number


def workbook(file, sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Notes of 2020", "on the range"])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)


# The format's name, the file, and the channel that holds the waveform.
SCOPES = {
    "isf": ("tektronix-isf", isf(), "2"),
    "isf unsigned": ("tektronix-isf", isf(dtype="u1"), "CH2"),
    "isf low byte first": ("tektronix-isf", isf(dtype="<i2") + b"\n", None),
    "wfm": ("tektronix-wfm", wfm(), None),
    "wfm frames": ("tektronix-wfm", wfm((CODES * 0, CODES, CODES * 0)), "2"),
    "keysight": ("keysight-bin", keysight(), "3"),
    "keysight segments": ("keysight-bin", keysight(((b"1", 1, -VOLTS), (b"1", 2, VOLTS))), "CH1 segment 2"),
    "lecroy": ("lecroy-trc", lecroy(), "3"),
    "lecroy segments": ("lecroy-trc", lecroy((-CODES, CODES), ">"), "segment 2"),
    "rigol": ("rigol-binary", keysight(((b"CH1", 0, -VOLTS), (b"CH2", 0, VOLTS)), b"RG01", -TIME[0]), "2"),
    "siglent": ("siglent-bin", siglent(), "2"),
}
