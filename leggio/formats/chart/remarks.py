"""Transposes the chords and keys that a chart's comments name, as in `Intro: G C D` and `Modulate to A`."""

import re

from leggio.formats.chart.flow import order_in
from leggio.formats.chart.headers import capo_in, denies_capo
from leggio.formats.chart.line_kinds import is_strumming_or_tuning
from leggio.formats.chart.vocabulary import FINGERING
from leggio.score.chord_spelling import KeyChange, Naming
from leggio.score.model import Score
from leggio.score.sheet import LineKind

_WORD = re.compile(r"[^\W_](?:[\w#♯♭+°]|/(?=\w)|\((?:[#b]?\d|add|maj|sus|no)[^()\s]*\))*")
_BETWEEN_CHORDS = re.compile(r"(?:[\s|,/%>→–-]|(?<=\s)\.|\b(?:and|or|to|then)\b)+")
_LEADS_TO_CHORD = re.compile(
    r"(?:\bkey(?: of| change)?(?: to)?|\bmodulat\w+(?: up| down)?(?: to)?|\b(?:up|down) to|\bton(?:art|alit[éà]|o)"
    r"|\b(?:end|start|begin|finish|stay|vamp|land)\w* (?:on|with|in)|\bhold(?: the)?|(?:^|\()in|\bchords?)[\s:=]*$",
    re.IGNORECASE,
)
_ABOUT_OTHER_LETTERS = re.compile(
    r"\b(?:tun(?:ing|ed?)|drop|strings?|stimmung|accordage|afina\w+|form|structure|order|original\w*|recorded)\b",
    re.IGNORECASE,
)
_ALSO_A_WORD = re.compile(r"[A-H][1-468]?|A[mbs]|E[ms]|Des|Dis|Amin?|D[oó]m?|Re|Mim?|F[aá]|Sol|L[aá]m?|Sim?")
_ONLY_A_WORD = re.compile(r"[A-H]b?(?:o|ma|j|alt|dom|add)|[ABEH]is|[A-H]M[A-Z]*")  # such as Go and Bis


class RemarkTransposer:
    def __init__(self, score: Score, naming: Naming, *, is_capo_changed: bool) -> None:
        self._naming, self._is_capo_changed = naming, is_capo_changed
        headings = (line.words for line in score.sheet.text_lines if line.kind is LineKind.HEADING)
        self._section_letters = {heading.split()[-1] for heading in headings if 0 < len(heading.split()) <= 2}

    def moved(self, text: str, change: KeyChange | None) -> str:
        """Advice on a capo that has stopped being true is marked, since it cannot be reworded."""
        if text and (capo_in(text) or denies_capo(text)):
            is_outdated = self._is_capo_changed or (change and self._chords_in(text))
            return f"As written: {text}" if is_outdated else text
        if not (text and change) or _is_about_other_letters(text):
            return text
        for word in reversed(self._chords_in(text)):
            name = self._naming.moved(word[0], change, self._naming.chord(word[0]))
            text = text[: word.start()] + name + text[word.end() :]
        return text

    def _chords_in(self, text: str) -> list[re.Match[str]]:
        runs: list[list[re.Match[str]]] = []
        for word in _WORD.finditer(text):
            is_word = _ONLY_A_WORD.fullmatch(word[0]) and not self._naming.has_syllables
            if word[0][0].isupper() and not is_word and self._naming.chord(word[0]):
                if runs and _BETWEEN_CHORDS.fullmatch(text[runs[-1][-1].end() : word.start()]):
                    runs[-1].append(word)
                else:
                    runs.append([word])
        return [word for run in runs if self._names_chords(text, run) for word in run]

    def _names_chords(self, text: str, run: list[re.Match[str]]) -> bool:
        names = {word[0] for word in run}
        if not all(map(_ALSO_A_WORD.fullmatch, names)):
            return True
        before, after = text[: run[0].start()], text[run[-1].end() :]
        if _LEADS_TO_CHORD.search(before) and not re.match(r" (?:section|part)\b", after, re.IGNORECASE):
            return not names <= self._section_letters or "key" in before.lower()
        # A B A and A1 A2 are likelier to be the parts of a tune.
        are_parts = names <= self._section_letters or all(re.fullmatch(r"[AB]\d?", name) for name in names)
        return len(names) > 1 and not are_parts


def _is_about_other_letters(text: str) -> bool:
    """A fingering belongs to the name that it has."""
    has_fingering = re.search(FINGERING, text)
    return bool(has_fingering or _ABOUT_OTHER_LETTERS.search(text) or is_strumming_or_tuning(text) or order_in(text))
