"""Turns the C++ of a page of the manual into a source file: manual.py PAGE OUTPUT."""
import re
import sys
from pathlib import Path

# What a fragment takes for granted may stand in a comment that readers do not see: <!-- cpp CODE -->.
BLOCK = re.compile(r"^```(?:cpp|c\+\+)\n(.*?)^```|^<!-- cpp\s(.*?)-->", re.MULTILINE | re.DOTALL)
INCLUDE = re.compile(r"^#include .*$", re.MULTILINE)


def source_of(page: Path) -> str:
    """The blocks in their order: as they are if they have a main(), and else as the body of a function."""
    text = page.read_text(encoding="utf-8")
    code = ""
    for block in BLOCK.finditer(text):
        group = 1 if block[1] is not None else 2
        line = text.count("\n", 0, block.start(group)) + 1
        code += f'#line {line} "{page.name}"\n{block[group]}\n'
    if not code or "int main(" in code:
        return code
    return "\n".join([*INCLUDE.findall(code), "void fragments() {", INCLUDE.sub("", code), "}\n"])


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(source_of(Path(sys.argv[1])), encoding="utf-8")
