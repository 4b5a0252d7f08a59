"""Which legacy encoding a text is in, when it is not UTF-8.

A table holds few words, too few for statistics alone. So an encoding that makes known headings wins.
"""

import re

from archcli.data.cells.date_patterns import month_named
from archcli.data.cells.headings import has_word
from archcli.data.cells.vocabulary import WORDS

# Of two that do equally well, the earlier is taken.
_ENCODINGS = ("cp1252", "gb18030", "cp1251", "cp932", "cp949", "cp950", "cp1254", "koi8_r", "euc_jp", "cp866")
_CYRILLIC = ("cp1251", "koi8_r", "cp866")
_ROLES = {role for roles in WORDS.values() for role in roles}
_LOOKED_AT, _MOST_WORDS = 2**16, 200
# West European text has its accented letters one or two at a time, and few other signs.
_NOT_WESTERN = rb"[\xc0-\xff]{3}|[\x81-\x83\x86-\x90\x98\x9b\x9d\xa4\xa6\xa8\xac\xaf\xb6\xb8\xbc-\xbe]"
_NOT_WESTERN += rb"|[\xa1-\xff][\xa1-\xad\xaf\xb1\xb4-\xb8\xbf]"
# A word in another script, or a unit after a number. West European text gives a lone letter among ASCII.
_FOREIGN_WORD = "(?<![A-Za-z])[А-я]{2}|[А-я]{3}|[\u3041-\ud7a3]{2}|[0-9][元円원万萬만亿億억]"


def _sample(raw: bytes) -> bytes:
    """Whole lines, from the first that is not ASCII."""
    first = re.search(rb"[\x80-\xff]", raw)
    start = max(raw.rfind(end, 0, first.start() if first else 0) for end in (b"\n", b"\r")) + 1
    lines = raw[start : start + _LOOKED_AT].splitlines()
    whole = lines[:-1] if len(lines) > 1 and len(raw) > start + _LOOKED_AT else lines
    return b"\n".join(line for line in whole if not line.isascii())


def _known_words(text: str) -> int:
    found = [word for word in dict.fromkeys(re.findall(r"[^\W\d_]+", text)) if not word.isascii()]
    return sum(bool(month_named(word)) or has_word(word, *_ROLES) for word in found[:_MOST_WORDS])


def _readings(sample: bytes) -> dict[str, str]:
    readings = {}
    for encoding in _ENCODINGS:
        try:
            readings[encoding] = sample.decode(encoding)
        except ValueError:
            continue
    return readings | {"utf-8": sample.decode("utf-8", "replace")}  # with a damaged byte


def _detected(sample: bytes, readings: dict[str, str]) -> str:
    from charset_normalizer import from_bytes

    # Four bytes of GB18030 may hold two digits, which a wrong guess would swallow.
    digits = len(re.findall(rb"[0-9]", sample))
    harmless = [name for name, text in readings.items() if len(re.findall("[0-9]", text)) == digits]
    # Russian in KOI8-R is also valid as half-width katakana, which few files use alone.
    harmless = [name for name in harmless if re.search("[^\0-\x7f\uff61-\uff9f]", readings[name])]
    letters = b" ".join(dict.fromkeys(re.findall(rb'[^\n\t,;"]*[\x80-\xff][^\n\t,;"]*', sample[:8000])))
    matches = from_bytes(letters, cp_isolation=harmless, preemptive_behaviour=False)
    ranked = (name for match in matches for name in harmless if name in match.could_be_from_charset)
    best = next(ranked, "cp1252")
    if best in _CYRILLIC:  # each makes Russian letters of the others, so the commonest letters decide
        rivals = [name for name in harmless if name in _CYRILLIC]
        return max(rivals, key=lambda name: len(re.findall("(?i)[оеаинсл]", readings[name])))
    return best


def legacy_encoding(raw: bytes) -> str:
    sample = _sample(raw)
    readings = _readings(sample)
    known = {encoding: _known_words(text) for encoding, text in readings.items()}
    best = max(known, key=known.__getitem__)
    if known[best]:
        return best
    if re.search(rb"[\xd0\xdd\xde\xf0\xfd\xfe]", sample) and has_word(
        raw[:2000].decode("cp1254", "replace"), "date", "price", language="Turkish"
    ):
        return "cp1254"  # it differs from cp1252 in these six letters
    if "cp1252" in readings and not re.search(_NOT_WESTERN, sample):
        return "cp1252"
    best = _detected(sample, readings)
    return best if "cp1252" not in readings or re.search(_FOREIGN_WORD, readings.get(best, "")) else "cp1252"
