"""Makes the MusicXML of one part alone, as its player would be given it."""

from copy import deepcopy

from lxml import etree

BAR_ID, NOTE_ID = "leggio-bar-", "leggio-note-"
_FOR_EVERYONE = (
    "direction[direction-type/rehearsal or direction-type/segno or direction-type/coda or direction-type/metronome"
    " or sound[@tempo or @dacapo or @dalsegno or @fine or @tocoda]]"
)


def extract_part(musicxml: bytes, index: int) -> str:
    """Each bar gets the id `BAR_ID` and its index, and each <note> likewise.

    Marks that a score prints only on its top part are brought down.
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
    for element in [*root.iterfind("part"), *root.iterfind("part-list/*")]:
        if element.get("id") != chosen.get("id") or (element.tag == "part" and element is not chosen):
            element.getparent().remove(element)
    _declare_staves(chosen)
    for alter in list(chosen.iter("root-alter", "bass-alter")):
        if not (alter.text or "").strip(" \n\t+-0."):  # Verovio would print a natural
            alter.getparent().remove(alter)  # type: ignore[union-attr]
    # The header names the part, and the screen has its own lines and pages.
    etree.strip_elements(root, "part-name", "part-abbreviation", "part-name-display", "print", "credit", "defaults")
    return etree.tostring(root, encoding="unicode")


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
