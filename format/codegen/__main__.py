"""python -m codegen VK_XML EMITTER... FOLDER"""

import importlib
import sys
from pathlib import Path

from .declarations import GenerationError
from .fields import load_registry


def main(registry_path: str, emitters: list[str], folder: str) -> int:
    files: dict[str, str] = {}
    try:
        registry = load_registry(Path(registry_path))
        for emitter in emitters:
            files |= importlib.import_module(f"{__package__}.emitters.{emitter}").emit(registry)
    except GenerationError as error:
        print(f"{registry_path}: {error}", file=sys.stderr)
        return 1
    for name, text in files.items():
        path = Path(folder) / name
        # An unchanged file keeps its date, so nothing is compiled again.
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.write_text(text, encoding="utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:-1], sys.argv[-1]) if len(sys.argv) >= 4 else __doc__)
