"""How often printed words say that a repeat is played: Play 3 times, 4x."""

import re

_COUNT_WORDS = (
    "three four five six seven eight nine ten",
    "drei vier fünf sechs sieben acht",
    "trois quatre cinq six sept huit",
    "tre quattro cinque sei sette otto",
    "tres cuatro cinco seis siete ocho",
)
_COUNTS = {word: count for words in _COUNT_WORDS for count, word in enumerate(words.split(), 3)}
_COUNT = rf"\d{{1,2}}|{'|'.join(_COUNTS)}"
_TIMES = r"[x×х](?:['’]?s)?|times|mal|fois|volte|veces|vezes|keer|razy|раза?|回"
_FILLER = r"play(?:ed)?|repeat(?:ed)?|rpt|rep|vamp|this|section|total|in all|spielen|wiederholen|jouer|ripetere|tocar"
_PLAYS = re.compile(
    rf"\W*(?:(?:{_FILLER})\W*)*(?:({_COUNT})[ -]?(?:{_TIMES})|[x×х] ?(\d{{1,2}}))(?:\W+(?:{_FILLER}|through))*\W*"
)


def plays_in(text: str) -> int | None:
    """None where the words say more, as `3x only` and `3rd time` do."""
    match = _PLAYS.fullmatch(text.lower().replace("thrice", "3 times"))
    if not match:
        return None
    count = match[1] or match[2]
    return _COUNTS.get(count) or int(count)
