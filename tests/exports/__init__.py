"""Small files in each maker's format, written from the formats' layouts, all of one waveform or one spectrum."""

import numpy as np

INTERVAL = 0.25e-9
TIME = -2e-9 + INTERVAL * np.arange(120)
# Whole millivolts, so that every format holds them exactly.
CODES = np.round(100 * np.sin(np.arange(120) / 5 + 1)).astype(int)
VOLTS = CODES / 1000
SAMPLES = np.exp(1j * np.arange(120) ** 2 / 100) * (1 + VOLTS)
FREQUENCY = 2.7e9 + 1e5 * np.arange(121)
LEVEL = np.round(-20 - 0.01 * (np.arange(121) - 50.0) ** 2, 2)


def rows(template, *columns):
    return "".join(
        template.format(*row, n=number, m=number + 1) + "\n" for number, row in enumerate(zip(*columns, strict=True))
    )


def save(folder, content, name="file.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name
