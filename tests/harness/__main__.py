"""The command line behind tests/on."""

import argparse
import subprocess
import sys

from .environment import GPUS, VALIDATION_LAYERS, environment
from .process import unshare
from .real import REAL_PROGRAMS

parser = argparse.ArgumentParser(
    prog="tests/on", description="Runs a command in one of the tests' environments.",
    epilog="A word @NAME stands for a real program's command, and brings its environment: "
           + ", ".join(f"@{name}" for name in REAL_PROGRAMS))
parser.add_argument("--validation", choices=VALIDATION_LAYERS, help="add a validation layer")
parser.add_argument("--display", action="store_true", help="start an X server")
parser.add_argument("--witness", metavar="DIR", help="write presented frames and results there")
parser.add_argument("gpu", choices=GPUS)
parser.add_argument("command", nargs=argparse.REMAINDER)
options = parser.parse_args()
if not options.command:
    parser.error("no command")

words, variables, offline = [], {}, False
for word in options.command:
    real = REAL_PROGRAMS.get(word[1:]) if word.startswith("@") else None
    words += real.words if real else [word]
    if real:
        variables.update(real.env)
        options.display |= real.presents
        offline |= real.game
status = subprocess.call(
    unshare("--net") * offline + words,
    env=environment(options.gpu, options.validation, options.display, options.witness, variables))
sys.exit(status if status >= 0 else 128 - status)
