"""The rules of docs/analysis.md, one cell for each subresource and each 256 bytes of a buffer.

It shares no code or data structure with the analyzer. Every step runs to completion before the
next, so nothing here needs a barrier. It gives errors and warnings, not notes.
"""

from dataclasses import dataclass, field

CELL = 256
GRAPHICS, TRANSFER = 0, 1  # the mock driver's families
UNDEFINED_READS = {"unwritten": "read-undefined", "discarded": "read-undefined",
                   "aliased": "alias-read-undefined", "lost": "ownership-missing-transfer"}


@dataclass
class Cell:
    layout: str = "UNDEFINED"
    contents: str = "unwritten"  # a key of UNDEFINED_READS, "defined" or "doubtful"
    stale: bool = False
    owner: int = None


@dataclass
class Resource:
    name: str
    begin: int  # bytes of the one allocation
    end: int
    is_image: bool
    cells: dict  # by (aspect, mip, layer), or by offset


@dataclass
class Model:
    live: list = field(default_factory=list)
    step: int = 0
    transitions: list = field(default_factory=list)
    pairs: set = field(default_factory=set)
    alias_writes: list = field(default_factory=list)
    findings: set = field(default_factory=set)

    def report(self, kind, resource):
        self.findings.add((self.step, kind, resource.name))

    def bind(self, resource):
        for other in self.live:
            begin, end = max(other.begin, resource.begin), min(other.end, resource.end)
            if begin < end:
                consistent = not other.is_image and not resource.is_image
                self.pairs.add((other.name, resource.name, begin, end - begin, consistent))
        self.live.append(resource)

    def overlapped(self, writer, keys):
        """Each other resource that the write reaches, with the bytes and the cells."""
        begin, end = writer.begin, writer.end
        if not writer.is_image:
            begin, end = writer.begin + min(keys), writer.begin + max(keys) + CELL
        for other in self.live:
            low, high = max(begin, other.begin), min(end, other.end)
            if other is not writer and low < high:
                yield other, low, high, [cell for key, cell in other.cells.items()
                                         if other.is_image or low <= other.begin + key < high]

    def take(self, resource, keys, family):
        for cell in map(resource.cells.get, keys):
            if cell.owner not in (None, family) and cell.contents == "defined":
                cell.contents = "lost"
            cell.owner = family

    def check_layout(self, image, keys, layout):
        if any(image.cells[key].layout != layout for key in keys):
            self.report("layout-mismatch", image)

    def transition(self, image, keys, old, new, family):
        if old != new:
            self.take(image, keys, family)
        if old != "UNDEFINED":
            self.check_layout(image, keys, old)
        if old == new:
            return
        for key in keys:
            cell = image.cells[key]
            if cell.layout != new:
                self.transitions.append((self.step, image.name, *key, cell.layout, new, family))
            cell.layout = new
            if old == "UNDEFINED":
                cell.stale = False
                if cell.contents not in ("unwritten", "aliased"):
                    cell.contents = "discarded"
        for _, _, _, cells in self.overlapped(image, keys):
            for cell in cells:
                if cell.contents == "defined":
                    cell.contents = "aliased" if old == "UNDEFINED" else "doubtful"

    def transfer(self, resource, keys, old, new, family):
        """A release by `family`, and its acquire by the other one."""
        self.take(resource, keys, family)
        if old != "UNDEFINED" and any(resource.cells[key].contents == "lost" for key in keys):
            self.report("ownership-missing-transfer", resource)
        if resource.is_image:
            self.transition(resource, keys, old, new, family)
        for key in keys:
            resource.cells[key].owner = 1 - family

    def use(self, resource, keys, layout, family):
        if resource.is_image:
            self.check_layout(resource, keys, layout)
        for cell in map(resource.cells.get, keys):
            if cell.stale:
                self.report("alias-stale-layout", resource)
            cell.stale = False
        self.take(resource, keys, family)

    def read(self, resource, keys, layout, family):
        self.use(resource, keys, layout, family)
        for cell in map(resource.cells.get, keys):
            if cell.contents in UNDEFINED_READS:
                self.report(UNDEFINED_READS[cell.contents], resource)

    def write(self, resource, keys, layout, family):
        self.use(resource, keys, layout, family)
        for key in keys:
            resource.cells[key].contents = "defined"
        for other, low, high, cells in self.overlapped(resource, keys):
            consistent = not resource.is_image and not other.is_image
            if not consistent:
                self.alias_writes.append((self.step, resource.name, other.name, low, high - low))
            for cell in cells:
                cell.contents = "defined" if consistent else "aliased"
                cell.stale = other.is_image


def first_hazard(steps):
    """The index of the first of `steps` that lacks a barrier since an alias's use, or None.

    A step is (verb, buffer, cells), with cells as offsets in the allocation. A barrier orders all
    execution, but covers only the writes to its cells; its buffer is None where it is global.
    """
    reads, writes = set(), set()
    for index, (verb, buffer, cells) in enumerate(steps):
        if verb == "barrier":
            reads.clear()
            writes = {(by, cell) for by, cell in writes if buffer and cell not in cells}
            continue
        earlier = writes | reads if verb == "write" else writes
        if any(by != buffer and cell in cells for by, cell in earlier):
            return index
        (writes if verb == "write" else reads).update((buffer, cell) for cell in cells)
    return None
