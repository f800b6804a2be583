"""Reading files within the limits, and writing that leaves nothing half done."""

import os
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path

from stippler.common import limits
from stippler.common.signals import tidy_exit
from stippler.errors import StipplerError


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise StipplerError(f"{path} is a folder. Name the files in it, as in {path}/*.jpg.")
        with path.open("rb") as stream:
            too_large = path.stat().st_size > limits.FILE_BYTES
            data = b"" if too_large else stream.read(path.stat().st_size or limits.FILE_BYTES)
    except OSError as error:
        raise StipplerError(f"Cannot read {path}: {error.strerror}. Check the name.") from None
    except MemoryError:
        raise StipplerError(f"{path} needs more memory than is free. Use a smaller copy.") from None
    check_size(str(path), limits.FILE_BYTES + 1 if too_large else len(data))
    return data


def check_size(name: str, size: int, most: int | None = None) -> None:
    most = most or limits.FILE_BYTES
    if size > most:
        raise StipplerError(f"{name} is over {most // 10**6} MB. Use a smaller copy.")
    if not size:
        raise StipplerError(f"{name} is empty. Save or copy it again.")


def named_for_ink(path: Path, ink: str) -> Path:
    return path.with_stem(f"{path.stem}-{ink}") if ink else path


def _scratch_beside(path: Path) -> Path:
    return path.with_name(f".stippler-{secrets.token_hex(6)}.part")


def _cannot_write(path: Path, error: OSError) -> StipplerError:
    return StipplerError(f"Cannot write {path}: {error.strerror}. Choose another place for it.")


@tidy_exit()
def check_writable(path: Path) -> None:
    """Refuse a path now that could not be written after solving."""
    try:
        if path.exists() and not path.is_file():
            raise StipplerError(f"{path} is not a plain file. Choose another name.")
        if not path.parent.is_dir():
            raise StipplerError(f"The folder {path.parent} does not exist. Make it first.")
        scratch = _scratch_beside(path.resolve())
        try:
            scratch.touch(exist_ok=False)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise _cannot_write(path, error) from None


@tidy_exit()
def write_all(files: Mapping[Path, bytes]) -> None:
    """Write every file beside its place first, and move them in only when all are whole."""
    scratches = {path: _scratch_beside(path.resolve()) for path in files}
    try:
        for path, scratch in scratches.items():
            with scratch.open("xb") as stream:
                stream.write(files[path])
                stream.flush()
                os.fsync(stream.fileno())
            if path.exists():
                shutil.copymode(path, scratch)
        for path, scratch in scratches.items():
            scratch.replace(path.resolve())
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        for scratch in scratches.values():
            if scratch.parent.is_dir():
                scratch.unlink(missing_ok=True)
