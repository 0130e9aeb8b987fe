"""How many pieces a price is for: ``per 100``, ``/50 pcs``, ``100本あたり``."""

from __future__ import annotations

import re
from decimal import Decimal

from partlib.importing.cells.amounts import PIECE

_WORDS = {"hundred": 100, "thousand": 1000, "dozen": 12, "百": 100, "千": 1000}
_YEAR = r"(?:19[5-9]\d|20(?!00)\d\d)(?!\d)"
_COUNT = rf"[1-9]\d{{0,2}}(?:[,. ']\d{{3}})+|(?!{_YEAR})[1-9]\d{{0,6}}|{'|'.join(_WORDS)}"
PACK = r"(?:box|pack(?:age|et|ung)?|pkg|paket|vpe|bag|beutel|[ck]arton|case|set|lot)"
PACK_JA = r"(?:[箱袋]|ケース|カートン|パック)"
_BY = r"(?:(?<![\d/])/|(?<!as )\b(?:per|pro|je)[\s:]|\bper(?=\d))\s*"
# A count is one of pieces only if no other unit follows it, as in "per 100 kg".
_END = r"(?=\s*(?:$|[();、。]|[.,](?!\d))|\s+(?:in|net|ex|(?:ex|in)cl\w*|without)\b)"
PER = re.compile(
    rf"{_BY}(?:{PACK} of )?({_COUNT})\s*{PIECE}?{_END}"
    rf"|(?<![\d,.])({_COUNT})\s*{PIECE}(?:あたり|当た?り|につき|(?=単価|価格))",
    re.IGNORECASE,
)
_CELL = re.compile(
    rf"(?:{_BY})?(?:{PACK} of )?(?:({_COUNT})\s*)?(?:{PIECE}(?:入り?)?)?", re.IGNORECASE
)
_EACH = re.compile(rf"(?:{_BY})?1?\s*{PIECE}(?:あたり|当た?り)?", re.IGNORECASE)

_PRICE = r"prices?|preise?|価格|単価|定価|値段"
_MONEY = r"(?-i:[A-Z]{3})|[€$£¥]|[百千万]?円"
_LEAD = re.compile(
    rf"\W*|(?:.*[.,;、。(])?\W*(?:\w+ )?(?:{_PRICE})"
    rf"(?:\W|list|are|is|sind|shown|quoted|given|net|in|euros?|yen|dollars|表|は|{_MONEY})*"
    rf"|\W*(?:単位|units?)?\W*(?:{_MONEY})\s*",
    re.IGNORECASE,
)
_OTHER_BASIS = re.compile(
    rf"{_BY}(?:(?!1(?![\d,.]))(?:{_COUNT})(?![/\d]|\.\d)|(?:{PACK}|kg|lb|m|met(?:er|re)|gross|C)\b|1?{PACK_JA})"
    rf"|{PACK} of \d|\b{PACK} price\b|kg(?:あたり|当た?り|単価)"
    rf"|{PACK_JA}(?:あたり|当た?り|につき|(?:分?の|[\d(][^。、]{{0,9}}の)?(?:単価|価格|値段))"
    r"|\b(?:hundreds|thousands|millions|cents|pence)\b|\b[x×] ?1,?000\b|\bk(?:EUR|USD|JPY)\b"
    r"|(?<![\d,])[百千万]+円",
    re.IGNORECASE,
)


def count_of(match: re.Match[str]) -> Decimal:
    """Return the number of pieces in a match of ``PER``."""
    word = next((group for group in match.groups() if group), "1").lower()
    return Decimal(_WORDS.get(word) or re.sub(r"\D", "", word))


def pieces(text: str) -> Decimal | None:
    """Read a cell such as ``100``, ``per 100 pcs`` or ``each``. A ``box`` is no known number."""
    # A program that keeps counts as reals writes 100.0.
    text = re.sub(r"^(\d+)[.,]00?$", r"\1", text)
    match = _CELL.fullmatch(text) or PER.fullmatch(text)
    return count_of(match) if match else None


def is_each(text: str) -> bool:
    return bool(_EACH.fullmatch(text))


def ends_in_each(cell: str) -> bool:
    """Say whether a price's own cell says that it is for one piece: ``$0.12 each``."""
    return bool(re.search(rf"(?i){PIECE}$", cell))


def stated_count(note: str) -> Decimal | None:
    """Read "Prices per 100", but not "Plating adds to the price 5 per 100"."""
    match = PER.search(note)
    return count_of(match) if match and _LEAD.fullmatch(note[: match.start()]) else None


def speaks_of_price(note: str) -> bool:
    return bool(re.search(rf"{_PRICE}|^\W*(?:単位|(?:{_MONEY})\s*/)", note, re.IGNORECASE))


def hints_at_basis(text: str) -> bool:
    """Say whether text may mean that a price is not for one piece, or not in whole units."""
    match = PER.search(text)
    return bool(_OTHER_BASIS.search(text) or (match and count_of(match) != 1))
