"""A PDS3 radargram laid out as SHARAD's are."""

import numpy as np


def power_image(rows, columns):
    """(row, column): a dipping echo over a floor of noise."""
    row, column = np.ogrid[:rows, :columns]
    noise = np.random.default_rng(0).exponential(1e-3, (rows, columns))
    return (np.exp(-(((row - rows * 0.6 - column / 8) / 3) ** 2)) + noise).astype("<f4")


def write_track(folder, rows=200, columns=60):
    """The label, the image and the geometry table."""
    label, image, table = (folder / f"s_1_{end}" for end in ("rgram.lbl", "rgram.img", "geom.tab"))
    label.write_text(
        f'PDS_VERSION_ID = PDS3\nRECORD_BYTES = {4 * columns}\n^IMAGE = "S_1_RGRAM.IMG"\n'
        'DATA_SET_ID = "MRO-M-SHARAD-5-RADARGRAM-V2.0"\n/* LINES = 1 */\nOBJECT = IMAGE\n'
        f"  LINES = {rows}\n  LINE_SAMPLES = {columns}\n  SAMPLE_TYPE = PC_REAL\n  SAMPLE_BITS = 32\n"
        "END_OBJECT = IMAGE\nEND\n"
    )
    power_image(rows, columns).tofile(image)
    table.write_text(
        "".join(
            f"{n + 1:5},2010-01-01T00:00:{n * 0.15:06.3f},{80 + n / 128:8.4f}, 10.0000,3378.000,"
            f"{3678 + n / 1000:8.3f},  1.0000,3400.0000, 90.00, 0.100\n"
            for n in range(columns)
        )
    )
    return label, image, table
