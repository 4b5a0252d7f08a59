"""One date as a user types it: `2015` is the whole year, `2015-03-02` the whole day."""

import numpy as np

from archcli.data.cells.date_formats import dates_from_numbers, numeric_form
from archcli.data.cells.date_patterns import match_date
from archcli.data.cells.dates import parse_dates
from archcli.data.cells.numerals import BadCell
from archcli.data.phrases import shown
from archcli.errors import InputError

_UNITS = {"yyyy": "Y", "yyyymm": "M", "yyyymmdd": "D"}


def period(text: str) -> tuple[np.datetime64, np.datetime64] | None:
    """Its start and the moment after its end; None if the text is no date."""
    text = text.strip()
    length = 1
    if text.isascii() and text.isdigit() and len(text) <= 8:
        number = np.array([float(text)])
        if not (form := numeric_form(number, tuple(_UNITS))):
            return None
        start, unit = dates_from_numbers(number, form).values[0], _UNITS[form]
    elif match := match_date(text):
        try:
            start = parse_dates(np.array([text.encode()])).values[0]
        except BadCell:
            return None
        found = {name for name, value in match.groupdict().items() if value}
        unit = "us" if "hour" in found else "D" if found & {"day", "one", "week"} else "M"
        length = 3 if "quarter" in found else 7 if "week" in found and "weekday" not in found else 1
    else:
        return None
    start = start.astype(f"M8[{unit}]")
    return start.astype("M8[us]"), (start + length).astype("M8[us]")


def required_period(text: str, what: str) -> tuple[np.datetime64, np.datetime64]:
    if (found := period(text)) is None:
        raise InputError(f"{what} is {shown(text)}, which is not one clear date. Write it like 2015-03-02.")
    return found
