"""Makes the MusicXML of one part alone, as its player would be given it."""

from copy import deepcopy

from lxml import etree

from leggio.formats.musicxml.beams import add_beams
from leggio.formats.musicxml.glyphs import CODA, HALF, SEGNO, SIXTEENTH, WHOLE, printed_text
from leggio_display.engraving.tab_staves import tablature_staves, tidy_tablature

BAR_ID, NOTE_ID = "leggio-bar-", "leggio-note-"
_IN_SMUFL = str.maketrans({SEGNO: "\ue047", CODA: "\ue048", WHOLE: "\ueca2", HALF: "\ueca3", SIXTEENTH: "\ueca9"})
# Such as "To Coda", which would otherwise stand over the next bar.
_CLOSING_WORDS = "measure/direction[preceding-sibling::note and not(following-sibling::note)]/direction-type/words"
_FOR_EVERYONE = (
    "direction[direction-type/rehearsal or direction-type/segno or direction-type/coda or direction-type/metronome"
    " or sound[@tempo or @dacapo or @dalsegno or @fine or @tocoda]]"
)


def extract_part(musicxml: bytes, index: int, *lower_parts: int) -> str:
    """Each bar gets the id `BAR_ID` and its index, and each <note> likewise.

    Marks that a score prints only on its top part are brought down. `lower_parts` are braced under it.
    """
    root = etree.fromstring(musicxml, etree.XMLParser(resolve_entities=False, no_network=True))
    parts = root.findall("part")
    chosen = parts[index]
    for bar, measure in enumerate(chosen.iterfind("measure")):
        measure.set("id", f"{BAR_ID}{bar}")
    for number, note in enumerate(chosen.iterfind("measure/note")):
        note.set("id", f"{NOTE_ID}{number}")
    if index:
        for measure, top in zip(chosen.iterfind("measure"), parts[0].iterfind("measure"), strict=False):
            _bring_down(top, measure)
    kept = [chosen, *(parts[lower] for lower in lower_parts)]
    _keep_only(root, kept)
    is_flagged_on_purpose = root.find("identification/encoding/supports[@element='beam'][@type='yes']") is not None
    for part in kept:
        _declare_clef(part)
        _declare_staves(part)
        _draw_typed_signs(part)
        for words in part.xpath(_CLOSING_WORDS):  # type: ignore[union-attr]
            words.set("halign", "right")  # type: ignore[union-attr]
        if not (is_flagged_on_purpose and part.find("measure/note/lyric") is not None):  # a flag to each syllable
            add_beams(part)
        tidy_tablature(part, is_alone=len(kept) == 1)
    for alter in list(root.iter("root-alter", "bass-alter")):
        if not (alter.text or "").strip(" \n\t+-0."):  # Verovio would print a natural
            alter.getparent().remove(alter)  # type: ignore[union-attr]
    # The header names the part, and the screen has its own lines and pages.
    etree.strip_elements(root, "part-name", "part-abbreviation", "part-name-display", "print", "credit", "defaults")
    return etree.tostring(root, encoding="unicode")


def _keep_only(root: etree._Element, parts: list[etree._Element]) -> None:
    listing = root.findall("part-list")[0]
    entries = {entry.get("id"): entry for entry in listing.iterfind("score-part")}
    listing[:] = [entries[part.get("id")] for part in parts]
    etree.strip_elements(root, "part")
    root.extend(parts)
    if len(parts) > 1:
        symbol = "none" if tablature_staves(parts[-1]) else "brace"
        brace = f"<group-symbol>{symbol}</group-symbol><group-barline>yes</group-barline>"
        listing.insert(0, etree.fromstring(f'<part-group type="start" number="1">{brace}</part-group>'))
        listing.append(etree.Element("part-group", type="stop", number="1"))
        etree.strip_elements(listing, "score-instrument", "midi-instrument")
        for lower in parts[1:]:  # the top staff has them
            for direction in lower.xpath(f"measure/{_FOR_EVERYONE}"):  # type: ignore[union-attr]
                direction.getparent().remove(direction)  # type: ignore[union-attr, arg-type]


def _draw_typed_signs(part: etree._Element) -> None:
    """The letters of a music font would show as $, Ø or q, since the stand lacks that font."""
    for direction in part.iterfind("measure/direction"):
        typed = list(direction.iter("words", "symbol"))
        text = printed_text(direction)
        if text == " ".join(" ".join(each.text or "" for each in typed).split()):
            continue
        first, *others = typed
        for other in others:
            other.getparent().remove(other)  # type: ignore[union-attr]
        first.clear()
        first.tag = {SEGNO: "segno", CODA: "coda"}.get(text, "words")
        first.text = text.translate(_IN_SMUFL) if first.tag == "words" else None


def _declare_clef(part: etree._Element) -> None:
    """Without one MusicXML means the treble clef, and Verovio draws none."""
    attributes = part.find("measure/attributes")
    if attributes is not None and part.find("measure[1]/attributes/clef") is None:
        attributes.append(etree.fromstring("<clef><sign>G</sign><line>2</line></clef>"))


def _declare_staves(part: etree._Element) -> None:
    """Some programs put notes on a second staff and never say that there is one."""
    attributes = part.find("measure/attributes")
    if attributes is None or part.find("measure/attributes/staves") is not None:
        return
    if part.find("measure/note[staff='2']") is not None:
        attributes.insert(0, etree.fromstring("<staves>2</staves>"))
        if part.find("measure/attributes/clef[@number='2']") is None:
            attributes.append(etree.fromstring('<clef number="2"><sign>F</sign><line>4</line></clef>'))


def _bring_down(top: etree._Element, measure: etree._Element) -> None:
    if not measure.xpath(_FOR_EVERYONE):
        first_note = next((i for i, child in enumerate(measure) if child.tag in ("note", "forward")), len(measure))
        for direction in top.xpath(_FOR_EVERYONE):  # type: ignore[union-attr]
            copy: etree._Element = deepcopy(direction)  # type: ignore[assignment]
            etree.strip_elements(copy, "staff", "offset", "voice")
            is_late = direction.xpath("preceding-sibling::note")  # type: ignore[union-attr]
            measure.insert(len(measure) if is_late else first_note, copy)
    for tag in ("ending", "repeat"):
        if top.find(f"barline/{tag}") is not None and measure.find(f"barline/{tag}") is None:
            etree.strip_elements(measure, "barline")
            for barline in top.iterfind("barline"):
                measure.insert(0 if barline.get("location") == "left" else len(measure), deepcopy(barline))
