"""Fonts for the letters that matplotlib's own lacks, such as those of a Chinese name."""

from contextlib import suppress

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_USUAL = "DejaVu Sans"


def _lacking(letters: set[str], font: FT2Font) -> set[str]:
    return {letter for letter in letters if not font.get_char_index(ord(letter))}


def families_for(text: str) -> tuple[list[str], str]:
    """The families to try in turn, and the letters that no installed font has."""
    families = [_USUAL]
    lacking = _lacking(set(text) - {"\n"}, font_manager.get_font(font_manager.findfont(_USUAL)))
    # Not from matplotlib's list, which misses every font that was installed after it was first made.
    for path in sorted(font_manager.findSystemFonts()) if lacking else ():
        with suppress(OSError, RuntimeError, ValueError):  # a damaged font, or one of bitmaps
            font = FT2Font(path)
            is_boxes = font.family_name.replace(" ", "").lstrip(".").startswith("LastResort")
            if (rest := _lacking(lacking, font)) != lacking and not is_boxes:
                if all(known.fname != path for known in font_manager.fontManager.ttflist):
                    font_manager.fontManager.addfont(path)
                families, lacking = [*families, font.family_name], rest
        if not lacking:
            break
    return families, "".join(dict.fromkeys(letter for letter in text if letter in lacking))
