"""What a line of a set list asks of its piece, once it is known which parts that has."""

from contextlib import suppress
from dataclasses import replace

from leggio.base.errors import LeggioError
from leggio.formats.load import load_score
from leggio.library.set_lines import LineOptions
from leggio.library.set_lists import SetList
from leggio.score.key_choice import AS_WRITTEN
from leggio.score.model import Score
from leggio.score.parts import choose_part, part_choices

_SHORTEST_PART_NAME = 3  # fewer letters are found in any name


def settled_options(options: LineOptions, score: Score) -> LineOptions:
    """A remark or an instrument that names one of the parts becomes the part. One that is not there is a fault."""
    if options.part:
        try:
            choose_part(score, options.part)
        except LeggioError as error:
            return options._replace(part=None, faults=(*options.faults, str(error).removesuffix(".")))
        return options
    for name in (options.instrument_name or "", *options.remarks, options.usual_part or ""):
        if (len(name) >= _SHORTEST_PART_NAME or name == options.usual_part) and len(part_choices(score)) > 1:
            with suppress(LeggioError):
                choose_part(score, name)
                key = options.key
                if key and name == options.instrument_name:
                    key = None if (rest := replace(key, instrument=None)) == AS_WRITTEN else rest
                return options._replace(part=name, key=key, remarks=tuple(r for r in options.remarks if r != name))
    return options


def settled_set(set_list: SetList) -> SetList:
    """As a stand will take it, with a warning for each part that is not there. It opens the pieces in question."""
    entries, warnings = [], list(set_list.warnings)
    for entry in set_list.entries:
        options = entry.options
        if entry.path and (options.part or options.instrument_name or options.remarks):
            with suppress(LeggioError):  # whoever opens the piece says why it does not
                options = settled_options(options, load_score(entry.path))
        warnings += [f"line {entry.line_number}: {fault}" for fault in options.faults[len(entry.options.faults) :]]
        entries.append(replace(entry, options=options))
    return replace(set_list, entries=tuple(entries), warnings=tuple(warnings))
