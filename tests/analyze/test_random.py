"""Seeded random programs, against a naive model and against the validation layer."""

import itertools
import random
import re

import pytest

import naive
from naive import CELL, Cell, Resource
from scenarios import history_of, short, validate

LAYER_BYTES = 2048  # what the mock driver asks for 8 by 8 texels; twice that with mips
QUEUES = ("graphics", "transfer")
LAYOUTS = ("GENERAL", "TRANSFER_SRC", "TRANSFER_DST", "SHADER_READ_ONLY")


class Program:
    """Writes a script and feeds the naive model, step by step. Each step has its number as its
    label. Most steps are right, so that a fault does not drown in the ones before it."""

    def __init__(self, seed, is_plain=False):
        self.random = random.Random(seed)
        self.is_plain = is_plain  # no aliases, and one queue
        self.model = naive.Model()
        self.lines = ["memory m"]
        self.names = (f"r{n}" for n in itertools.count())

    def chance(self, probability):
        return self.random.random() < probability

    def span(self, count):
        if self.chance(0.4):
            return range(count)
        first = self.random.randrange(count)
        return range(first, self.random.randint(first + 1, count))

    def create(self):
        name = next(self.names)
        at = self.random.randrange(40) * 1024
        if self.is_plain or self.chance(0.6):
            mips, layers = self.random.randint(1, 4), self.random.randint(1, 5)
            aspects = self.random.choice([["color"], ["color"], ["depth", "stencil"]])
            keys = itertools.product(aspects, range(mips), range(layers))
            resource = Resource(name, at, at + min(mips, 2) * layers * LAYER_BYTES, True,
                                {key: Cell() for key in keys})
            self.lines.append(f"image {name} side=8 mips={mips} layers={layers}"
                              + ("" if self.is_plain else f" in=m at={at}")
                              + (" format=D32_SFLOAT_S8_UINT" if len(aspects) > 1 else ""))
        else:
            size = self.random.choice([4096, 8192])
            resource = Resource(name, at, at + size, False,
                                {key: Cell(contents="defined") for key in range(0, size, CELL)})
            self.lines.append(f"buffer {name} size={size} in=m at={at}")
        if self.is_plain:
            resource.begin = resource.end = 0
        self.model.bind(resource)

    def destroy(self):
        resource = self.model.live.pop(self.random.randrange(len(self.model.live)))
        self.lines.append(f"destroy {resource.name}")

    def choose_range(self, resource, may_say_remaining):
        if not resource.is_image:
            cells = self.span(len(resource.cells))
            return [n * CELL for n in cells], f"offset={cells[0] * CELL} size={len(cells) * CELL}"
        names = sorted({key[0] for key in resource.cells})
        _, last_mip, last_layer = max(resource.cells)
        aspects = [names[n] for n in self.span(len(names))]
        mips, layers = self.span(last_mip + 1), self.span(last_layer + 1)
        counts = [len(span) if span[-1] < last or not may_say_remaining or self.chance(0.5)
                  else 0xFFFFFFFF for span, last in ((mips, last_mip), (layers, last_layer))]
        return (list(itertools.product(aspects, mips, layers)),
                f"aspects={'+'.join(aspects).upper()} mip={mips[0]} mips={counts[0]} "
                f"layer={layers[0]} layers={counts[1]}")

    def claimed_layout(self, image, keys, allowed):
        layout = image.cells[keys[0]].layout
        return layout if layout in allowed and self.chance(0.9) else self.random.choice(allowed)

    def run(self, family, line):
        self.lines += [f"on {QUEUES[family]}", f"say {self.model.step}", f"label {self.model.step}",
                       line, "end-label", "run"]

    def barrier(self, resource, family):
        keys, text = self.choose_range(resource, True)
        old = new = ""
        if resource.is_image:
            old = self.claimed_layout(resource, keys, ("UNDEFINED",) + LAYOUTS)
            old = "UNDEFINED" if self.chance(0.3) else old
            new = self.random.choice(LAYOUTS)
        line = f"barrier {resource.name} {old} {new} {text}"
        if not self.is_plain and self.chance(0.2):
            self.model.transfer(resource, keys, old, new, family)
            for side in (family, 1 - family):
                self.run(side, f"{line} from={QUEUES[family]} to={QUEUES[1 - family]}")
        elif resource.is_image:
            self.model.transition(resource, keys, old, new, family)
            self.run(family, line)

    def access(self, resource, family):
        verb, own_layout = self.random.choice([("read", "TRANSFER_SRC"), ("write", "TRANSFER_DST")])
        keys, text = self.choose_range(resource, False)
        layout = ""
        if resource.is_image:
            layout = self.claimed_layout(resource, keys, ("GENERAL", own_layout))
        getattr(self.model, verb)(resource, keys, layout, family)
        is_clear = resource.is_image and verb == "write"
        self.run(family, f"{'clear' if is_clear else verb} {resource.name} {layout} {text}")

    def start_afresh(self, image):
        """The validation layer ignores a faulty barrier, and we believe its new layout."""
        self.model.transition(image, list(image.cells), "UNDEFINED", "GENERAL", 0)
        self.lines += [f"barrier {image.name} UNDEFINED GENERAL", "run"]

    def generate(self, steps):
        for self.model.step in range(steps):
            if len(self.model.live) < 3 or self.chance(0.03):
                self.create()
            elif self.chance(0.03):
                self.destroy()
            else:
                resource = self.random.choice(self.model.live)
                family = int(not self.is_plain and self.chance(0.15))
                (self.barrier if self.chance(0.5) else self.access)(resource, family)
                fault = (self.model.step, "layout-mismatch", resource.name)
                if self.is_plain and fault in self.model.findings:
                    self.start_afresh(resource)
        return "\n".join(self.lines)


def findings_by_step(db):
    """Those of layouts, owners and aliases. test_hazards.py has the model for the rest."""
    return set(db("""SELECT CAST(h.label AS INTEGER), f.kind, h.resource_name
                     FROM history h JOIN finding_details f ON f.id = h.other_id
                     WHERE h.kind = 'finding' AND f.severity != 'note'
                       AND f.kind != 'invalid-usage' AND f.kind NOT LIKE 'hazard-%'
                       AND NOT (f.kind = 'read-undefined' AND f.size NOT NULL)"""))


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_the_naive_model(seed, tmp_path):
    program = Program(seed)
    db = history_of(tmp_path, program.generate(300))
    model = program.model
    assert not db("SELECT * FROM resources WHERE size != min(mips, 2) * layers * ?", LAYER_BYTES)
    steps = dict(db("SELECT seq, CAST(label AS INTEGER) FROM history"))

    rows = db("""SELECT seq, image_name, aspect, mip, layer, old_layout, new_layout, queue_family
                 FROM layout_history""")
    assert sorted((steps[seq], *key, short(old), short(new), family)
                  for seq, *key, old, new, family in rows) == sorted(model.transitions)
    rows = db("SELECT a_name, b_name, offset, size, consistent FROM alias_pairs")
    assert sorted(rows) == sorted(model.pairs)
    rows = db("SELECT seq, writer_name, victim_name, offset, size FROM alias_history")
    assert sorted((steps[seq], *rest) for seq, *rest in rows) == sorted(model.alias_writes)
    assert findings_by_step(db) == model.findings
    assert len({kind for _, kind, _ in model.findings}) >= 3


@pytest.mark.parametrize("seed", range(6))
def test_agrees_with_the_validation_layer_on_layouts(seed, tmp_path):
    script = Program(seed, is_plain=True).generate(200)
    ours = {step for step, kind, _ in findings_by_step(history_of(tmp_path, script))
            if kind == "layout-mismatch"}
    _, *parts = re.split(r"^say (\d+)$", validate(tmp_path, script).stdout, flags=re.MULTILINE)
    theirs = {int(step) for step, said in zip(parts[::2], parts[1::2])
              if "Validation Error" in said}
    assert ours == theirs and 20 < len(ours) < 150


def hazard_steps(generator, offsets):
    for _ in range(12):
        buffer = generator.choice(sorted(offsets))
        first = generator.randrange(16)
        cells = range(first, min(16, first + generator.choice([1, 2, 4, 16])))
        verb = generator.choice(["read", "write", "barrier", "barrier"])
        if verb == "barrier" and generator.random() < 0.3:
            yield "barrier", (verb, None, [])
        else:
            yield (f"{verb} {buffer} offset={first * CELL} size={len(cells) * CELL}",
                   (verb, buffer, [offsets[buffer] + n * CELL for n in cells]))


@pytest.mark.parametrize("seed", range(3))
def test_finds_the_first_missing_barrier(seed, tmp_path):
    generator = random.Random(seed)
    offsets = {"a": 0, "b": 1024, "c": 2048}
    lines = ["memory m"] + [f"buffer {name} in=m at={at}" for name, at in offsets.items()]
    expected = {}
    for trial in range(100):
        commands, steps = zip(*hazard_steps(generator, offsets))
        for index, command in enumerate(commands):
            lines += [f"label {trial * 100 + index}", command, "end-label"]
        lines.append("run")
        expected[trial] = naive.first_hazard(steps)
    found = dict.fromkeys(expected)
    db = history_of(tmp_path, "\n".join(lines))
    for step, _, _ in sorted(findings_by_step(db), reverse=True):
        found[step // 100] = step % 100
    assert found == expected and 10 < sum(index is None for index in found.values()) < 90
