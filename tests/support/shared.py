"""Other people's data, which lies outside the repository and may be absent."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"
MIRROR = SHARED / "mirror"
FORMATS = SHARED / "formats"

needs_mirror = pytest.mark.skipif(not MIRROR.is_dir(), reason="no mirror in ../shared/mirror")
needs_formats = pytest.mark.skipif(not FORMATS.is_dir(), reason="no samples in ../shared/formats")
