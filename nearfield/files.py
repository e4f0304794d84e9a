"""The files of an upload, as names and bytes."""

import io
import os
import zipfile
from collections.abc import Sequence
from pathlib import Path

File = str | os.PathLike[str] | bytes | tuple[str, bytes]
"""A path to a file or a folder, a file's bytes, or its name and bytes."""


def named_files(files: Sequence[File], unnamed: str) -> list[tuple[str, bytes]]:
    """A folder becomes one zip. Files with the same name keep their own folder's name too."""
    names = [Path(file).name for file in files if not isinstance(file, bytes | tuple)]
    distinct = len(set(names)) == len(names)

    def named(file: File) -> tuple[str, bytes]:
        if isinstance(file, bytes | tuple):
            return (unnamed, file) if isinstance(file, bytes) else file
        path = Path(os.path.abspath(file))  # noqa: PTH100  (a link keeps its own name)
        if path.is_dir():
            return f"{path.name}.zip", _zipped(path)
        return path.name if distinct else f"{path.parent.name}/{path.name}", Path(file).read_bytes()

    return [named(file) for file in files]


def _zipped(folder: Path) -> bytes:
    """Everything in a folder but what is hidden."""
    stream = io.BytesIO()
    with zipfile.ZipFile(
        stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
    ) as archive:
        for path in sorted(folder.rglob("*")):
            inner = path.relative_to(folder)
            if path.is_file() and not any(part.startswith(".") for part in inner.parts):
                archive.write(path, Path(folder.name) / inner)
    return stream.getvalue()
