"""Do what a page of the manual tells its reader to do.

Blocks of `sh` and `python` are run, and a command must succeed unless it ends in "# exit status N". A block whose first
line is "# PATH" is saved there, and "# PATH, continued" is appended. Each line of a `text` block must be a line of what
the block before it printed; "..." stands for anything. "<!-- test: slow -->" or "skip" above a block sets it apart.
"""

import re
import runpy
import shlex
from dataclasses import dataclass
from pathlib import Path

from mesgrim.cli import main

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"


@dataclass
class Block:
    mark: str
    language: str
    text: str


def blocks(page):
    pattern = r"^(?:<!-- test: (\w+) -->\n)?```(\w*)\n(.*?)^```"
    return [Block(*found) for found in re.findall(pattern, (DOCS / page).read_text("utf-8"), re.MULTILINE | re.DOTALL)]


def save_files(page):
    for block in blocks(page):
        _save(block)


def follow(page, capsys, *, mark=""):
    names, printed, done = {}, "", 0
    for block in blocks(page):
        if block.mark != mark or _save(block):
            continue
        if block.language == "text":
            _expect(block.text, printed)
            continue
        if block.language == "sh":
            for line in block.text.replace("\\\n", " ").splitlines():
                _run(line, DOCS / page, capsys)
        else:
            assert block.language == "python", f"nothing tests this block:\n{block.text}"
            exec(compile(block.text, page, "exec"), names)
        printed = "\n".join(capsys.readouterr())
        done += 1
    assert done


def _save(block):
    if found := re.match(r"# (\S+\.\w+)(, continued)?\n", block.text):
        path = Path(found[1])
        path.parent.mkdir(exist_ok=True)
        with path.open("a" if found[2] else "w", encoding="utf-8") as file:
            file.write(block.text)
    return bool(found)


def _run(line, page, capsys):
    program, *arguments = shlex.split(line, comments=True)
    if program == "python":
        runpy.run_path(str(page.with_name(*arguments)))
        return
    assert program == "mesgrim"
    status = re.search(r"# exit status (\d)", line)
    assert main(arguments) == (int(status[1]) if status else 0), "\n".join([line, *capsys.readouterr()])


def _expect(text, printed):
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    for wanted in text.splitlines():
        pattern = ".*".join(map(re.escape, " ".join(wanted.split()).split("...")))
        assert any(re.fullmatch(pattern, line) for line in lines), f"{wanted!r} is not in:\n{printed}"
