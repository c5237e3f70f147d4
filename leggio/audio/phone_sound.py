"""The sound of a phone's recording or of a video, decoded by the FFmpeg libraries that come with PyAV."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import av
import numpy as np

from leggio.base.arrays import Samples
from leggio.base.errors import BadFileError
from leggio.base.files import open_file

# FFmpeg also reads playlists, which would have it open other files and addresses.
_OPTIONS = {"format_whitelist": "mov,matroska,aac,amr,asf,avi,caf,wav,ogg,mp3", "protocol_whitelist": "none"}


class PhoneSound:
    def __init__(self, path: Path) -> None:
        self.is_damaged = False
        with ExitStack() as opened:
            try:
                file = opened.enter_context(open_file(path))
                self._container = opened.enter_context(av.open(file, "r", options=_OPTIONS, metadata_errors="replace"))
            except (av.FFmpegError, OSError) as error:
                cause = "it is damaged or cut off, or not a kind of recording that Leggio reads"
                raise BadFileError(path, cause, "Copy or export it again") from error
            # An iPhone adds a track of spatial sound, for which there is no decoder.
            streams = [each for each in self._container.streams.audio if each.codec_context and each.channels]
            if not streams and self._container.streams.audio:
                raise BadFileError(path, "its sound is in a coding that Leggio cannot read", "Export it as WAV or AAC")
            if not streams:
                raise BadFileError(path, "the video has no sound", "Choose one that was filmed with the microphone on")
            self._stream, self._opened = streams[0], opened.pop_all()
        self.sample_rate_hz: int = self._stream.rate
        self.channel_count: int = self._stream.channels
        self.length_s = (self._container.duration or 0) / av.time_base
        if self._stream.duration and self._stream.time_base:
            self.length_s = float(self._stream.duration * self._stream.time_base)

    def close(self) -> None:
        self._opened.close()

    def chunks(self, frame_count: int) -> Iterator[Samples]:
        """Samples by frame and channel. All but the last have that many frames."""
        pending: list[Samples] = []
        pending_count = 0
        for samples in self._decoded():
            pending.append(samples)
            if (pending_count := pending_count + len(samples)) >= frame_count:
                joined, pending_count = np.concatenate(pending), pending_count % frame_count
                whole_count = len(joined) - pending_count
                yield from np.split(joined[:whole_count], whole_count // frame_count)
                pending = [joined[whole_count:]]
        if pending_count:
            yield np.concatenate(pending)

    def _decoded(self) -> Iterator[Samples]:
        converter = av.AudioResampler("flt", self._stream.layout, self.sample_rate_hz)
        decoded_count = 0
        try:
            for frame in self._container.decode(self._stream):
                for converted in converter.resample(frame):
                    decoded_count += converted.samples
                    yield converted.to_ndarray().reshape(-1, self.channel_count).astype(np.float32, copy=False)
        except (av.FFmpegError, OSError, ValueError):
            self.is_damaged = True
        states_length = "mov" in self._container.format.name  # the others may only guess it
        self.is_damaged |= states_length and self.length_s - decoded_count / self.sample_rate_hz > 0.25
