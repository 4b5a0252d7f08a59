"""Small files of other programs, written from made-up numbers."""

import datetime
import io
import struct
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
from scipy.io import savemat

FILES = Path(__file__).with_name("files")
DAYS = ["2021-03-25", "2021-03-26", "2021-03-29", "2021-03-30", "2021-04-01"]  # as in files/make.R
R = [0.5, -1.25, np.nan, 2, 0.75]
ORDINALS = np.array([datetime.date.fromisoformat(day).toordinal() for day in DAYS], float)
DATENUMS, EVIEWS_DAYS = ORDINALS + 366, ORDINALS - 1
FREQUENCIES = {"annual": (0, 1), "quarterly": (1, 4), "monthly": (2, 12), "weekly": (3, 52)}
FREQUENCIES |= {"five": (4, 5), "seven": (5, 7), "undated": (6, 1), "hourly": (12, 24)}


def page(frequency, start=(2021, 3, 25), series=None, span=None, dated_by="", name="Page", width=8):
    """A function of its position in the workfile, and of whether another follows."""
    series = {"R": R, "RESID": [1.0] * 5} | (series or {})
    rows = len(R)
    structure = struct.pack("<hh2xiii", *FREQUENCIES[frequency], *start)

    def write(offset, is_last):
        records, data = b"", b""
        for key, values in series.items():
            values = np.nan_to_num(np.array(values, float), nan=1e-37).astype(f"<f{width}").tobytes()
            position = offset + 244 + 70 * len(series) + len(data)
            sizes = (22 + len(values), len(values), position)
            records += struct.pack("<6xiii4x32s8xh6x", *sizes, key.encode(), 44)
            data += struct.pack("<i18x", rows) + values
        if span:
            first, last = (datetime.date.fromisoformat(day).toordinal() - 1 for day in span)
            data += f"file.wf1\0{name}\0@ALL\0".encode() + struct.pack("<18xi58s", rows, structure)
            data += (dated_by and dated_by + "\0").encode() + struct.pack("<ddi", first, last + 0.9999, rows)
        records += struct.pack("<4xhi4xq", 4, len(data), offset + 244 + len(records))
        following = 0 if is_last else offset + 222 + len(records + data)
        header = struct.pack("<80si30xi4x", b"New MicroTSP Workfile", offset + 196, len(series) + 1)
        return (header + structure + struct.pack("<ii", rows, following)).ljust(222, b"\0") + records + data

    return write


def workfile(*pages):
    content = b""
    for write in pages:
        content += write(len(content), write is pages[-1])
    return content


def gdt(frequency, start, end, kind="time-series", labels=None, before="", after=""):
    """As gretl 2022 writes it."""
    marks = [f' label="{label}"' for label in labels] if labels else [""] * 5
    rows = "".join(f"<obs{mark}>{'NA' if y != y else y} </obs>\n" for mark, y in zip(marks, R))
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE gretldata SYSTEM "gretldata.dtd"{before}>\n\n'
        f'<gretldata version="1.4" frequency="{frequency}" startobs="{start}" endobs="{end}" type="{kind}">\n'
        f'<variables count="1">\n<variable name="r"\n/>\n</variables>\n<observations count="5">\n{rows}'
        f"</observations>\n{after}</gretldata>\n"
    ).encode()


def mat(variables, **options):
    savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


def matlab_object(name, kind):
    """A variable that stands for a table or a datetime, to follow the content of a .mat file."""

    def element(code, content):
        return struct.pack("<ii", code, len(content)) + content + b"\0" * (-len(content) % 8)

    texts = b"".join(element(1, text.encode()) for text in (name, "MCOS", kind))
    return element(14, element(6, struct.pack("<ii", 17, 0)) + texts + mat({"x": np.uint32([1])})[128:])


def sav(columns, **options):
    with tempfile.TemporaryDirectory() as folder:
        pyreadstat.write_sav(pd.DataFrame(columns), f"{folder}/data.sav", **options)
        return Path(folder, "data.sav").read_bytes()
