import pickle
from pathlib import Path

from leggio.base.errors import BadFileError, LeggioError, Option, Sentence


def test_an_option_is_a_flag_unless_it_is_worded_otherwise():
    error = BadFileError(Path("--bpm.mid"), "it has no pulse", Sentence("Give its tempo with ", Option.BPM))
    for each in (error, pickle.loads(pickle.dumps(error))):
        assert str(each) == "--bpm.mid: it has no pulse. Give its tempo with --bpm."
        worded = each.worded(lambda term: "Tempo" if term is Option.BPM else str(term))
        assert worded == "--bpm.mid: it has no pulse. Give its tempo with Tempo."


def test_naming_the_file_keeps_the_options():
    error = BadFileError.about(Path("a.mid"), LeggioError("It has no such part", Sentence("Leave out ", Option.PART)))
    assert str(error) == "a.mid: It has no such part. Leave out --part."
    assert any(term is Option.PART for term in error.message.terms)
