"""The ways in which one date is written."""

import re
from functools import cache

_SPELLINGS = (
    "january januar janvier janv enero ene gennaio gen janeiro januari jänner jän ocak oca январь января янв",
    "february februar février févr fév febrero febbraio fevereiro fev februari şubat şub "
    "февраль февраля фев февр",
    "march märz mär mrz mars marzo março maart mrt mart март марта мар",
    "april avril avr abril abr aprile nisan nis апрель апреля апр",
    "may mai mayo maggio mag maio mei mayıs mayis май мая",
    "june juni juin junio giugno giu junho haziran haz июнь июня июн",
    "july juli juillet juil julio luglio lug julho temmuz tem июль июля июл",
    "august août agosto ago aoû augustus ağustos ağu август августа авг",
    "september sept septembre septiembre settembre set setembro eylül eyl сентябрь сентября сен сент",
    "october oktober okt octobre octubre ottobre ott outubro out ekim eki октябрь октября окт",
    "november novembre noviembre novembro kasım kasim kas ноябрь ноября ноя нояб",
    "december dezember dez décembre déc diciembre dic dicembre dezembro aralık aralik ara "
    "декабрь декабря дек",
)
MONTH_NAMES = tuple(names.split()[0] for names in _SPELLINGS)  # in English
MONTHS = {word: i for i, names in enumerate(_SPELLINGS, 1) for word in (*names.split(), names[:3])}
# The year before the first, of the Republic of China and of Japan's eras.
ERAS = {"": 1911, "民國": 1911, "s": 1925, "昭和": 1925, "h": 1988, "平成": 1988, "r": 2018, "令和": 2018}

_YEAR, _NAME = r"(?P<year>\d{4})", r"(?P<name>[^\W\d_]{3,10})\.?"
_ANY_YEAR, _DAY, _MONTH = r"'?(?P<year>\d{4}|\d\d)", r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>\d\d?)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_TIME = (
    r"(?:(?:t|,? +|[_:])(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,6})\d*)?)?"
    r" ?(?P<half>[ap]m)? ?(?:z|[a-z]{1,3}t|utc)? ?(?:(?P<sign>[-+])(?P<zone>\d\d):?(?P<zone_minute>\d\d)?)?)?"
)
_DAY_NAME = r"(?: ?\(\w{1,3}\)| ?星期\w| \w요일)?"  # after the date, in East Asia
_UNTIL = r" ?(?:/|-|--|~|\u2013|to) ?"  # a week is dated by its last day
_FORMS = (
    rf"{_YEAR}[-/.] ?{_MONTH}[-/.] ?{_DAY}\.?{_TIME}",
    rf"{_WEEKDAY}(?P<one>\d\d?)(?P<mark>[-/.]) ?(?P<two>\d\d?)[-/.] ?{_ANY_YEAR}{_TIME}",
    rf"{_WEEKDAY}{_DAY}[-/. ]*(?:de )?{_NAME}[-/, ]*(?:de )?{_ANY_YEAR}(?: ?г\.?)?{_TIME}",
    rf"{_WEEKDAY}{_NAME}[-/ ]*{_DAY}[-/, ]+{_ANY_YEAR}{_TIME}",
    rf"{_YEAR}[-/ ]?{_NAME}(?:[-/ ]?{_DAY}{_TIME})?",
    rf"{_NAME}[-/, ]*{_ANY_YEAR}",
    rf"{_YEAR}(?:[-/:]|[- ]?m){_MONTH}",
    rf"{_MONTH}[-/]{_YEAR}",
    rf"{_YEAR}[-/:. ]?q(?P<quarter>\d)",
    rf"[qt](?P<quarter>\d)[-/ ]?{_YEAR}",
    rf"{_YEAR}[- ]?w(?P<week>\d\d?)(?:-(?P<weekday>[1-7]))?",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?=.*:){_TIME}",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)[t ](?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)?z?",
)
# Each pattern takes a millisecond to compile, so these wait for a cell that could be one of them.
_RARE_FORMS = (
    rf"{_YEAR} ?[年년] ?{_MONTH} ?[月월](?: ?{_DAY} ?[日일]{_DAY_NAME})?{_TIME}",
    rf"{_YEAR}[-/.] ?{_MONTH}[-/.] ?{_DAY}\.?{_DAY_NAME}{_TIME}",
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?{_UNTIL}{_YEAR}[-/.]{_MONTH}[-/.]{_DAY}",
    rf"\d\d?[-/.]\d\d?[-/.]\d{{2,4}}{_UNTIL}(?P<one>\d\d?)(?P<mark>[-/.])(?P<two>\d\d?)[-/.]{_ANY_YEAR}",
    rf"(?P<quarter>\d) ?(?:[qt]|кв\.?)[-/ ]?{_YEAR}",
    rf"{_YEAR}(?:[- ]?t| ?[年년] ?第?(?=\d ?[季四분]))(?P<quarter>\d) ?(?:季度?|四半期|분기)?",
    rf"{_YEAR} ?[年년] ?第?(?P<week>\d\d?) ?[周週주]",
    rf"(?P<era>[shr]|昭和|平成|令和|民國)(?P<reign>\d{{1,3}})[./年]{_MONTH}[./月]{_DAY}日?",
    r"(?P<reign>1[0-4]\d)[/年](?P<month>\d\d)[/月](?P<day>\d\d)日?",
)


@cache
def _compiled(form: str) -> re.Pattern[str]:
    return re.compile(form, re.IGNORECASE)


def month_named(word: str) -> int | None:
    return MONTHS.get(word.replace("\u0130", "i").lower().rstrip("."))


def match_date(cell: str) -> re.Match[str] | None:
    """For dates that cannot be taken for numbers."""
    if len(cell) < 5 or len(cell) > 60 or not any(map(str.isdigit, cell)):
        return None
    if cell.removeprefix("-").replace(".", "", 1).isdigit() or any(d.isdigit() and d > "9" for d in cell):
        return None
    could_be_rare = not cell.isascii() or re.search(r"\d[-/.] ?\d+[-/.]|\d[- ]?[qtQT]", cell)
    for form in _FORMS + _RARE_FORMS if could_be_rare else _FORMS:
        if match := _compiled(form).fullmatch(cell):
            name = match.groupdict().get("name")
            if name is None or month_named(name):
                return match
    return None


def is_time(cell: str) -> bool:
    return ":" in cell and bool(_compiled(r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)?").fullmatch(cell))
