import json
import sys

import av
import numpy as np
import pytest

from leggio import LeggioError
from leggio.audio.sound_files import AudioFile
from tests.support.notation import musicxml, part

RATE_HZ = 48000
PITCHES = (72, 76, 79, 74, 77, 81, 79, 72)


def melody():
    time_s = np.arange(RATE_HZ // 2) / RATE_HZ
    swell = 0.3 * np.minimum(np.minimum(time_s, 0.5 - time_s) / 0.02, 1)
    notes = [swell * np.sin(2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * time_s) for pitch in PITCHES]
    return np.concatenate([0 * time_s, *notes]).astype(np.float32)


def record(path, codec="aac", *, has_picture=False, **options):
    with av.open(str(path), "w", options=options) as container:
        picture = has_picture and container.add_stream("mpeg4", 10, width=32, height=32)
        sound = codec and container.add_stream(codec, RATE_HZ, layout="stereo")
        if picture:
            container.mux([*picture.encode(av.VideoFrame(32, 32, "yuv420p")), *picture.encode()])
        if sound:
            frame = av.AudioFrame.from_ndarray(np.stack([melody(), melody() / 2]), "fltp", "stereo")
            frame.rate, frame.pts = RATE_HZ, 0
            container.mux([*sound.encode(frame), *sound.encode()])
    return path


def read(path):
    with AudioFile(path) as audio:
        blocks = list(audio.blocks(1000))
    return audio, blocks


@pytest.mark.parametrize(
    ("name", "codec", "has_picture"),
    [
        ("a.m4a", "aac", False),
        ("a.m4a", "alac", False),
        ("a.mp4", "aac", True),
        ("a.mov", "aac", True),
        ("a.webm", "libopus", False),
    ],
)
def test_the_sound_comes_whole_and_on_time(tmp_path, name, codec, has_picture):
    audio, blocks = read(record(tmp_path / name, codec, has_picture=has_picture))
    assert (audio.sample_rate_hz, audio.channel_count, audio.warnings) == (RATE_HZ, 2, [])
    assert {len(block) for block in blocks[:-1]} == {1000}
    assert audio.length_s == pytest.approx(4.5, abs=0.05)
    assert np.corrcoef(np.concatenate(blocks)[: len(melody()), 0], melody())[0, 1] > 0.98


def test_a_voice_memo_is_followed_aligned_and_reported(tmp_path, write, command):
    score = write(musicxml(part("C5:1 E5 G5 D5 | F5 A5 G5 C5")), "tune.musicxml")
    (tmp_path / "takes").mkdir()
    memo = record(tmp_path / "takes" / "New Recording.m4a")
    assert json.loads(command("follow", score, memo, "--jsonl").stdout.splitlines()[-1])["quarter"] == 7
    assert command("align", score, memo, "--csv").stdout.count("match") == len(PITCHES)
    assert command("report", score, memo.parent, "-o", tmp_path / "report.html").exit_code == 0


def test_one_that_is_cut_off_is_read_as_far_as_it_can_be(tmp_path, write):
    streamable = record(tmp_path / "a.m4a", movflags="faststart").read_bytes()
    audio, _ = read(write(streamable[: len(streamable) // 2], "cut.m4a"))
    assert "cut off" in audio.warnings[0]
    with pytest.raises(LeggioError, match="damaged or cut off"):
        read(write(record(tmp_path / "b.m4a").read_bytes()[:5000], "cut.m4a"))


def test_a_silent_film_is_refused(tmp_path):
    with pytest.raises(LeggioError, match="the video has no sound"):
        read(record(tmp_path / "a.mp4", None, has_picture=True))


def test_a_playlist_leads_to_no_other_file(tmp_path, write):
    record(tmp_path / "a.m4a")
    with pytest.raises(LeggioError, match="damaged"):
        read(write("ffconcat version 1.0\nfile a.m4a\n", "list.m4a"))


def test_without_the_decoder_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    path = record(tmp_path / "a.m4a")
    monkeypatch.delitem(sys.modules, "leggio.audio.phone_sound", raising=False)
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(LeggioError, match=r"a\.m4a: it is a recording .*leggio\[host]"):
        read(path)
