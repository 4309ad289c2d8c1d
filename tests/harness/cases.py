"""Capturing and replaying the programs of tests/programs, and comparing what the GPU computed."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from .build import program
from .process import Result, capture, replay


def case_command(*names):
    return [program("cases"), *names]


def labelled_results(output):
    """[("case: resource", hash)] for what `cases` printed."""
    results, case = [], None
    for line in output.stdout.splitlines():
        word, _, rest = line.partition(" ")
        if word == "case":
            case = rest
        elif word == "result":
            name, _, value = rest.rpartition(" ")
            results.append((f"{case}: {name}", value))
    assert results, "the program reported nothing"
    return results


@dataclass
class CapturedCases:
    trace: Path
    output: Result

    @property
    def results(self):
        return labelled_results(self.output)

    def replay(self, *flags, **options):
        """Returns the replay's output, and its results as the witness layer saw them."""
        __tracebackhide__ = True
        with tempfile.TemporaryDirectory() as folder:
            output = replay(self.trace, *flags, witness=folder, **options)
            hashes = (Path(folder) / "results.txt").read_text().split()
        labels = [label for label, _ in self.results]
        assert len(hashes) == len(labels), "the replay left work out"
        return output, list(zip(labels, hashes))


def capture_cases(trace, names, *flags, **options):
    __tracebackhide__ = True
    return CapturedCases(trace, capture(trace, case_command(*names), *flags, **options))
