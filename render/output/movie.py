"""Writes pictures as a movie, or as a folder of frames."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ...lab.files.reading import reason
from ...lab.files.writing import writable_file
from ...models.core.errors import InputError, RunError
from ...models.core.frame import Array
from .stills import STILLS, check_frames, frame_path, frames_in, save_still

MAX_SIDE = 4096
MIN_SIDE = 64
CODECS = {".mp4": "libx264", ".webm": "libvpx-vp9", ".gif": "gif"}

# No look-ahead, and a flush every few frames, so that a recording cut short holds nearly all of itself.
_CODEC_OPTIONS = {
    ".mp4": {"crf": "18", "preset": "veryfast", "tune": "zerolatency", "x264-params": "sliced-threads=0"},
    ".webm": {
        "crf": "26",
        "b": "0",
        "deadline": "realtime",
        "cpu-used": "6",
        "row-mt": "1",
        "lag-in-frames": "0",
    },
    ".gif": {},
}
_CONTAINER_OPTIONS = {
    # Fragments while recording; closing turns them into a plain MP4 that any player seeks in.
    ".mp4": {"movflags": "hybrid_fragmented+frag_keyframe+empty_moov", "frag_duration": "200000"},
    ".webm": {"cluster_time_limit": "200"},
    ".gif": {},
}


def parse_size(text: str) -> tuple[int, int]:
    sides = re.fullmatch(r"(\d{1,6}) *[x×] *(\d{1,6})", text.strip().lower())
    if not sides:
        raise InputError(f"write the size as WIDTHxHEIGHT, such as 1920x1080, not '{text}'")
    width, height = int(sides[1]), int(sides[2])
    if not (min(width, height) >= MIN_SIDE and max(width, height) <= MAX_SIDE):
        raise InputError(f"a size of {text} is out of range: each side must be from {MIN_SIDE} to {MAX_SIDE}")
    return width, height


def check_target(path: Path, fps: float = 30) -> None:
    """A path without a suffix is a folder for numbered PNG files."""
    suffix = path.suffix.lower()
    if suffix and suffix not in (*CODECS, *STILLS):
        raise InputError(
            f"{path}: the name must end in {', '.join([*CODECS, *STILLS])}, or be a folder for PNG frames"
        )
    if not 0.1 <= fps <= (most := 50 if suffix == ".gif" else 240):
        raise InputError(f"{path}: the frame rate must be from 0.1 to {most}, not {fps:g}")
    writable_file(path) if suffix else check_frames(path)


class _Sink:
    """Holds back what the muxer writes until `commit`, so that the file always ends on a whole frame."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("wb", buffering=0)
        self._pending: list[tuple[int, bytearray]] = []
        self._at = self._size = self._committed = 0

    def write(self, data: bytes) -> int:
        if not (self._pending and self._pending[-1][0] + len(self._pending[-1][1]) == self._at):
            self._pending.append((self._at, bytearray()))
        self._pending[-1][1].extend(data)
        self._at += len(data)
        self._size = max(self._size, self._at)
        return len(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        self._at = offset + (0, self._at, self._size)[whence]
        return self._at

    def tell(self) -> int:
        return self._at

    def commit(self) -> None:
        """Appending goes first: the head may only point at an index that is really there."""
        pending, self._pending = self._pending, []
        try:
            for at, data in sorted(pending, key=lambda piece: piece[0] < self._committed):
                self._file.seek(at)
                while data:
                    del data[: self._file.write(data)]
        except OSError:
            with self._file, suppress(OSError):
                self._file.truncate(self._committed)
            raise
        self._committed = self._size

    def close(self) -> None:
        if not self._file.closed:
            with self._file:
                self.commit()


class Movie:
    """Writes straight to `path`, so that what came before a kill or a full disk stays playable."""

    def __init__(self, path: Path, fps: float, live: bool = False) -> None:
        """`path` must have passed `check_target`. A `live` MP4 is a third larger, and takes a third less time."""
        self.path, self.frames, self._live = path, 0, live
        self._suffix, self._rate = path.suffix.lower(), Fraction(fps).limit_denominator(1001)
        self._container: Any = None

    def __enter__(self) -> "Movie":
        return self

    def __exit__(self, *_: object) -> None:
        if self._container is not None:
            with self._writing(), closing(self._sink), self._container:
                self._container.mux(self._stream.encode())

    def add(self, pixels: Array) -> None:
        with self._writing():
            if self._suffix:
                self._encode(self._converted(pixels))
            else:
                for old in () if self.frames else reversed(frames_in(self.path)):
                    old.unlink()  # a film replaces the one before it, as a file does
                save_still(pixels, frame_path(self.path, self.frames))
        self.frames += 1

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, InputError) as error:
            cause = reason(error) if isinstance(error, OSError) else error
            raise RunError(
                f"{self.path}: the recording stopped at frame {self.frames}, and plays up to there: {cause}"
            ) from None

    def _converted(self, pixels: Array) -> Any:
        import av

        if self._suffix == ".gif":
            image = Image.fromarray(pixels).convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE)
            palette = np.full((256, 4), 255, np.uint8)
            colours = np.reshape(image.getpalette() or [], (-1, 3))
            palette[: len(colours), 1:], palette[255, 0] = colours, 0  # the encoder wants one clear entry
            indexed: Any = np.asarray(image), palette
            return av.VideoFrame.from_ndarray(indexed, format="pal8")
        # Chroma is stored for pairs of pixels. An odd side gains a row rather than being stretched.
        if pixels.shape[0] % 2 or pixels.shape[1] % 2:
            pixels = np.pad(pixels, [(0, pixels.shape[0] % 2), (0, pixels.shape[1] % 2), (0, 0)], mode="edge")
        frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(pixels), format="rgba")
        return frame.reformat(format="yuv420p", dst_colorspace="ITU709", dst_color_range="MPEG")

    def _encode(self, frame: Any) -> None:
        if not self.frames:
            self._open(frame)
        frame.pts = self.frames
        self._container.mux(self._stream.encode(frame))
        self._sink.commit()

    def _open(self, first: Any) -> None:
        import av

        self._sink: Any = _Sink(self.path)
        options = _CONTAINER_OPTIONS[self._suffix] | {"flush_packets": "1"}
        self._container = av.open(self._sink, "w", self._suffix[1:], container_options=options)
        haste = {"preset": "superfast"} if self._live and self._suffix == ".mp4" else {}
        stream = self._container.add_stream(
            CODECS[self._suffix], self._rate, _CODEC_OPTIONS[self._suffix] | haste
        )
        codec = stream.codec_context
        codec.width, codec.height, codec.pix_fmt = first.width, first.height, first.format.name
        if self._suffix != ".gif":
            codec.gop_size = max(1, round(2 * self._rate))
            codec.colorspace = codec.color_primaries = codec.color_trc = codec.color_range = 1  # BT.709
        self._stream = stream
