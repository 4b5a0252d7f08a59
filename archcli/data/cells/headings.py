"""How headings are compared, and what they announce: dates, prices or returns."""

import re
from collections.abc import Callable, Sequence
from functools import cache

from archcli.data.cells.vocabulary import WORDS
from archcli.data.phrases import words

VAGUE_DATE_NAMES = words("time day week month quarter period")  # these may as well count the rows
_BLOOMBERG_TICKER = r"(?i)^.+? (?:equity|index|curncy|comdty|govt|corp|mtge|muni|pfd)\b"
_RETURN_INDEX = "returnindex|(?:tot|total|net|gross)ret(?:urn)?(?:ind|idx)"
_ELISION = r"(?i)\b[ld]['\u2019]"  # the l and d of French are no log and no difference
_UNSPACED = "\u1100"  # from here on lie the scripts that put no spaces between words


def squeezed(name: str) -> str:
    """`Adj. Close` and `adj_close` are one name."""
    return "".join(filter(str.isalnum, name.casefold()))


def folded(name: str) -> str:
    """Squeezed, and without accents: `Último` and `ULTIMO` are one word."""
    if name.isascii():
        return squeezed(name)
    from unicodedata import normalize

    # Korean syllables come apart with the accents, and are put together again.
    return normalize("NFC", squeezed(normalize("NFKD", name))).replace("\u0131", "i")


@cache
def _words(role: str, language: str = "") -> frozenset[str]:
    lists = (roles.get(role, "") for name, roles in WORDS.items() if language in ("", name))
    return frozenset(map(folded, " ".join(lists).split()))


def is_word(name: str, *roles: str) -> bool:
    """Whether the whole name is a word with one of these roles."""
    word = folded(name)
    return any(word in _words(role) for role in roles)


def _parts(name: str) -> list[str]:
    return [folded(part) for part in re.findall(r"[^\W_]+", re.sub(_ELISION, " ", name))]


def has_word(name: str, *roles: str, language: str = "") -> bool:
    parts = _parts(name)
    known = frozenset().union(*(_words(role, language) for role in roles))
    if not known.isdisjoint(parts):
        return True
    unspaced = [part for part in parts if max(part, default="") >= _UNSPACED]
    return any(word in part for part in unspaced for word in known if len(word) > 1 and word >= _UNSPACED)


def is_sure_date_name(name: str) -> bool:
    return is_word(name, "date")


def is_date_name(name: str) -> bool:
    word = squeezed(name)
    if word in VAGUE_DATE_NAMES or is_word(name, "date", "stamp"):
        return True
    return word.startswith(("date", "timestamp", "日期")) or word.endswith(("date", "timestamp", "日期"))


def is_bloomberg_ticker(name: str) -> bool:
    return bool(re.fullmatch(_BLOOMBERG_TICKER, name))


def _field(name: str) -> str:
    """In `VOD LN Equity PX_LAST`, LN is no logarithm."""
    return re.sub(_BLOOMBERG_TICKER + "(?= (?:px_|last))", "", name) if " " in name else name


def names_a_part_of(name: str, other: str) -> bool:
    """Whether they share a word, as `NDX date` and `NDX close` do."""
    return not set(_parts(name)).isdisjoint(_parts(other))


def is_return_name(name: str) -> bool:
    """Beyond doubt. In most other languages, the word for a return also means a yield."""
    if is_word(name, "return", "only return"):
        return True
    return has_word(name, "return") and not re.search(_RETURN_INDEX, squeezed(name))


def is_price_name(name: str) -> bool:
    name = _field(name)
    if is_word(name, "close", "price", "only adjusted", "only close", "only price", "last"):
        return "%" not in name
    priced = has_word(name, "close", "price", language="English") or _parts(name)[-2:] == ["px", "last"]
    priced = priced or name.casefold().endswith(".adjusted")  # as quantmod has it
    priced = priced or (has_word(name, "close", "price") and not has_word(name, "short change"))
    return priced and not has_word(name, "change", "return", "return or yield") and "%" not in name


def _is_todays(name: str) -> bool:
    return is_price_name(name) and not has_word(name, "previous")


def _ends_with(name: str, role: str) -> bool:
    """Or has the word anywhere, where the script has no spaces."""
    return has_word(name if max(name, default="") >= _UNSPACED else "".join(_parts(name)[-1:]), role)


def _is_close(name: str) -> bool:
    if is_word(name, "close", "only close") or (_is_todays(name) and _ends_with(name, "close")):
        return True
    return _parts(name)[-2:] in (["px", "last"], ["last", "price"]) and not is_word(name, "last")


_RETURNS: tuple[Callable[[str], bool], ...] = (
    lambda name: is_word(name, "return", "only return") or squeezed(name) in ("rendite", "rendement"),
    is_return_name,
)
_PRICES: tuple[Callable[[str], bool], ...] = (
    lambda name: is_word(name, "only adjusted") or (_is_todays(name) and _ends_with(name, "adjusted")),
    lambda name: _is_close(name) or is_word(name, "last"),
    lambda name: is_word(name, "price", "only price"),
    lambda name: _is_todays(name) and has_word(name, "close"),
)


def likeliest_series(names: Sequence[str], price_first: bool = False) -> int | None:
    """The return, else the adjusted close, the close or the price; None if two are as likely."""
    if len(names) == 1:
        return 0
    usual = (*_PRICES, *_RETURNS) if price_first else (*_RETURNS, *_PRICES)
    for fits in (*usual, lambda name: is_word(name, "return or yield")):
        found = [i for i, name in enumerate(names) if fits(name)]
        if any(is_word(names[i], "close", "only close") for i in found):
            found = [i for i in found if not is_word(names[i], "last")]  # the last trade need not close
        if found:
            return found[0] if len(found) == 1 else None
    return None
