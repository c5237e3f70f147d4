"""Finds a keyboard instrument whose hands are written as separate parts or tracks."""

import re
from collections import defaultdict
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from leggio.score.model import Keyboard

_KEYBOARD_PROGRAMS = {*range(9), *range(16, 22), 46}  # pianos, celesta, organs, accordion and harp
_KEYBOARD = re.compile(
    r"(?i)piano\w*|\bp(?:no|f|fte)\b|[ck]lavi\w+|\bklav\b|fl[uü]gel\b|\bkeyb\w*|\bkeys\b|\bkbd\b|harpsichord|\w*cembalo"
    r"|clavecin|\borg(?:an|ano|el|ue)\b|harmonium|celesta|a[ck]+ord[ei]on|\bh?ar[pf][ae]?\b|rhodes|teclado|fortepian"
    r"|zongora|фортепиано|ピアノ|钢琴|鋼琴|피아노"
)
_RIGHT = (
    r"r\.? ?h|r|m\.? ?d|right|recht\w*|droite?|d[e]?[sx]tra|dx|derecha|direita|h[öø]ger|prawa|prav[aá]|правая|treble"
    r"|upper|up|top|high|oben|g.?clef"
)
_LEFT = (
    r"l\.? ?h|l|m\.? ?[sgi]|left|link\w*|gauche|sinistra|sx|izquierda|esquerda|vänster|lewa|lev[aá]|левая|bass"
    r"|lower|down|bottom|low|unten|f.?clef"
)
_SIDES = {
    "right": re.compile(rf"(?i)(?<![^\W\d_])(?:{_RIGHT})(?:hand)?(?![^\W\d_])|右手?|오른손"),
    "left": re.compile(rf"(?i)(?<![^\W\d_])(?:{_LEFT})(?:hand)?(?![^\W\d_])|左手?|왼손"),
    "feet": re.compile(r"(?i)\bp[eé]d(?:al\w*)?\b"),
}
_OTHER_PLAYER = re.compile(
    r"(?i)\b(?:voice|vocal\w*|vox|voix|voce|canto|gesang|singstimme|choir|sopran\w*|alto?|t[eé]nor\w*|barit\w+|lead|solo"
    r"|melod\w+|viol[io]n\w*|viol[ae]s?|vl[nac]?|vc|\w*cell[oi]s?|contrabass\w*|fiddle|strings?|fl(?:ut|öt|ût|aut)\w*"
    r"|recorder|piccolo|oboe|[ck]larinet\w*|bassoon|fagott?o?|sax\w*|horn|trump\w+|tromb\w+|tuba|guitar\w*|gitarre|gtr"
    r"|banjo|mandolin\w*|ukulele|lute|drums?|percussion|(?:electric|double|acoustic|fretless|synth|upright) bass)\b"
)
_VOICE = re.compile(r"(?i)\W*(?:melod\w+|voice ?\d)")  # which may as well be a hand, if it has a keyboard's sound
_PLAYER_NUMBER = re.compile(r"(?i)\b(?:prim[oa]|second[oa])\b")
_LEAST_GAP, _LEAST_UNNAMED_GAP = 2, 5  # semitones between the middles of the two hands
_HIGHEST_UNNAMED_LEFT = 65
_WIDEST_HAND, _MOST_WIDE_SHARE = 16, 0.15
_MOST_STAVES = 4


class PartOutline(NamedTuple):
    name: str
    program: int
    strokes: Sequence[tuple[float, int]]  # the onset and pitch of each note
    is_one_staff: bool = True


class _Hand(NamedTuple):
    part: int
    middle: float
    side: str
    instrument: str  # as its name has it, or empty
    program: int


def names_keyboard(name: str) -> bool:
    return bool(_KEYBOARD.search(name))


def find_keyboards(parts: Sequence[PartOutline]) -> tuple[Keyboard, ...]:
    """Names that say "right" and "left" count first, then the name of a keyboard, and last a piano's sound alone."""
    left_over = [found for index in range(len(parts)) if (found := _candidate(parts, index))]
    groups: list[list[_Hand]] = []
    for find in (_by_sides, _by_instrument, _by_sound):
        groups += find(left_over)
        left_over = [each for each in left_over if not any(each in group for group in groups)]
    groups.sort(key=min)
    keyboards = []
    for number, group in enumerate(groups, 1):
        name = next((each.instrument for each in group if each.instrument), "Piano")
        player = _PLAYER_NUMBER.search(parts[group[0].part].name)
        name = player[0] if player else f"{name} {number}" if len(groups) > 1 else name
        keyboards.append(Keyboard(name[0].upper() + name[1:], tuple(each.part for each in group)))
    return tuple(keyboards)


def _candidate(parts: Sequence[PartOutline], index: int) -> _Hand | None:
    name, program, strokes, is_one_staff = parts[index]
    if len(parts) < 2 or not strokes or not is_one_staff:
        return None
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name[:200])
    instrument = _KEYBOARD.search(name)
    side = next((side for side, pattern in _SIDES.items() if pattern.search(name)), "")
    names_hand = bool(re.search(r"(?i)hand|\b[rl]\.? ?h\b", name)) and bool(side)
    if not (instrument or names_hand):
        is_pianists_voice = len(parts) == 2 and _VOICE.match(name) and not _KEYBOARD.search(parts[1 - index].name)
        is_band_bass = (
            len(parts) > 2 and name.strip().lower() == "bass" and "treble" not in parts[index - 1].name.lower()
        )
        if program not in _KEYBOARD_PROGRAMS or is_band_bass or (_OTHER_PLAYER.search(name) and not is_pianists_voice):
            return None
    if not side and _needs_two_hands(strokes):
        return None
    return _Hand(index, median(pitch for _, pitch in strokes), side, instrument[0] if instrument else "", program)


def _needs_two_hands(strokes: Sequence[tuple[float, int]]) -> bool:
    chords: dict[float, list[int]] = defaultdict(list)
    for onset, pitch in strokes:
        chords[onset].append(pitch)
    return sum(max(chord) - min(chord) > _WIDEST_HAND for chord in chords.values()) > _MOST_WIDE_SHARE * len(chords)


def _by_sides(candidates: list[_Hand]) -> list[list[_Hand]]:
    rights, lefts, feet = ([each for each in candidates if each.side == side] for side in _SIDES)
    if rights and lefts and len(rights) != len(lefts):  # a hand has several voices
        return [(rights + lefts + feet)[:_MOST_STAVES]]
    return [[right, left, *feet[n : n + 1]] for n, (right, left) in enumerate(zip(rights, lefts, strict=False))]


def _by_instrument(candidates: list[_Hand]) -> list[list[_Hand]]:
    alike: dict[str, list[_Hand]] = defaultdict(list)
    for each in candidates:
        if each.instrument:
            alike[each.instrument.casefold()].append(each)
    groups = []
    for group in alike.values():
        is_duet = len(group) == 4 and group[2].middle > group[1].middle
        groups += [group[:2], group[2:]] if is_duet else [group]
    ordered = (_from_top(group) for group in groups if 2 <= len(group) <= _MOST_STAVES)
    return [group for group in ordered if group[0].middle - group[-1].middle >= _LEAST_GAP]


def _by_sound(candidates: list[_Hand]) -> list[list[_Hand]]:
    """Of three or more, nothing tells a keyboard from a choir that was given no sounds."""
    if len(candidates) == 3 and sum(bool(each.instrument or each.side) for each in candidates) == 1:
        named = next(n for n, each in enumerate(candidates) if each.instrument or each.side)
        candidates = candidates[named : named + 2] if candidates[named].side != "left" else candidates[: named + 1][-2:]
    if len(candidates) != 2:
        return []
    upper, lower = _from_top(candidates)
    are_two_instruments = upper.program // 8 != lower.program // 8 or (
        upper.instrument and lower.instrument and upper.program != lower.program
    )
    is_low = lower.middle <= _HIGHEST_UNNAMED_LEFT or lower.instrument or upper.instrument
    is_pair = is_low and upper.middle - lower.middle >= _LEAST_UNNAMED_GAP and not are_two_instruments
    return [[upper, lower]] if is_pair else []


def _from_top(group: list[_Hand]) -> list[_Hand]:
    return sorted(group, key=lambda each: -each.middle)
