"""Writes MusicXML from a line of text for each staff.

Bars are parted by `|`. `C4:1` is a note and its length in quarters (the length stays until the next is
given), `C4+E4` a chord, `r` a rest, `gD5` a grace note. After a note, `~` ties, `(` and `)` slur and `t`
trills. Marks: `@[` `@]` repeat; `@1` `@2` begin an ending and `@.` stops it; `@segno` `@coda` `@tocoda`
`@fine` `@dc` `@ds`; `@A` a rehearsal mark; `@p` a dynamic; `@=Bb:dominant` a chord; `@"la` a lyric;
`@'con_brio` words; `@<` `@>` `@!` hairpins and their end; `@_` `@^` the pedal.
`,` after a note breathes, and `*` is staccato.
"""

import re
from fractions import Fraction

DIVISIONS = 24
_TYPES = {4: "whole", 2: "half", 1: "quarter", Fraction(1, 2): "eighth", Fraction(1, 4): "16th"}
_JUMPS = {
    "segno": ("<segno/>", 'segno="s"'),
    "coda": ("<coda/>", 'coda="c"'),
    "tocoda": ("<words>To Coda</words>", 'tocoda="c"'),
    "fine": ("<words>Fine</words>", 'fine="yes"'),
    "dc": ("<words>D.C. al Fine</words>", 'dacapo="yes"'),
    "ds": ("<words>D.S.</words>", 'dalsegno="s"'),
}
_LINES = {
    "<": '<wedge type="crescendo"/>',
    ">": '<wedge type="diminuendo"/>',
    "!": '<wedge type="stop"/>',
    "_": '<pedal type="start"/>',
    "^": '<pedal type="stop"/>',
}
_ALTERS = {"": 0, "#": 1, "b": -1}


def musicxml(*parts, title="Tune", composer="", time=(4, 4), tempo=120):
    entries = "".join(
        f'<score-part id="P{n}"><part-name>{p["name"]}</part-name></score-part>\n' for n, p in enumerate(parts)
    )
    creator = f'<creator type="composer">{composer}</creator>'
    credit = f"<identification>{creator}<rights>Public domain</rights></identification>\n"
    bodies = "".join(f'<part id="P{n}">\n{_bars(p, time, tempo * (n == 0))}</part>\n' for n, p in enumerate(parts))
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="4.0">\n'
        f"<work><work-title>{title}</work-title></work>\n{credit * bool(composer)}"
        f"<part-list>\n{entries}</part-list>\n{bodies}</score-partwise>\n"
    )


def part(*staves, name="Flute", fifths=0, transpose=None):
    """`transpose` is in steps and semitones, as (-1, -2) for an instrument in B flat."""
    return {"staves": staves, "name": name, "fifths": fifths, "transpose": transpose}


def _bars(description, time, tempo):
    staves = [_Staff(number, description["fifths"]) for number in range(1, len(description["staves"]) + 1)]
    clefs = '<clef number="1"><sign>G</sign><line>2</line></clef>'
    clefs += '<clef number="2"><sign>F</sign><line>4</line></clef>' * (len(staves) > 1)
    if description["transpose"]:
        clefs += "<transpose><diatonic>{}</diatonic><chromatic>{}</chromatic></transpose>".format(
            *description["transpose"]
        )
    opening = (
        f"<attributes><divisions>{DIVISIONS}</divisions><key><fifths>{description['fifths']}</fifths></key>"
        f"<time><beats>{time[0]}</beats><beat-type>{time[1]}</beat-type></time>"
        f"<staves>{len(staves)}</staves>{clefs}</attributes>\n"
    )
    if tempo:
        mark = f"<metronome><beat-unit>quarter</beat-unit><per-minute>{tempo}</per-minute></metronome>"
        opening += _direction(mark, f'<sound tempo="{tempo}"/>')
    text, first_number = "", 1
    for index, tokens in enumerate(zip(*(staff.split("|") for staff in description["staves"]), strict=True)):
        written = [staff.write_bar(bar.split()) for staff, bar in zip(staves, tokens, strict=True)]
        backup = f"<backup><duration>{staves[0].elapsed * DIVISIONS}</duration></backup>\n"
        is_upbeat = not index and staves[0].elapsed < Fraction(4 * time[0], time[1])
        first_number -= is_upbeat
        implicit = ' implicit="yes"' * is_upbeat
        body = staves[0].left + opening * (not index) + backup.join(written) + staves[0].right
        text += f'<measure number="{index + first_number}"{implicit}>\n{body}</measure>\n'
    return text


def _direction(kind, sound="", placement="above"):
    return f'<direction placement="{placement}"><direction-type>{kind}</direction-type>{sound}</direction>\n'


class _Staff:
    def __init__(self, number, fifths):
        self._number, self._length, self._tied, self._ending, self._lyric = number, Fraction(1), set(), "", ""
        self._key = dict.fromkeys("FCGDAEB"[: max(fifths, 0)], 1) | dict.fromkeys("BEADGCF"[: max(-fifths, 0)], -1)

    def write_bar(self, tokens):
        self.elapsed, self._altered, self._left, self._right = 0, {}, "", ""
        notes = [(token, *self._timed(token)) for token in tokens]
        text = ""
        for index, (token, start, length) in enumerate(notes):
            if token.startswith("@"):
                text += self._mark(token[1:])
            else:
                text += self._chord(token, length, _beams(notes, index, start))
        self.left = self._left and f'<barline location="left">{self._left}</barline>\n'
        self.right = self._right and f'<barline location="right">{self._right}</barline>\n'
        return text

    def _timed(self, token):
        if token[0] in "@g":
            return self.elapsed, 0
        if length := re.search(r":([\d./]+)", token):
            self._length = Fraction(length[1])
        self.elapsed += self._length
        return self.elapsed - self._length, self._length

    def _mark(self, mark):
        if mark in _JUMPS:
            return _direction(_JUMPS[mark][0], f"<sound {_JUMPS[mark][1]}/>")
        if mark in _LINES:
            return _direction(_LINES[mark])
        if mark[0] == "'":
            return _direction(f"<words>{mark[1:].replace('_', ' ')}</words>")
        if mark[0] == "=":
            step, sign, kind = re.fullmatch(r"=([A-G])([#b]?):?(.*)", mark).groups()
            root = f"<root><root-step>{step}</root-step><root-alter>{_ALTERS[sign]}</root-alter></root>"
            return f"<harmony>{root}<kind>{kind or 'major'}</kind></harmony>\n"
        if mark.isalpha():
            below = mark.islower()
            return (
                _direction(f"<dynamics><{mark}/></dynamics>", placement="below")
                if below
                else _direction(f"<rehearsal>{mark}</rehearsal>")
            )
        if mark[0] == '"':
            self._lyric = f"<lyric><text>{mark[1:]}</text></lyric>"
        elif mark == "[":
            self._left += '<repeat direction="forward"/>'
        elif mark in "].":
            stop = f'<ending number="{self._ending}" type="stop"/>' * bool(self._ending)
            self._right, self._ending = stop + '<repeat direction="backward"/>' * (mark == "]"), ""
        else:
            self._left, self._ending = f'<ending number="{mark}" type="start">{mark}.</ending>', mark
        return ""

    def _chord(self, token, length, beams):
        names = re.findall(r"([A-G])([#b]?)(\d)", token.partition(":")[0]) or [None]
        plain = next((base for base in _TYPES if length in (base, base * Fraction(3, 2), base * Fraction(2, 3))), 1)
        value = f"<type>{_TYPES[plain] if length else 'eighth'}</type>" + "<dot/>" * (length > plain)
        triplet = "<time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes></time-modification>"
        text = ""
        for order, name in enumerate(names):
            ties = ["stop"] * (name in self._tied) + ["start"] * ("~" in token)
            self._tied = self._tied | {name} if "~" in token else self._tied - {name}
            signs = "".join(f'<tied type="{tie}"/>' for tie in ties)
            if not order:
                signs += '<slur type="start"/>' * ("(" in token) + '<slur type="stop"/>' * (")" in token)
                signs += "<ornaments><trill-mark/></ornaments>" * ("t" in token)
                signs += "<articulations><breath-mark/></articulations>" * ("," in token)
                signs += "<articulations><staccato/></articulations>" * ("*" in token)
            pitch, accidental = self._pitch(*name) if name else ("<rest/>", "")
            timing = f"<duration>{length * DIVISIONS}</duration>" * bool(length) + "".join(
                f'<tie type="{t}"/>' for t in ties
            )
            text += (
                f"<note>{'<grace/>' * (not length)}{'<chord/>' * bool(order)}{pitch}{timing}"
                f"<voice>{self._number}</voice>{value}{accidental}{triplet * (0 < length < plain)}"
                f"<staff>{self._number}</staff>{beams * (not order)}"
                f"{signs and f'<notations>{signs}</notations>'}{self._lyric}</note>\n"
            )
            self._lyric = ""
        return text

    def _pitch(self, step, sign, octave):
        alter = _ALTERS[sign]
        is_printed = self._altered.get((step, octave), self._key.get(step, 0)) != alter
        self._altered[step, octave] = alter
        accidental = f"<accidental>{('natural', 'sharp', 'flat')[alter]}</accidental>" * is_printed
        return (
            f"<pitch><step>{step}</step>{f'<alter>{alter}</alter>' * bool(alter)}<octave>{octave}</octave></pitch>",
            accidental,
        )


def _beams(notes, index, start):
    """Short notes within one quarter share a beam."""
    group = [
        i for i, (token, at, length) in enumerate(notes) if token[0] != "r" and 0 < length < 1 and at // 1 == start // 1
    ]
    if index not in group or len(group) < 2:
        return ""
    return f'<beam number="1">{"begin" if index == group[0] else "end" if index == group[-1] else "continue"}</beam>'
