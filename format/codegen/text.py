"""Small helpers for writing C."""

import json
from typing import Iterable, Optional

BANNER = "/* Generated from vk.xml by format/codegen. Do not edit. */"


def c_file(includes: Iterable[str], lines: Iterable[str], is_header: bool = False) -> str:
    top = [BANNER] + (["#pragma once"] if is_header else [])
    return "\n".join([*top, *(f'#include "{name}"' for name in includes), "", *lines, ""])


def c_string(text: Optional[str]) -> str:
    return "NULL" if text is None else json.dumps(text)


def indented(lines: Iterable[str]) -> list[str]:
    return ["    " + line for line in lines]


def block(head: str, lines: Iterable[str], tail: str = "") -> list[str]:
    return [head + " {", *indented(lines), "}" + tail]
