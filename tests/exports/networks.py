"""One S21 as network analysers and field solvers export it. Each entry is the format's name and the file."""

import numpy as np

from . import rows

HERTZ = 1e9 + 5e7 * np.arange(21)
GIGAHERTZ = HERTZ / 1e9
S21 = 0.02 * GIGAHERTZ * np.exp(-2j * np.pi * HERTZ * 3.3e-9)
LINEAR, DECIBELS, DEGREES = abs(S21), 20 * np.log10(abs(S21)), np.angle(S21, deg=True)


def columns(*values, between=","):
    return rows(between.join(["{:.9e}"] * len(values)), *values)


def cst(heading, values):
    return f'#Parameters = {{w=1.5}}\n#"Frequency / GHz"\t"{heading}"\n#------\n' + columns(
        GIGAHERTZ, values, between="\t"
    )


def cst_spaced(heading, values):
    return f"   Frequency / GHz      {heading}\n-----------\n" + columns(GIGAHERTZ, values, between="      ") + "\n"


def block(*values):
    return f"BEGIN\n{columns(*values)}END\n"


FIELDFOX = "! FILETYPE CSV\n! DATA Freq,{}\n! FREQ UNIT Hz\n! XDATA UNIT Real\n! YDATA UNIT Imaginary\n"
ENA = '"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data\n'
VNA_MASTER = "! Anritsu VNA Master: ,Model: MS2026C\n! # POINTS: ,21,21,21\n! S-PARAMETER,S11,S21,S21\n"
SIGLENT = "Trace Name,Trace {}\nMeas Type,S21\nFormat,{}\n\nTrace Data\nFrequency,Formatted Data\n"
POINT_DATA = "Parameter Name,Setting,\nResolution:,21,\nModel:,MS2026C,\nPoint Data,,\n"
CITIFILE = "CITIFILE A.01.01\n!Keysight Technologies: N5230C\nNAME CH1_DATA\nVAR Freq MAG 21\n"
FREQUENCIES = f"VAR_LIST_BEGIN\n{columns(HERTZ)}VAR_LIST_END\n"

NETWORKS = {
    "cst": ("cst-text", cst("S2,1 (3) [Magnitude / dB]", DECIBELS) + cst("S2,1 (3) [Phase / degree]", DEGREES)),
    "cst linear": ("cst-text", cst("S2,1 [Magnitude]", LINEAR) + cst("S2,1 [Phase in Degrees]", DEGREES)),
    "cst spaced": ("cst-text", cst_spaced("S2,1/abs,dB", DECIBELS) + cst_spaced("S2,1/arg,degrees", DEGREES)),
    "cst spaced with modes": (
        "cst-text",
        cst_spaced("S2(1),1(1)/abs,dB", DECIBELS) + cst_spaced("S2(1),1(1)/arg,degrees", DEGREES),
    ),
    "cst with a variable": (
        "cst-text",
        cst("S2,1 (w=1.5) [Magnitude]", LINEAR) + cst("S2,1 (w=1.5) [Phase in Degrees]", DEGREES),
    ),
    "cst floquet": ("cst-text", cst("SZmax(1),Zmin(1) [Re]", S21.real) + cst("SZmax(1),Zmin(1) [Im]", S21.imag)),
    "cst copy": ("cst-text", cst("S2,1_1 [Real Part]", S21.real) + cst("S2,1_1 [Imaginary Part]", S21.imag)),
    "cst complex": (
        "cst-text",
        '#"Frequency / GHz"\t"S2(1),1(1) [Re]"\t"S2(1),1(1) [Im]"\t"Ref.Imp. [Re]"\t"Ref.Imp. [Im]"\n#------\n'
        + columns(GIGAHERTZ, S21.real, S21.imag, 50 + 0 * HERTZ, 0 * HERTZ, between="\t"),
    ),
    "hfss": (
        "hfss-csv",
        '"Freq [GHz]","mag(S(2,1)) []","ang_deg(S(2,1)) [deg]"\n' + columns(GIGAHERTZ, LINEAR, DEGREES),
    ),
    "hfss with variables": (
        "hfss-csv",
        '"gap [mm]","Freq [MHz]","dB(S(Port2:1,Port1:1)) [] - w=\'2mm\'",'
        "\"cang_rad(S(Port2:1,Port1:1)) [rad] - w='2mm'\"\n"
        + columns(3 + 0 * HERTZ, HERTZ / 1e6, DECIBELS, np.unwrap(np.angle(S21))),
    ),
    "hfss terminals": (
        "hfss-csv",
        '"Freq [GHz]","re(St(horn_T1,feed_T1)) []","im(St(horn_T1,feed_T1)) []"\n'
        + columns(GIGAHERTZ, S21.real, S21.imag),
    ),
    "hfss conductors": (
        "hfss-csv",
        '"F [GHz]","re(St(Box7_T1,Box5_T1)) []","im(St(Box7_T1,Box5_T1)) []"\n'
        + columns(GIGAHERTZ, S21.real, S21.imag),
    ),
    "siglent": (
        "siglent-sva-csv",
        SIGLENT.format("A", "Log Mag")
        + columns(HERTZ, DECIBELS)
        + SIGLENT.format("B", "Phase")
        + columns(HERTZ, DEGREES),
    ),
    "anritsu point data": (
        "anritsu-point-csv",
        POINT_DATA + "Frequency(MHz),Real S21,Imag S21\n" + columns(HERTZ / 1e6, S21.real, S21.imag),
    ),
    "fieldfox": ("fieldfox-csv", FIELDFOX.format("S21") + block(HERTZ, S21.real, S21.imag)),
    "fieldfox of two": (
        "fieldfox-csv",
        FIELDFOX.format("S11,S21") + block(HERTZ, LINEAR, 0 * HERTZ, S21.real, S21.imag),
    ),
    "pna formatted": (
        "keysight-network-csv",
        "!CSV A.01.01\n\nBEGIN CH1_DATA\nFreq(Hz),S21 Lin Mag(U),S21 Phase(°),S11 SWR(U)\n"
        + columns(HERTZ, LINEAR, DEGREES, 1 + LINEAR)
        + "END\n",
    ),
    "vna master": (
        "anritsu-vna-csv",
        VNA_MASTER
        + "PNT,TR1.FREQ.GHZ,TR1.LOG MAG.dB,TR2.FREQ.GHZ,TR2.LOG MAG.dB,TR3.FREQ.GHZ,TR3.PHASE.deg\n"
        + rows("{m},{0:.2f},-12.5,{0:.2f},{1:.9e},{0:.2f},{2:.9e}", GIGAHERTZ, DECIBELS, DEGREES),
    ),
    "vectorstar": (
        "anritsu-vna-csv",
        "MS4644B\n!PARAMETER:,S21\nPNT,FREQ1.GHZ,LOGMAG1,PHASE1.DEG\n"
        + rows("{m},{:.2f},{:.9e},{:.9e}", GIGAHERTZ, DECIBELS, DEGREES),
    ),
    "zva": ("rohde-schwarz-vna-csv", "freq;reTrc1_S21;imTrc1_S21;\n" + columns(HERTZ, S21.real, S21.imag, between=";")),
    "znb with a memory": (
        "rohde-schwarz-vna-csv",
        "freq[Hz];db:Mem2[Trc1]_S21;ang:Mem2[Trc1]_S21;db:Trc1_S21;ang:Trc1_S21;\n"
        + columns(HERTZ, DECIBELS - 3, DEGREES, DECIBELS, DEGREES, between=";"),
    ),
    "typed": ("delimited-text", "f (GHz),|S21|,phase (deg)\n" + columns(GIGAHERTZ, LINEAR, DEGREES)),
    "typed in words": (
        "delimited-text",
        "frequency_hz,s21_imag,s21_real\n" + columns(HERTZ, S21.imag, S21.real),
    ),
    "citifile": (
        "citifile",
        CITIFILE
        + "DATA S[1,1] RI\nDATA S[2,1] RI\n"
        + FREQUENCIES
        + block(LINEAR, 0 * HERTZ)
        + block(S21.real, S21.imag),
    ),
    "citifile with a bare end": (
        "citifile",
        CITIFILE + "DATA S[2,1] RI\n" + FREQUENCIES.replace("VAR_LIST_END", "END") + block(S21.real, S21.imag),
    ),
    "citifile in segments": (
        "citifile",
        CITIFILE
        + "DATA S[2,1] DBANGLE\nSEG_LIST_BEGIN\nSEG 1E9 1.5E9 11\nSEG 1.55E9 2E9 10\nSEG_LIST_END\n"
        + block(DECIBELS, DEGREES),
    ),
    "touchstone": (
        "touchstone",
        "# GHz S MA R 50 50\n"
        + rows("{:.2f} 0.1 0 {:.9e} {:.9e} 0.2 0 0.3 0", GIGAHERTZ, LINEAR, DEGREES)
        + "2 1.5 0.3 40 0.2\n",
    ),
}
