"""Replacing a file whole, so that a full disk or a crash leaves the old one."""

import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path


def replace_file(path: Path, content: str | bytes, *, sync: bool = True) -> None:
    """A link keeps its target, and a file its permissions. `sync` waits for the disk."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.draft")
    try:
        if path.exists() and not (target.is_file() and os.access(target.parent, os.W_OK)):
            path.write_bytes(data)  # a pipe or a device, or there can be no draft beside it
            return
        with draft.open("xb") as file:
            with suppress(OSError):
                shutil.copymode(target, draft)
            file.write(data)
            if sync:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        error.filename, error.filename2 = str(path), None  # not the draft; a full disk names none
        raise
    finally:
        with suppress(OSError):
            draft.unlink()
