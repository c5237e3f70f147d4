"""Lines of plain text that state facts about a song: `Key: G`, `Capo on the 2nd fret`, `Flow: V1 C`."""

import re

_NAMES = {
    "title": "title|song|titre|titel|título|titolo",
    "artist": "artist|author|composer",
    "key": "key|tonart|tonalité|tonalidad|tonalità|tonacja|tónina|toonsoort|тональность",
    "tempo": "tempo|bpm",
    "time": "time signature|time",
    "flow": "flow",
}
_ANY_NAME = "|".join(_NAMES.values())
_FIELD = re.compile(
    rf"({_ANY_NAME})\s*[:：]\s*(.+?)(?=(?:\s{{2,}}|\t)\w+\s*[:：]|[\s,;|/]+(?:(?:{_ANY_NAME})\s*[:：]|\(?capo\b)|$)",
    re.IGNORECASE,
)
_KEY = r"\[?((?:[A-H]|Do|Re|Ré|Mi|Fa|Sol|La|Si)[#b♯♭]?(?: ?(?i:minor|major|min|maj|m))?)\]?"
# These labels are ordinary words too, so they count only with a key after them.
_LOOSE_KEY = re.compile(
    rf"(?i:(?:(?:in )?(?:the )?key of|(?:original |song )?key|tom|tono?)\s*[-=:：]?\s*){_KEY}(?:\s*\(.*\)?)?"
    r"(?=$|[\s,;]+(?i:capo|\w+:))"
)
_OTHER_KEY = re.compile(rf"(?i:transposed ?key|in|play)\s*:\s*\[{_KEY}\]")

_FRET_WORDS = (
    "no i ii iii iv v vi vii viii ix x xi xii",
    "none first second third fourth fifth sixth seventh eighth ninth tenth",
    "off one two three four five six seven eight nine ten",
    "sem primeira segunda terceira quarta quinta sexta sétima",
    "sin primer segundo tercer cuarto quinto sexto séptimo",
    "sans première deuxième troisième quatrième cinquième sixième septième",
    "senza primo secondo terzo quarto quinto sesto settimo",
    "ohne ersten zweiten dritten vierten fünften sechsten siebten",
    "geen eerste tweede derde vierde vijfde zesde zevende",
    "нет первом втором третьем четвертом пятом шестом седьмом",
    "без первый второй третий четвертый пятый шестой седьмой",
    "brak pierwszym drugim trzecim czwartym piątym szóstym siódmym",
)
_FRETS = {word: fret for words in _FRET_WORDS for fret, word in enumerate(words.split())} | {"четвёртом": 4}
_CAPO_WORD = (
    r"(?:[ck]apo(?:d(?:astr[eoua]?|aster)|traste|tasto|'?d|ed)?(?![^\W\d])"
    r"|cejilla|каподастр(?:ом|а)?|капо|κ[άα]πο|カポ)"
)
_CAPO_MENTION = re.compile(_CAPO_WORD, re.IGNORECASE)  # many times quicker than the whole pattern
_FRET = rf"(?:\d{{1,2}}(?!\d)(?:st|nd|rd|th|[^\W\d]{{0,4}})|(?:{'|'.join(_FRETS)})\b)"
_FRET_NOUN = r"fret|case|casa|bund|traste|tasto|vakje|band(?:et)?|próg|progu|pražec|pražci|ладу?|ладі|τάστο"
_FILLER = (
    r"(?:on|at|in|the|fr|position|is|na|no(?= \d)|en|el|al|sur|la|le|à|au|im|auf|de[mn]?|op|het|positie|sul|em|på"
    rf"|на|στο|{_FRET_NOUN})"
)
_NO_CAPO = re.compile(
    r"\b(?:no|without(?: an?| the)?|w/o|(?:don'?t|do not) (?:need|use)(?: a)?|ohne|kein(?:en)?|sans|pas de|sin|sem"
    rf"|senza|zonder|geen|utan|uten|bez|без|χωρίς) {_CAPO_WORD}",
    re.IGNORECASE,
)
_CAPO = re.compile(
    rf"(?<!\bno )(?<!\bda )(?<!without )(?<!without a )(?<![^\W\d]){_CAPO_WORD}\W*(?:{_FILLER}\W+){{0,4}}({_FRET})"
    rf"|({_FRET})\W+(?:{_FRET_NOUN})\W+{_CAPO_WORD}",
    re.IGNORECASE,
)


def fret_in(value: str) -> int | None:
    words = re.findall(r"-?\d{1,3}|[^\W\d]+", value.lower())
    return next((int(w) if w[-1].isdigit() else _FRETS[w] for w in words if w[-1].isdigit() or w in _FRETS), None)


def capo_in(text: str) -> re.Match[str] | None:
    """`capo i` and `capo one` are sung in some languages, so without a figure the line must be about little else."""
    match = _CAPO_MENTION.search(text) and _CAPO.search(text)
    if not match or _NO_CAPO.search(text[: match.end()]):  # after `No capo`, a fret is only an alternative
        return None
    return match if re.search(r"\d|fret|[IVX]\b", text[match.start() :]) or len(text.split()) <= 5 else None


def denies_capo(line: str) -> bool:
    """Whether the line opens with `No capo`, and not as the start of a sentence or as a label."""
    text = _unwrapped(line)
    denial = _NO_CAPO.match(text)
    return bool(denial and re.match(r"\s*(?:$|[(,.;!/–—-]|(?:needed|required|or)\b)", text[denial.end() :]))


def facts_in(line: str) -> list[tuple[str, str]]:
    """By the names of ChordPro's directives. A capo counts wherever it is mentioned."""
    text = _unwrapped(line)
    facts = [("capo", capo[1] or capo[2])] if (capo := capo_in(text)) else []
    if not capo and denies_capo(line):
        facts.append(("capo", "0"))
    if key := _LOOSE_KEY.match(text):
        facts.append(("key", key[1]))
    if is_header(line):
        facts += [(_name_of(label), value) for label, value in _FIELD.findall(text)]
    return facts


def is_header(line: str) -> bool:
    """Whether the line holds nothing but facts about the song."""
    text = _unwrapped(line)
    capo = capo_in(text)
    return bool(
        _FIELD.match(text) or _LOOSE_KEY.match(text) or _OTHER_KEY.fullmatch(text) or (capo and not capo.start())
    )


def _unwrapped(line: str) -> str:
    text = re.sub(r"\s{3,}", "  ", line).strip().strip("*")
    return text[1:].removesuffix(")").removesuffix("]") if text.startswith(("(", "[")) else text


def _name_of(label: str) -> str:
    return next(name for name, labels in _NAMES.items() if re.fullmatch(labels, label, re.IGNORECASE))
