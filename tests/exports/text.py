"""Text exports. Each entry is the format's name, the file, and the channel that holds the waveform or spectrum."""

from . import CODES, FREQUENCY, LEVEL, TIME, VOLTS, rows

PAIRS = rows("{:.6e},{:.4e}", TIME, VOLTS)
TRACE = rows("{:.0f},{:.2f}", FREQUENCY, LEVEL)


def beside(settings, *blocks):
    """Put settings in the three columns before each block of samples."""
    lines = zip(settings + [",,"] * (120 - len(settings)), *(block.splitlines() for block in blocks), strict=False)
    return "".join(
        ",,".join(f"{left.format(n + 1)},{row}" for n, row in enumerate(cells)) + "\n" for left, *cells in lines
    )


TEKTRONIX = ["Record Length,120,Points", "Sample Interval,2.5e-10,s", ",,", "Source,CH{},", "Vertical Units,Volts,"]
INFINIIUM = "Revision:,0\nType:,raw\nStart:,0\nPoints:,120\nXInc:,2.5E-10\nXOrg:,-2E-9\nUnits:,Second\nUnits:,Volt\n"
SIGLENT = "Record Length,Analog:120\nSample Interval,CH1:2.5E-10 CH3:2.5E-10\nVertical Units,CH1:A CH3:V,,\n"
GW_INSTEK = (
    "Format,1.0B,\nMemory Length,120,Memory Length,120,\nSource,CH1,Source,CH2,\nVertical Units,V,Vertical Units,V,\n"
    "Vertical Scale,1.0E+00,Vertical Scale,2.5E-02,\nVertical Position,0.0E+00,Vertical Position,5.0E-02,\n"
    "Horizontal Units,S,Horizontal Units,S,\nHorizontal Position,1.3E-08,Horizontal Position,1.3E-08,\n"
    "Sampling Period,2.5E-10,Sampling Period,2.5E-10,\nMode,{0},Mode,{0},\n"
    "Time,02-Jan-20 03:04:05,Time,02-Jan-20 03:04:05,\n"
    "Waveform Data,,Waveform Data,,\n"
)
YOKOGAWA = (
    "Header Size,10\nModel Name,DLM2054\nTraceName,CH1    ,CH3    \nBlockSize,120,120\nVUnit,A  ,V  \n"
    "SampleRate,4000000000,4000000000\nHResolution,2.5E-10,2.5E-10\nHOffset,{},-2E-09\nHUnit,s,s\n"
    "Date,2020/01/02,2020/01/02\nTime,03:04:05.6,03:04:05.6\n\n"
)
VSA = "InputZoom,{}\nInputCenter,3e9\nXStart,-2e-09\nXDelta,2.5e-10\nXUnit,Sec\nYUnit,V\nTimeString,Monday\nY\n"

SCOPES = {
    "tektronix beside": ("tektronix-csv", beside(TEKTRONIX, rows("{:.6e},1", TIME), PAIRS), "2"),
    "tektronix above": (
        "tektronix-csv",
        "Model,MDO3034\nHorizontal Units,S,\nSample Interval,2.5e-10,\nRecord Length,120,\nGating,0.0% to 100.0%,\n"
        "Probe Attenuation,10,10\nVertical Units,A,V\n,,\nLabel,,\nTIME,CH1,CH4\n" + rows("{:.4e},7,{}", TIME, VOLTS),
        "4",
    ),
    "tektronix side by side": (
        "tektronix-csv",
        "Model,MSO58\nChannel,CH1,,Channel,CH2\nHorizontal Units,s,,Horizontal Units,s\n"
        "Sample Interval,2.5e-10,,Sample Interval,2.5e-10\nRecord Length,120,,Record Length,120\n"
        "Vertical Units,A,,Vertical Units,V\n\nTIME,CH1,,TIME,CH2\n"
        + rows("{:.6e},3,,{:.6e},{}", TIME + 1e-11, TIME, VOLTS),
        "CH2",
    ),
    "keysight": (
        "keysight-csv",
        "x-axis,1,3\nsecond,Volt,Volt1\n" + rows("{:+.5E},+0.0E+00,{:+.5E}", TIME, VOLTS),
        "3",
    ),
    "keysight without units": ("keysight-csv", "x-axis,1\n" + PAIRS, "1"),
    "keysight digital": ("keysight-csv", "x-axis,1,D0-D7\nsecond,Volt,\n" + rows("{:+.5E},{},12", TIME, VOLTS), "1"),
    "infiniium": ("keysight-infiniium-csv", ",Channel 2\n" + INFINIIUM + "Data:,\n" + PAIRS, "2"),
    "infiniium without times": (
        "keysight-infiniium-csv",
        ",Channel 2\n" + INFINIIUM + "Data:\n" + rows(",{}", VOLTS),
        None,
    ),
    "infiniium segments": (
        "keysight-infiniium-csv",
        ",Channel 1,Channel 1\n"
        + "".join(f"{line},{line.split(',')[1]}\n" for line in INFINIIUM.splitlines())
        + "Time Tags (Channel 1),Channel 1\n"
        + rows("{:.6e},0.5,{:.6e},{}", TIME + 1e-11, TIME, VOLTS),
        "Channel 1 segment 2",
    ),
    "lecroy": (
        "lecroy-text",
        "LECROYWR8404M,1,Waveform\nSegments,2,SegmentSize,120\nSegment,TrigTime,TimeSinceSegment1\n"
        "#1,01-Jan-2020 10:00:00,0\n#2,01-Jan-2020 10:00:01,0.5\nTime,Ampl\n" + rows("{:.6e},1", TIME + 3e-11) + PAIRS,
        "2",
    ),
    "rigol sequence": (
        "rigol-csv",
        "X,CH1,CH2,Start,Increment,\nSequence,VOLT,VOLT,-2.000000e-09,2.500000e-10\n" + rows("{n},4,{},", VOLTS),
        "CH2",
    ),
    "rigol from a later index": (
        "rigol-csv",
        "X,CH1,Start,Increment,\nSequence,Volt,-2.000000e-09,2.500000e-10,\n" + rows("{},{},", range(22, 142), VOLTS),
        None,
    ),
    "rigol without an index": (
        "rigol-csv",
        "CH1,CH3,Start,Increment,\nVolt,Volt,-2.00000e-09,2.50000e-10\n" + rows("{:.4f},{},", TIME * 1e8, VOLTS),
        "3",
    ),
    "rigol with a unit of time": (
        "rigol-csv",
        "X,CH 1,Start,Increment\nns,mV,-2.0,0.25\n" + rows("{:.2f},{:.1f}", TIME * 1e9, VOLTS * 1e3),
        "1",
    ),
    "gw instek codes": (
        "gw-instek-csv",
        GW_INSTEK.format("Fast") + rows("3, ,{}, ,", CODES),
        "2",
    ),
    "gw instek volts": (
        "gw-instek-csv",
        GW_INSTEK.format("Detail") + rows("{0:.6e},1,{0:.6e},{1},", TIME, VOLTS),
        "CH2",
    ),
    "yokogawa": ("yokogawa-csv", YOKOGAWA.format("-2E-09") + rows(",7.5,{}", VOLTS), "CH3"),
    "yokogawa deskewed": ("yokogawa-csv", YOKOGAWA.format("-1E-09") + rows(",7.5,{}", VOLTS), "3"),
    "yokogawa with times": ("yokogawa-csv", YOKOGAWA.format("-2E-09") + rows("{:.6e},7.5,{}", TIME, VOLTS), "3"),
    "rohde schwarz envelope": (
        "rohde-schwarz-csv",
        "in s,C1 in V\n" + rows("{0:.7E},{1:.3f}\n{0:.7E},{2:.3f}", TIME, VOLTS - 0.01, VOLTS),
        "maximum",
    ),
    "rohde schwarz envelope in either order": (
        "rohde-schwarz-csv",
        "in s,C1 in V\n"
        + rows("{0:.7E},{1:.3f}\n{0:.7E},{2:.3f}", TIME, VOLTS - 0.01 * (CODES % 2), VOLTS - 0.01 * (1 - CODES % 2)),
        "maximum",
    ),
    "rigol timed": ("rigol-csv", ",CH1\nSecond,Volt\n" + rows("{:.5e},{:.2e}, ", TIME, VOLTS), None),
    "rigol memory": ("rigol-csv", "CH1V,t0 =-2.000000e-09, tInc = 2.500000e-10,\n" + rows("{:+e},,", VOLTS), "1"),
    "rigol memory with times": ("rigol-csv", "Time(s),CH1(V),t0 = -2e-09s, tInc = 2.5e-10,\n" + PAIRS, None),
    "89600 real": ("keysight-vsa-text", VSA.format("FALSE") + rows("{}", VOLTS), None),
    "rigol without units": ("rigol-csv", "X,CH 1 (V),CH 2 (V)\n" + rows("{:.11f},8,{}", TIME, VOLTS), "2"),
    "rigol screen": ("delimited-text", "Time(s),CH1V\n" + PAIRS, "1"),
    "siglent": (
        "siglent-csv",
        SIGLENT + "Source,CH1,CH3\nSecond,Value,Value\n" + rows("{:.6E},2,{}", TIME, VOLTS),
        "3",
    ),
    "siglent with the screen's units": (
        "siglent-csv",
        "Record Length,Analog:120\nVertical Units,CH1:mV,,\nHorizontal Units,us,,\nSource,CH1\nSecond,Volt\n" + PAIRS,
        "1",
    ),
    "siglent short header": (
        "siglent-csv",
        "Record Length,Analog:120\nSample Rate,4000000000.0\nSecond,Volt\n" + PAIRS,
        None,
    ),
    "siglent beside": (
        "siglent-csv",
        "Record Length,120,,Source,CH1\nSample Interval,CH1:2.5e-10,,Second,Volt\n"
        + beside(["Vertical Units,CH1:V,", "Horizontal Units,s,"], PAIRS),
        "1",
    ),
    "rohde schwarz": ("rohde-schwarz-csv", "in s,C1 in V,C2 in mV\n" + rows("{:.7E},0,{:.0f}", TIME, 1e3 * VOLTS), "2"),
    "hameg": ("rohde-schwarz-csv", "[s],CH1[V]\n" + PAIRS, "1"),
    "picoscope": (
        "picoscope-text",
        "Zeit;Kanal A;Kanal B\n(ns);(V);(mV)\n\n" + rows("{:.8f};1;{:.8f}", 1e9 * TIME, 1e3 * VOLTS).replace(".", ","),
        "B",
    ),
}

X_SERIES = (
    "AllTrace\nSwept SA\nA.20.01,N9020A\n526 B25 ,01\nSegment,0\nNumber of Points,121\nStart Frequency,2700000000\n"
    "Stop Frequency,2712000000\nAverage Type,Power(RMS)\nRBW,30000\nRBW Filter,Gaussian\nRBW Filter BW,3dB\n"
    "Trace Type,Clearwrite,Maxhold,Clearwrite\nDetector,Normal,Average,Normal\nTrace Math Offset,0,0,0\n"
    "Trace Name,Trace1,Trace2,Trace3\nX Axis Units,Hz\nY Axis Units,dBm\nDATA\n"
)
ROHDE_SCHWARZ = "Type;FSV-30;\nMode;ANALYZER;\nStart;2700000000;Hz\nStop;2712000000;Hz\nRBW;30000.000000;Hz\n"
SSA = "Machine Module,SSA3032X,1.2\nY Axis Unit,dBm\nNumber of Points,121\nRBW,30000.0,Manual\nMarker,1,2,3\n"
RSA = (
    "Spectrum,1/2/2020 3:04:05 PM\n[Global Parameters]\nReference Level,0,dBm\n,10000000,Hz\n[Parameters]\n"
    "Resolution Bandwidth,30000,Hz\n[Trace Parameters]\nTrace 1\nDetection,MinusPeak,\n[Trace Parameters]\nTrace 2\n"
    "Detection,PlusPeak,\n[Results]\n,Range,Freq\n1,C,2705000000,Hz,-20,dBm\n2,C,2701000000,Hz,-36,dBm\n[Traces]\n"
)
ANRITSU = (
    "<ANRITSU>\nMODEL=MS2720T\n# Begin SPA Setup\n# Begin TRACE A Setup\nUNITS=0.000000\nRBW=0.030000\n"
    "DETECTION=0.000000\nUI_DATA_POINTS=121.000000\n# Setup Done\nMKR_SPA_POINT0=5\n# Begin TRACE A Data\n"
)

# Each entry ends with the bandwidth and the detector that the header gives.
ANALYSERS = {
    "x series": ("keysight-x-csv", X_SERIES + rows("{:.0f},-1000,{:.2f},-1000", FREQUENCY, LEVEL), None, 3e4, "rms"),
    "fieldfox": (
        "fieldfox-csv",
        "! FILETYPE CSV\n! DATA Freq,SA Blank,SA Max Hold\n! FREQ UNIT MHz\n! DATA UNIT dBm\nBEGIN\n"
        + rows("{:.1f},0,{:.2f}", FREQUENCY / 1e6, LEVEL)
        + "END\n",
        None,
        None,
        None,
    ),
    "handheld": (
        "agilent-handheld-csv",
        (
            "File:,A.CSV\nSystem Parameter:,Default Unit:dBm/Hz/s\nStart Freq,2700000000,Stop Freq,2712000000\n"
            "VBW,1000.0,AUTO,RBW,30000.0,MAN\nVBW/RBW,1.00,AUTO\n\nMarker,Frequency(Hz),Amplitude\n1,2705000000,-20\n"
            "2,2706000000,-21\n\nTrace Data:(Unit:dBm)\nFrequency(Hz),Trace1(VIEW),Trace2(BLANK),\n"
            + rows("{:.1f},{:.2f},{:.2f},", FREQUENCY, LEVEL, LEVEL - 9)
        )
        .replace(",", "\0,")
        .replace("\n", "\0\n"),
        None,
        3e4,
        None,
    ),
    "esa": (
        "agilent-esa-csv",
        " 01/02/20   03:04:05,c:\\TRACE001.CSV\nTitle:  ,\nModel:  ,E4407B\nResolution Bandwidth:  ,30000,Hz\n"
        "Reference Level:  ,0.0e+00,dBm\nNum Points:  ,121\n\n\n,Trace 1,Trace 2\nHz,dBm,dBm\n"
        + rows("{:.0f},{:.2f},{:.5e}", FREQUENCY, LEVEL - 9, LEVEL),
        "2",
        3e4,
        None,
    ),
    "units in cells": (
        "agilent-esa-csv",
        "Model:,N9320B,\nResolution Bandwidth:,30,kHz\nNum Points:,121,\n ,,\nNo.,Frequency,Amplitude\n"
        + rows("{m},{:.6f}Hz,{:.9e}dBm", FREQUENCY, LEVEL),
        None,
        3e4,
        None,
    ),
    "rohde schwarz": (
        "rohde-schwarz-dat",
        ROHDE_SCHWARZ
        + "Trace 1:;;\nTrace Mode;BLANK;\nDetector;RMS;\nTrace 2:;;\nTrace Mode;MAX HOLD;\nDetector;AUTOPEAK;\n"
        + "x-Unit;Hz;\ny-Unit;dBm;\nValues;121;\n"
        + rows("{:.0f};{:.2f};{:.2f}", FREQUENCY, LEVEL, LEVEL - 9).replace(".", ","),
        None,
        3e4,
        "peak",
    ),
    "scope's spectrum": (
        "tektronix-csv",
        "Horizontal Units,Hz\nSample Interval,100000\nRecord Length,121\nVertical Units,dBm\nRBW,30000\n"
        "FREQUENCY,RF_NORMAL\n" + TRACE,
        None,
        3e4,
        None,
    ),
    "rohde schwarz handheld": (
        "analyser-text",
        "Name,Sweep,\nInstrument,FPH,\nCenter Frequency,2706000000,Hz\nSpan,12000000,Hz\nRBW,30000,Hz\n"
        "Trace Detector,Sample,\n\nFrequency [Hz],Magnitude [dBm],\n" + TRACE,
        None,
        3e4,
        "sample",
    ),
    "rsa": (
        "tektronix-rsa-csv",
        RSA
        + "".join(
            f"[Trace]\nTrace {n},,dBm,0,1\nNumberPoints,121\nXStart,2700000000,Hz\nXStop,2712000000,Hz\n"
            + rows("{:.2f},{:.0f}", LEVEL + 9 * (n - 2), FREQUENCY)
            for n in (1, 2)
        ),
        "2",
        3e4,
        "peak",
    ),
    "rsa without frequencies": (
        "tektronix-rsa-csv",
        RSA
        + "[Trace]\nTrace 2,,dBm,0,1\nNumberPoints,121\nXStart,2700000000,Hz\nXStop,2712000000,Hz\n"
        + rows("{:.2f}", LEVEL),
        None,
        3e4,
        "peak",
    ),
    "rsa emc": (
        "tektronix-rsa-csv",
        RSA + "[Trace]\nTrace 2 ,,dBm,0,1\nNumberPoints,121\nXUnits,Hz\n" + TRACE,
        None,
        3e4,
        "peak",
    ),
    "anritsu": (
        "anritsu-spa",
        ANRITSU + rows("P_{n}={:.6f} , {:.6f} MHz", LEVEL, FREQUENCY / 1e6) + "\n# Data Done\nMKR_SPA_POINT0=5\n",
        None,
        3e4,
        "peak",
    ),
    "anritsu csv": (
        "anritsu-spa",
        ANRITSU.replace("=", ",") + rows("P_{n}, {:.6f} , {:.6f} , MHz", LEVEL, FREQUENCY / 1e6) + "# Data Done\n",
        "A",
        3e4,
        "peak",
    ),
    "rigol": (
        "rigol-dsa-csv",
        "Trace2,\nFreq,,Amp,,\n" + rows("{:20.0f},Hz,{:20.2f}, dBm,", FREQUENCY, LEVEL),
        "2",
        None,
        None,
    ),
    "siglent": (
        "siglent-ssa-csv",
        SSA
        + "Trace Name,Trace A\nTrace Detector,Pos Peak\nTrace Data\n"
        + TRACE
        + "Trace Name,Trace B\nTrace Type,Blank\n",
        None,
        3e4,
        "peak",
    ),
    "siglent side by side": (
        "siglent-ssa-csv",
        SSA
        + "Trace Name,Trace A,Trace Name,Trace B,\nTrace Detector,Pos Peak,Trace Detector,Sample,\n"
        + "Trace Data,,Trace Data,\n"
        + rows("{0:.0f},{1:.2f},{0:.0f},{2:.2f},", FREQUENCY, LEVEL + 3, LEVEL),
        "B",
        3e4,
        "sample",
    ),
}
