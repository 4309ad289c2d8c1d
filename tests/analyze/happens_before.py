"""The spec's "Execution and Memory Dependencies", written the slow way: a graph of all commands."""

from dataclasses import dataclass, field

GRAPHICS = ["TOP_OF_PIPE", "VERTEX_INPUT", "FRAGMENT_SHADER", "COLOR_ATTACHMENT_OUTPUT",
            "BOTTOM_OF_PIPE"]
PIPELINES = [GRAPHICS, ["TOP_OF_PIPE", "COMPUTE_SHADER", "BOTTOM_OF_PIPE"],
             ["TOP_OF_PIPE", "TRANSFER", "BOTTOM_OF_PIPE"]]
STAGES = {stage for pipeline in PIPELINES for stage in pipeline}


def named(stage):
    return STAGES if stage == "ALL_COMMANDS" else {stage}


def before(stage):
    return {earlier for pipeline in PIPELINES for own in named(stage) if own in pipeline
            for earlier in pipeline[:pipeline.index(own) + 1]}


def after(stage):
    return {later for pipeline in PIPELINES for own in named(stage) if own in pipeline
            for later in pipeline[pipeline.index(own):]}


def includes(mask, access):
    return access in mask or "MEMORY_" + access.rsplit("_", 1)[1] in mask


@dataclass(eq=False)
class Access:
    queue: str
    time: int
    cell: tuple
    stage: str
    access: str

    @property
    def writes(self):
        return self.access.endswith("WRITE")


@dataclass(eq=False)
class Dependency:
    """A barrier has both its scopes at one place, and an event or a semaphore at two."""
    first: tuple  # queue and time
    second: tuple
    src_stage: str
    dst_stage: str
    src_access: list
    dst_access: list
    cells: set = None  # None is all memory
    is_semaphore: bool = False
    transitions: bool = False
    chain: set = field(default_factory=set)  # itself, and all that it follows

    def follows(self, access):
        return (access.queue == self.first[0] and access.time < self.first[1]
                and access.stage in before(self.src_stage))

    def precedes(self, access):
        return (access.queue == self.second[0] and access.time > self.second[1]
                and access.stage in after(self.dst_stage))

    def holds(self, cell):
        return self.cells is None or cell in self.cells

    def makes_available(self, write):
        if isinstance(write, Dependency):
            return write is self
        return self.follows(write) and self.holds(write.cell) and (self.is_semaphore or (
            write.stage in named(self.src_stage) and includes(self.src_access, write.access)))

    def makes_visible(self, access):
        return self.precedes(access) and self.holds(access.cell) and (self.is_semaphore or (
            access.stage in named(self.dst_stage) and includes(self.dst_access, access.access)))


class Model:
    """Each of `access` and `depend` returns whether the command races with an earlier one."""

    def __init__(self):
        self.dependencies = []
        self.last_write = {}
        self.reads = {}

    def accesses(self, cell):
        return [each for each in [self.last_write.get(cell), *self.reads.get(cell, [])] if each]

    def depend(self, new):
        new.chain = {new}
        for old in self.dependencies:
            in_order = (old.second[0] == new.first[0] and old.second[1] < new.first[1]
                        and after(old.dst_stage) & before(new.src_stage))
            # "Signal operation order"
            signals = (old.is_semaphore and new.is_semaphore and old.first[0] == new.first[0]
                       and old.first[1] < new.first[1])
            if in_order or signals:
                new.chain |= old.chain
        self.dependencies.append(new)
        if not new.transitions:
            return False
        (cell,) = new.cells
        write, reads = self.last_write.get(cell), self.reads.pop(cell, [])
        self.last_write[cell] = new
        is_in_order = isinstance(write, Dependency) and write.second[0] == new.first[0]
        return (any(not any(link.follows(read) for link in new.chain) for read in reads)
                or bool(write and not is_in_order and not self.is_available(write, new)))

    def is_available(self, write, dependency):
        """A semaphore's signal makes all that has happened before it available."""
        return any(link.makes_available(write) or (
            link.is_semaphore and isinstance(write, Access)
            and any(earlier.follows(write) for earlier in link.chain)) for link in dependency.chain)

    def access(self, new):
        write, reads = self.last_write.get(new.cell), self.reads.setdefault(new.cell, [])
        before_it = [each for each in self.dependencies if each.precedes(new)]
        # A write after a read replaces nothing that it must see.
        races = write and not any(
            self.is_available(write, each) and (each.makes_visible(new) or (new.writes and reads))
            for each in before_it)
        if not new.writes:
            reads.append(new)
            return bool(races)
        races = races or any(
            not any(link.follows(read) for each in before_it for link in each.chain)
            for read in reads)
        self.last_write[new.cell], self.reads[new.cell] = new, []
        return bool(races)
