"""Words for the key that a score is in, and for the keys that it could be put in."""

from dataclasses import dataclass, replace
from functools import cached_property

from leggio.score.chord_spelling import Naming
from leggio.score.key_choice import AS_WRITTEN, InstrumentKey, KeyChoice
from leggio.score.keys import Tonality
from leggio.score.model import Score
from leggio.score.parts import PartChoice
from leggio.score.sounding_key import naming_of, sounding_key


def instrument_name(instrument: InstrumentKey) -> str:
    return "concert pitch" if instrument is InstrumentKey.CONCERT else instrument.value.replace("b", "♭")


def signed(semitones: int) -> str:
    return f"{semitones:+}".replace("-", "−")


@dataclass(frozen=True)
class KeyNames:
    key: Tonality  # that sounds
    choice: KeyChoice
    capo: int
    transposition: int  # of the part, from written to sounding
    naming: Naming

    @classmethod
    def of(cls, score: Score, part: PartChoice) -> "KeyNames":
        naming = replace(Naming() if score.sheet.has_staves else naming_of(score), signs="♯♭")
        return cls(
            sounding_key(score, part), score.key_choice, score.capo, score.parts[part.index].transposition, naming
        )

    def name(self, semitones: int = 0) -> str:
        """Of the key that is so much higher than the one that sounds."""
        return self.naming.key_name(self.key.moved(semitones))

    def sounding(self, semitones: int = 0) -> str:
        """The same, with a word that keeps a transposing instrument from taking it for its own."""
        return f"concert {self.name(semitones)}" if self.transposition % 12 else self.name(semitones)

    def with_shapes(self, semitones: int) -> str:
        """And with what a guitarist would read, if there is a capo."""
        return f"{self.sounding(semitones)}, {self._shapes(semitones)}" if self.capo else self.sounding(semitones)

    def _shapes(self, semitones: int = 0) -> str:
        return f"{self.name(semitones - self.capo - self.transposition)} shapes"

    @cached_property
    def summary(self) -> str:
        """What is in force, such as `Capo 2, in A (+2), G shapes`. Empty for a piece as written."""
        choice = self.choice
        if choice == AS_WRITTEN:
            return ""
        words = [f"capo {self.capo}"] if self.capo else ["no capo"] if choice.capo == 0 else []
        if choice.instrument:
            name = instrument_name(choice.instrument)
            words.append(name if choice.instrument is InstrumentKey.CONCERT else f"for {name}")
        words.append(f"in {self.sounding()}" + (f" ({signed(choice.semitones)})" if choice.semitones else ""))
        if self.capo:
            words.append(self._shapes())
        text = ", ".join(words)
        return text[0].upper() + text[1:]
