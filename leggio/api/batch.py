"""A base on which a command that works through many scores is a few lines."""

import argparse
import sys
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path

from leggio.base.atomic import make_folder, refuse_to_overwrite
from leggio.base.console import prepare_streams
from leggio.base.errors import BadFileError, LeggioError
from leggio.base.file_names import name_for
from leggio.crestmuse.layers import Layer, save_layer
from leggio.formats.load import load_score
from leggio.score.model import Score


class BatchCommand(ABC):
    """Override `run`, and end the script with `sys.exit(YourCommand().main())`. Its docstring is its help."""

    options: argparse.Namespace  # set before `run` is called

    def add_options(self, parser: argparse.ArgumentParser) -> None:  # noqa: B027 - it need not be overridden
        """Add options of your own, which `run` finds in `self.options`."""

    @abstractmethod
    def run(self, score: Score, path: Path) -> str | Layer | None:
        """Text is printed, and a layer is saved as `<score's stem>.<tag>.xml`. Raise `LeggioError` to skip a score."""

    def main(self, arguments: Sequence[str] | None = None) -> int:
        """Return the exit status: 1 if a score had to be skipped, which does not stop the others."""
        prepare_streams()
        parser = argparse.ArgumentParser(description=self.__doc__)
        parser.add_argument("scores", metavar="SCORE", nargs="+", type=Path)
        parser.add_argument("--into", metavar="FOLDER", type=Path, help="for the layers; by default, beside each score")
        self.add_options(parser)
        self.options = parser.parse_args(arguments)
        paths: list[Path] = self.options.scores
        written: set[Path] = set()
        status = 0
        for number, path in enumerate(paths, 1):
            if len(paths) > 1 and sys.stderr.isatty():
                print(f"{number} of {len(paths)}: {path}", file=sys.stderr)
            try:
                self._work_on(path, written)
            except LeggioError as error:
                print(f"Skipped {BadFileError.about(path, error)}", file=sys.stderr)
                status = 1
        return status

    def _work_on(self, path: Path, written: set[Path]) -> None:
        score = load_score(path)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            result = self.run(score, path)
        for warning in [*(f"{path}: {fault}" for fault in score.warnings), *(each.message for each in caught)]:
            print(f"Warning: {warning}", file=sys.stderr)
        if isinstance(result, Layer):
            folder = (self.options.into or path.parent).absolute()
            output = folder / name_for(folder, f"{path.stem}.{result.tag}.xml")
            if output in written:
                raise BadFileError(path, f"another score's layer is already {output}", "Rename one of the two")
            refuse_to_overwrite(output, *self.options.scores)
            make_folder(output.parent)
            save_layer(result, output, score_path=path)
            written.add(output)
        elif result is not None:
            print(result)
