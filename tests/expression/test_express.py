import mido
import numpy as np
import pytest

from leggio.playback import export, synth
from tests.support.heard import APEX_PITCH, largo
from tests.support.notation import musicxml, part

PUBLISHED = {
    "cantabile": (15, 35, 20),
    "dolce": (-25, 10, 15),
    "maestoso": (20, 50, 40),
    "appassionato": (25, 60, -30),
    "con brio": (15, 40, -40),
    "leggiero": (-20, 5, -30),
    "tranquillo": (-35, 5, 30),
    "risoluto": (20, 45, 0),
    "sostenuto": (10, 20, 50),
    "marcato": (15, 65, 0),
}
QUARTER_S = 60 / 52
REPEATED = musicxml(part("@[ C5:1 D5 G5 E5 | @1 D5:2 C5 @] | @2 E5:2 C5 @."))


@pytest.mark.parametrize("name", PUBLISHED)
def test_each_marking_as_published(express, name):
    base, peak, onset_ms = PUBLISHED[name]
    score = largo(accompanied=True)
    plain, shaped = express(score=score), express("--phrase", f"2-5:{name}@4:4", score=score)
    for channel in (0, 1):
        quarters_in = np.clip(plain.onsets_s(channel) / QUARTER_S - 4, 0, 16)
        assert shaped.onsets_s(channel) - plain.onsets_s(channel) == pytest.approx(
            quarters_in * onset_ms / 1e3, abs=1e-3
        )
    corners_s = shaped.onsets_s()[0], shaped.note(APEX_PITCH).start_s, shaped.note(72).start_s
    for time_s in np.linspace(corners_s[0], corners_s[2] - 0.01, 50):
        wanted = min(np.interp(time_s, corners_s, 64 + np.array([base, peak, base])), 127)
        assert shaped.value_at(time_s) == pytest.approx(wanted, abs=1.01)
    assert shaped.value_at(corners_s[2]) == 64
    assert {value for _, value in shaped.curve(channel=1)} == {value for _, value in plain.curve()} == {64}
    assert [m.tempo for _, m in shaped.timed if m.type == "set_tempo"] == [round(QUARTER_S * 1e6)]


def test_the_breath_peaks_as_the_apex_sounds_440_ms_late(express):
    shaped = express("--phrase", "2-5:maestoso")
    apex_s = shaped.note(APEX_PITCH).start_s
    assert apex_s - express().note(APEX_PITCH).start_s == pytest.approx(0.44, abs=1e-3)
    assert max(shaped.curve(), key=lambda point: point[1]) == (apex_s, 114)


def test_strength_scales_a_marking_and_the_strongest_hurry_collides_with_nothing(express):
    for arguments in (["2-5:maestoso=0.5"], ["2-5:Maestoso=50%"], ["2-5:maestoso", "--strength", 0.5]):
        assert max(value for _, value in express("--phrase", *arguments).curve()) == 89
    hurried = express("--phrase", "2-5:con-brio=3", "--strength", 3, score=largo(400))
    assert hurried.pitches() == express().pitches()
    assert np.diff(hurried.onsets_s()).min() > 0.005


def test_a_user_adds_markings_and_changes_ours(express, write):
    write(
        "version = 1\n[Morendo]\nbase = -30\npeak = -10\n[dolce]\nstrength = 2\n", "data/leggio/library/markings.toml"
    )
    levels = [value for _, value in express("--phrase", "2-3:morendo", "--phrase", "4-5:dolce").curve()]
    assert (levels[1], min(levels), max(levels)) == (34, 14, 84)


def test_each_pass_may_have_its_own_marking(express):
    def peaks(heard):
        return [heard.value_at(note.start_s) for note in heard.notes if note.pitch == 79]

    assert peaks(express("--phrase", "1-3:dolce", score=REPEATED)) == [74, 74]
    assert peaks(express("--phrase", "1-3:dolce", "--phrase", "1-3:maestoso/2", score=REPEATED)) == [74, 114]
    assert peaks(express("--phrase", "1-2:dolce/1", score=REPEATED)) == [74, 64]
    assert peaks(express("--count-repeats", "--phrase", "3-4:maestoso@3:3", score=REPEATED)) == [64, 114]


def test_time_is_given_back_with_no_jump(express):
    score = musicxml(part(" | ".join(["C5:1/4" + " D5 E5 F5" + " G5 F5 E5 D5" * 3] * 5)), tempo=60)
    plain = express(score=score).onsets_s()
    late_s = express("--phrase", "1-4:sostenuto@2:2", "--give-back", score=score).onsets_s() - plain
    assert late_s[20] == pytest.approx(5 * 0.05, abs=2e-3)
    assert late_s[63:] == pytest.approx(0, abs=2e-3)
    assert np.abs(np.diff(late_s, 2)).max() < 3e-3


def test_the_accompaniment_yields_around_the_apex_only(express):
    heard = express("--phrase", "2-5:maestoso", "--yield", score=largo(accompanied=True))
    apex_s = heard.note(APEX_PITCH).start_s
    assert [heard.value_at(apex_s + quarters * QUARTER_S, channel=1) for quarters in (-4, 0, 4)] == [64, 48, 64]
    assert heard.value_at(apex_s) == 114
    piano = musicxml(part("C5:1 D5 G5+E4 E5", "C3:1 C3 D3 C3", name="Piano"))
    plain, yielding = (express("--phrase", "1:maestoso", *more, score=piano) for more in ([], ["--yield"]))
    assert [yielding.note(p).velocity - plain.note(p).velocity for p in (79, 64, 50)] == [0, -11, -11]


def test_the_curve_can_be_carried_by_cc11_or_velocity_and_one_part_written_alone(express):
    by_cc11 = express("--phrase", "2-5:maestoso", "--loudness", "cc11", "--solo", score=largo(accompanied=True))
    assert by_cc11.curve(11) == by_cc11.curve(2)
    assert {note.channel for note in by_cc11.notes} == {0}
    struck = express("--phrase", "2-5:maestoso", "--loudness", "velocity")
    assert [struck.notes[0].velocity, struck.note(APEX_PITCH).velocity, struck.notes[-1].velocity] == [90, 111, 76]


def test_the_plain_version_plays_what_is_written(express):
    tune = "@p @_ C5:1~ C5:1 gE5 D5* @^ r | @< C5 C5 C5 @! @f C5"
    score = musicxml(part(tune, name="Clarinet in B", transpose=(-1, -2)), tempo=60)
    heard = express(score=score.replace("<note><rest/>", '<sound tempo="120"/><note><rest/>'))
    assert heard.pitches() == [70, 74, 72, 70, 70, 70, 70]
    assert np.array([note[:2] for note in heard.notes[:4]]).round(2).tolist() == [[0, 2], [1.93, 2], [2, 2.5], [3.5, 4]]
    assert [note.velocity for note in heard.notes[3:]] == [56, 67, 77, 88]
    assert [m.program for _, m in heard.timed if m.type == "program_change"] == [71]
    assert [value for _, value in heard.curve(64)][:3] == [0, 127, 0]


def test_more_parts_than_channels_all_sound_and_the_melody_has_its_own(express):
    parts = [part(f"{'CDEFGAB'[n % 7]}{2 + n // 7}:4", name=f"Violin {n}") for n in range(20)]
    heard = express("--part", "Violin 19", score=musicxml(*parts))
    assert (len(heard.notes), len(heard.pitches(0)), heard.pitches(9)) == (20, 1, [])


def test_a_performance_keeps_its_timing_and_its_mistakes_and_lends_its_breath(express, tmp_path):
    plain, track, reached = express(), mido.MidiTrack(), 0
    played = [(2 + 0.8 * n.start_s + 0.002 * n.start_s**2, n.pitch, 50 + i) for i, n in enumerate(plain.notes)]
    played[3] = played[3][0], 90, 53
    timed = [(0, mido.Message("control_change", control=2, value=40, channel=3))]
    for start_s, pitch, velocity in played:
        timed += [
            (start_s + s, mido.Message("note_on", note=pitch, velocity=v, channel=3))
            for s, v in ((0, velocity), (0.2, 0))
        ]
    for time_s, message in timed:
        track.append(message.copy(time=round(time_s * 1000) - reached))
        reached = round(time_s * 1000)
    mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(tmp_path / "take.mid")

    heard = express("--from", tmp_path / "take.mid", "--phrase", "2-5:maestoso@4:4", score=largo(accompanied=True))
    assert [note[3:] for note in heard.notes if note.channel == 3] == [note[1:] for note in played]
    late_s = heard.onsets_s(3) - [note[0] for note in played]
    assert late_s[[0, 16, -1]] == pytest.approx([0, 0.44, 0.64], abs=2e-3)
    assert max(heard.curve(channel=3), key=lambda point: point[1]) == (heard.note(APEX_PITCH).start_s, 90)
    assert heard.onsets_s(0)[2] == pytest.approx(heard.onsets_s(3)[11], abs=2e-3), "the cello keeps with the player"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--phrase", "2-5:maestosso"], "Did you mean maestoso? Choose from: cantabile"),
        (["--phrase", "2-9:dolce"], "run from 1 to 6"),
        (["--phrase", "2-4:dolce", "--phrase", "4-5:marcato"], "2-4:dolce and 4-5:marcato overlap"),
        (["--phrase", "2-3:dolce@4:4"], "outside its phrase. Choose a note in bars 2-3, such as @"),
        (["--phrase", "2-3:dolce@3:4"], "Its notes start on: 1, 1.75, 2, 2.75, 3"),
        (["--phrase", "2-3:dolce/2"], "played once"),
        (["--phrase", "2-3:dolce=9"], "from 0 to 3"),
        (["--phrase", "dolce"], "as in 15-18:maestoso"),
        (["--part", "tuba"], "Choose from: Oboe"),
        (["--saved"], "leggio studio"),
        (["--from", "absent.mid"], "no such file"),
        (["--soundfont", "absent.sf2"], "apt install timgm6mb-soundfont"),
        (["--soundfont", "tune.musicxml"], "not a SoundFont"),
        (["--soundfont", "cut.sf2"], "damaged"),
        (["-o", "out.mp3"], ".mid or .wav"),
        (["-o", "absent/out.mid"], "cannot be written"),
    ],
)
def test_bad_input_gets_a_remedy_and_leaves_no_file(command, write, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    write(b"RIFF\0\0\0\0sfbkLIST", "cut.sf2")
    result = command("express", write(largo(), "tune.musicxml"), "-o", "out.wav", *arguments)
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert message in result.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cut.sf2", "tune.musicxml"]


def test_an_export_that_fails_midway_keeps_the_old_file(command, write, tmp_path, monkeypatch):
    def run_out_of_room(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(export.Synth, "render", run_out_of_room)
    result = command("express", write(largo(), "tune.musicxml"), "-o", write("old", "out.wav"))
    assert "No space left" in result.stderr
    assert {path.name: path.stat().st_size == 3 for path in tmp_path.iterdir()} == {
        "tune.musicxml": False,
        "out.wav": True,
    }


def test_no_soundfont_no_notes_and_an_output_that_is_the_score(command, express, write, tmp_path, monkeypatch):
    monkeypatch.setattr(synth, "SOUNDFONT_FOLDERS", ())
    assert "apt install" in command("express", write(largo(), "a.musicxml"), "-o", tmp_path / "a.wav").stderr
    assert "no notes to play" in command("express", write("[G]la"), "-o", tmp_path / "a.mid").stderr
    express()
    assert "also an input" in command("express", tmp_path / "out.mid", "-o", tmp_path / "out.mid").stderr
