"""Where an installation keeps its files. Commands ask before Django is set up."""

import os
from pathlib import Path


def data_folder() -> Path:
    return Path(os.environ.get("FAST_STUDY_DATA_DIR") or "~/.fast-study").expanduser().resolve()
