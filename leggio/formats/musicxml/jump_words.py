"""What printed words say about the playing order: D.C., D.S., To Coda, Fine, and where those lead."""

import re
from typing import NamedTuple

from leggio.formats.musicxml.glyphs import CODA, SEGNO
from leggio.score.model import Jump, Sign

_ORDINALS = {
    1: "first|prima|erste[ns]?|première",
    2: "second|seconda|zweite[ns]?|deuxième",
    3: "third|terza|dritte[ns]?|troisième",
    4: "fourth|quarta|vierte[ns]?",
}
_ORDINAL = r"(\d{1,2}) ?(?:st|nd|rd|th|[.ªº°]|[a-z]?a\b|[a-z]?e\b|ème)?"
_PASS = rf"(?:(?:on|the|only|la|beim?|das) )*(?:{_ORDINAL} ?(?:time|x|volta|mal|fois|pass|verse)|x ?(\d))\b"
_LAST_PASS = r"(?:(?:on|the|only) )*(?:last|final|l'ultima|ultima|letzte[sn]?|dernière) (?:time|x|volta|mal|fois|verse)"
_WHEN = re.compile(rf"(?:{_PASS}|{_LAST_PASS})(?: (?:only|through|a?round))*")
_ENDING = re.compile(
    rf"{_ORDINAL} ?(?:end\b|ending|haus|casa|house)|(?:ending|haus|casa) (\d)|\bal (\d)(?:st|nd|rd|th)\W*$"
)
_NUMBER = r"(?: ?[(#]?(\d|iv|i{1,3})\b\)?)?"
_CODA = rf"(?:(double|doppia|2nd|1st|3rd) )?(?:({CODA}+) ?coda|coda ?({CODA}+)|coda|({CODA}+)){_NUMBER}"
_SEGNO = (
    rf"(?:(double|doppio|2nd|1st|3rd) )?(?:({SEGNO}+) ?segno|segno ?({SEGNO}+)|(segno segno)|segno|({SEGNO}+)){_NUMBER}"
)
_TO = r"(?:(?:go|jump|skip|cut|then|poi) )?(?:to|to the|al|alla|a la|à la|zur|zum|naar|till|na) ?"
_JUMP = re.compile(
    r"(?<![\w/])(?:(?P<capo>da ?capo|d\. ?c\b\.?|dc\b\.?|d c(?= al))"
    rf"|(?P<double>d\. ?s\. ?s\b\.?|dss\b|d\.d\.s\b\.?)|d\. ?[s{SEGNO}](?!\w)\.?|ds\b\.?|d s(?= al)"
    rf"|(?:dal|del|dall'|from the|back to|back to the) ?(?={_SEGNO}|sign\b))(?![/#])"
)
MOVEMENTS = (
    r"m[ei]nuet+o?|menuett|scherzo|allegr\w+|andant\w+|adagio|larg\w+|lento|moderato|presto|vivace|grave|rondo|rondeau"
    r"|finale|gavott\w*|bourr[ée]e|sarabande?|gigue|giga|courante|allemande|passepied|marcia|march|polonaise|aria"
    r"|valse|waltz|walzer|polka|sicilian\w*|romanz\w|tempo di \w+"
)
# What may stand beside D.C. or D.S. Other words make it a remark, someone's initials or a row of note names.
_AFTER_JUMP = re.compile(
    rf"\W*(?:$|\d|x ?\d|[{SEGNO}{CODA}]|(?:i+|iv|al|all[ae]|a la|ad|e|ed|et|poi|con|senza|sans|sino?|fino|ma|il|la|del"
    rf"|to|and|then|with|w|without|no|not?|take|play|repeat|until|till|bis|mit|ohne|und|dal|segno|sign|double|doppio"
    rf"|coda|fine|last|tutt[oi]|\w*mente|{MOVEMENTS})\b|al(?:fine|coda))"
)
_REMARK = re.compile(
    r"\b(?:on|at|after|before|in|for|during|the|beim?|im|nach|nel|au|no|senza|ohne|tacet|8va|washington)\W*$"
    r"|(?:^|\W)[a-h][#b]?[ .,-]+$"
)
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}


class PrintedSign(NamedTuple):
    sign: Sign
    name: str = ""  # the number of its segno or coda; the first has none
    passes: frozenset[int] = frozenset()
    jump: Jump = Jump()


def signs_in(text: str) -> list[PrintedSign]:
    text = text.lower()
    for number, spelt in _ORDINALS.items():
        text = re.sub(rf"\b(?:{spelt})\b", f"{number}{('st', 'nd', 'rd', 'th')[number - 1]}", text)
    text = re.sub(rf"(?<=[{SEGNO}{CODA}]) (?=[{SEGNO}{CODA}])", "", text)
    when = _WHEN.search(text)
    passes = frozenset(int(number) for number in when.groups() if number) if when else frozenset()
    if found := _JUMP.search(text):
        before, after = text[: found.start()], text[found.end() :]
        if not _REMARK.search(before) and _AFTER_JUMP.match(after):
            return [_jump(found, after)]
        text = re.sub(r"\(?\b(?:on|after)(?: the)? ?$", "", before) if not after.strip(" )") else ""
    bare = re.sub(rf"^[^\w{SEGNO}{CODA}]+|[^\w{SEGNO}{CODA}]+$", "", _WHEN.sub("", text))
    if coda := re.match(rf"(?:{CODA}+ ?)?{_TO}{_CODA}(?!\w)", bare):
        return [PrintedSign(Sign.TO_CODA, _name(coda), passes)]
    if re.fullmatch(r"(?:il )?fine|fin", bare):
        return [PrintedSign(Sign.FINE, passes=passes)]
    if coda := re.fullmatch(_CODA, bare):
        return [PrintedSign(Sign.TO_CODA if when else Sign.CODA, _name(coda), passes)]
    return [PrintedSign(Sign.SEGNO, _name(segno))] if (segno := re.fullmatch(_SEGNO, bare)) else []


def _jump(found: re.Match[str], after: str) -> PrintedSign:
    coda, ending = re.search(_CODA, after), _ENDING.search(after)
    jump = Jump(
        coda=_name(coda) if coda else None,
        ending=next(int(number) for number in ending.groups() if number) if ending else None,
        ends_at_fine=not coda and "fine" in after,
    )
    if found["capo"] and not re.match(rf"\W*dal ?{_SEGNO}", after):
        return PrintedSign(Sign.DA_CAPO, jump=jump)
    segno = re.match(rf"\W*(?:dal )?{_SEGNO}", after) or re.match(rf"{_NUMBER}(?! ?(?:x|times?)\b)", after)
    return PrintedSign(Sign.DAL_SEGNO, "2" if found["double"] else _name(segno) if segno else "", jump=jump)


def _name(sign: re.Match[str]) -> str:
    """Coda II, Coda 2, the double coda and two coda signs are all the same."""
    *kinds, number = sign.groups()
    for kind in filter(None, kinds):
        count = kind.count(SEGNO) + kind.count(CODA) or (int(kind[0]) if kind[0].isdigit() else 2)
        number = number or (str(count) if count > 1 else None)
    number = _ROMAN.get(number, number) if number else ""
    return "" if number == "1" else number
