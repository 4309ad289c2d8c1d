"""A trimmed trace starts from the state that the analysis of the whole trace had there."""

import random
import re

import pytest

from harness import VKTRAIL, run
from scenarios import database_of, trace_of

LAYOUTS = ("GENERAL", "TRANSFER_SRC", "TRANSFER_DST")

PLANE_ALIAS = """
    device ycbcr
    memory m
    image planar format=G8_B8R8_2PLANE_420_UNORM flags=DISJOINT+ALIAS in=m
    image luma format=R8_UNORM flags=ALIAS usage=SAMPLED in=m
    barrier planar UNDEFINED GENERAL
    write planar GENERAL aspects=PLANE_0
    run
    read luma GENERAL
    run
    read planar GENERAL aspects=PLANE_0
    run
    """


def trim(trace, first):
    trimmed = trace.with_name(f"{trace.stem}-{first}.vkt")
    run([VKTRAIL, "trim", trace, "--frames", f"{first}-last", "-o", trimmed], gpu="mock")
    return trimmed


def outcome(db, first):
    """Each occurrence of a finding, and each transition, from a frame on."""
    findings = db("""SELECT h.frame, h.call, f.kind, f.severity, h.resource_name
                     FROM history h JOIN finding_details f ON f.id = h.other_id
                     WHERE h.kind = 'finding' AND h.frame >= ? AND f.kind != 'invalid-usage'""",
                  first)
    layouts = db("""SELECT frame, call, queue_family, image_name, aspect, mip, layer, old_layout,
                           new_layout, cause FROM layout_history WHERE frame >= ?""", first)
    return set(findings), sorted(layouts)


def check_cuts(folder, script, choose=list):
    """Trims at the frames that `choose` picks, each time from the last result too. Returns the
    kinds and severities that were found after the first cut."""
    trace = shorter = trace_of(folder, script)
    whole = database_of(trace, folder)
    last = whole.value("SELECT max(frame) FROM history WHERE kind = 'submit'")
    cuts = sorted(choose(range(2, last + 1)))
    for index, first in enumerate(cuts):
        shorter = trim(shorter if index % 3 else trace, first)
        db = database_of(shorter, folder)
        (found, layouts), (all_found, all_layouts) = outcome(db, first), outcome(whole, first)
        assert layouts == all_layouts and found <= all_found, f"from frame {first}"
        # It does not know which bytes of a buffer were never written.
        buffers = whole.column("SELECT name FROM resources WHERE type = 'buffer'")
        assert all(kind == "read-undefined" and name in buffers
                   for _, _, kind, _, name in all_found - found), f"from frame {first}"
        assert set(db("SELECT vuid FROM findings")) <= set(whole("SELECT vuid FROM findings"))
    return {row[2:4] for row in outcome(whole, cuts[0])[0]}


class Program:
    """A script over few resources in one allocation, which is wrong as often as right."""

    RESOURCES = {
        "a": "image a side=8 mips=2 layers=2 flags=ALIAS in=m",
        "same": "image same side=8 mips=2 layers=2 flags=ALIAS in=m",
        "b": "image b side=8 in=m at=4096",
        "lone": "image lone side=8 mips=2 layers=2",
        "linear": "image linear side=8 linear preinitialized in=m at=16384",
        "under": "buffer under in=m at=4096",
        "mapped": "buffer mapped in=m at=16384",
        "own": "buffer own",
    }

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.layouts = {}
        self.acquires = []
        self.lines = ["device partial", "memory m host", *self.RESOURCES.values(), "view v b"]

    def chance(self, probability):
        return self.random.random() < probability

    def part(self, name):
        if self.RESOURCES[name].startswith("buffer"):
            return self.random.choice(["", "offset=0 size=2048", "offset=1024 size=3072"])
        if "mips" in self.RESOURCES[name]:
            return self.random.choice(["", "", "mip=1", "layer=0", "mip=0 layer=1"])
        return ""

    def layout(self, name):
        if self.RESOURCES[name].startswith("buffer"):
            return ""
        return self.layouts.get(name, "GENERAL") if self.chance(0.8) else "GENERAL"

    def barrier(self, name):
        old = new = self.layout(name)
        if old:
            old = "UNDEFINED" if self.chance(0.4) else old
            new = self.layouts[name] = self.random.choice(LAYOUTS)
        return f"barrier {name} {old} {new} {self.part(name)}"

    def step(self):
        name = self.random.choice(list(self.RESOURCES))
        queue, other = ("transfer", "graphics") if self.chance(0.2) else ("graphics", "transfer")
        verb = self.random.choice(["read", "write", "barrier"] * 3
                                  + ["release", "acquire", "maybe", "host"])
        if verb == "host":
            return [f"host-write {self.random.choice(['linear', 'mapped', 'under'])} size=64"]
        if verb == "maybe":
            queue, line = "graphics", "dispatch store v partial"
        elif verb == "release":
            line = f"{self.barrier(name)} from={queue} to={other}"
            self.acquires.append((other, line))
        elif verb == "acquire" and self.acquires:
            queue, line = self.acquires.pop(self.random.randrange(len(self.acquires)))
        elif verb in ("read", "write"):
            line = f"{verb} {name} {self.layout(name)} {self.part(name)}"
        else:
            line = self.barrier(name)
        return [f"on {queue}", line, "run"]

    def generate(self, steps):
        return "\n".join(self.lines + [line for _ in range(steps) for line in self.step()])


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 32])
def test_any_cut_keeps_the_findings_and_the_layout_history(seed, tmp_path):
    program = Program(seed)
    found = check_cuts(tmp_path, program.generate(80),
                       lambda frames: program.random.sample(frames, 6))
    assert len(found) >= 5


def test_what_was_not_proven_stays_so(tmp_path):
    assert check_cuts(tmp_path, """
        device partial
        memory m
        buffer a in=m
        image b in=m
        view v b
        barrier b UNDEFINED GENERAL
        write a
        run
        dispatch maybe-store v partial
        run
        read a
        run
        """) == {("alias-read-undefined", "note"), ("alias-stale-layout", "note")}


def test_recycled_memory_is_remembered_with_no_older_resource(tmp_path):
    """The layer restates the old bytes for the new image, which the host may never have written."""
    assert ("host-access-layout", "note") in check_cuts(tmp_path, """
        memory m host
        buffer old in=m
        host-write old
        read old
        run
        destroy old
        run
        image new linear preinitialized in=m
        barrier new PREINITIALIZED TRANSFER_SRC
        run
        host-write new
        read new TRANSFER_SRC
        run
        """)


def test_work_between_an_earlier_cut_and_the_first_frame_counts(tmp_path):
    assert not check_cuts(tmp_path, """
        image a
        barrier a UNDEFINED TRANSFER_DST
        clear a TRANSFER_DST
        run
        on transfer
        submit wait=1
        on graphics
        barrier a TRANSFER_DST TRANSFER_SRC
        run
        host-signal 1
        read a TRANSFER_SRC
        run
        """)


def test_an_alias_of_one_plane(tmp_path):
    assert not check_cuts(tmp_path, PLANE_ALIAS)
    calls = run([VKTRAIL, "dump", "--notes", tmp_path / "script-2.vkt"], gpu="none").stdout
    assert re.findall(r'"bindInfoCount": (\d+)', calls) == ["2"], "both planes in one call"
    for trace, frame in ((tmp_path / "script.vkt", 1), (tmp_path / "script-2.vkt", 2)):
        picture = tmp_path / f"luma-{frame}.png"
        run([VKTRAIL, "replay", trace, "--dump-image", "luma", "--at-frame", frame,
             "--output", picture], gpu="mock")
        assert picture.read_bytes().startswith(b"\x89PNG")
