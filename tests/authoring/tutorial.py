"""The files and commands of docs/tutorial.md, read from the page itself."""

import re

from tests.reference import ROOT


def steps():
    """Each block of code, with the file that it goes into, or "" for commands."""
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    return re.findall(r"(?:`([\w.]+)`:\n\n)?```\w+\n(.*?)```", text, re.DOTALL)


def write(path, text):
    with path.open("a", encoding="utf-8") as stream:
        stream.write(text)


def first_files(folder):
    """The definitions and data as they stand at the first command."""
    for name, text in steps():
        if not name:
            return folder
        write(folder / name, text)
    raise AssertionError("the tutorial has no command")
