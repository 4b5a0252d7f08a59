"""SPSS files (.sav and .zsav), through pyreadstat."""

import io
import re

import numpy as np
import pyreadstat

from archcli.data.readers.programs.datasets import Dataset, Variable, check_size, moments, times_of_day

_SECONDS_TO_1970 = 12_219_379_200  # SPSS counts from 14 October 1582
_DATE_FORMATS = r"[AEJS]?DATE|QYR|MOYR|WKYR|YMDHMS"


def _variable(name: str, cells: list, form: str, labels: dict) -> Variable:
    if any(isinstance(cell, str) for cell in cells):
        return Variable(name, np.array([cell or "" for cell in cells], str))
    values = np.array(cells, float)
    if re.match(_DATE_FORMATS, form):
        return Variable(name, moments(values - _SECONDS_TO_1970))
    if form.startswith("TIME"):
        return Variable(name, times_of_day(values))
    if not labels:
        return Variable(name, values)
    texts = [labels.get(value, "" if value != value else f"{value:.15g}") for value in values.tolist()]
    return Variable(name, values, np.array(texts, str))


def datasets(raw: bytes) -> list[Dataset]:
    about = pyreadstat.read_sav(io.BytesIO(raw), metadataonly=True, output_format="dict")[1]
    if (about.number_rows or 0) > 1000 * len(raw):
        raise ValueError("it claims more rows than it can hold")
    check_size(about.number_rows or 0, about.number_columns or 0)
    columns, about = pyreadstat.read_sav(
        io.BytesIO(raw), output_format="dict", disable_datetime_conversion=True
    )
    forms, labels = about.original_variable_types, about.variable_value_labels
    variables = [
        _variable(str(name), list(cells), forms.get(name) or "", labels.get(name, {}))
        for name, cells in columns.items()
    ]
    return [Dataset("", variables)]
