"""Random programs on two queues, against a naive model and against the validation layer."""

import json
import random
import re

import pytest

from happens_before import Access, Dependency, Model
from harness import SOURCE_DIR, replay, vktrail
from scenarios import analyze, database_of, history_of, trace_of, validate

CELL = 256
CELLS = [("b", 0), ("b", 1), ("i", 0)]
SETUP = ["device sync2", "buffer b concurrent", "image i concurrent", "view v i",
         "barrier i UNDEFINED GENERAL", "write b", "run"]
ACCESSES = {"TRANSFER": ["TRANSFER_READ", "TRANSFER_WRITE"],
            "COMPUTE_SHADER": ["SHADER_READ", "SHADER_WRITE"],
            "COLOR_ATTACHMENT_OUTPUT": ["COLOR_ATTACHMENT_READ", "COLOR_ATTACHMENT_WRITE"],
            "FRAGMENT_SHADER": ["SHADER_READ"], "TOP_OF_PIPE": [], "BOTTOM_OF_PIPE": [],
            "ALL_COMMANDS": ["MEMORY_READ", "MEMORY_WRITE"]}


class Trial:
    """A few commands, which end at the first hazard. `hazard` is its label, or None."""

    def __init__(self, seed, name):
        self.random, self.name = random.Random(f"{seed} {name}"), name
        self.model, self.lines, self.hazard = Model(), ["on graphics"], None
        self.queue, self.time, self.wait, self.event = "graphics", 0, "", None
        self.last_stage, self.is_beyond_the_layer, self.has_pipe_end = "TRANSFER", False, False
        dependencies = [self.barrier] * 3 + [self.submit, self.set_event]
        for _ in range(self.random.randint(2, 4)):
            if self.hazard is None:
                self.step(self.access)
            for _ in range(self.random.choice([1, 1, 2, 3])):
                if self.hazard is None:
                    self.step(self.random.choice(dependencies))
        self.lines += [f"run {self.wait}", "on graphics", "run", "on transfer", "run"]

    def step(self, command):
        self.time += 2
        if command():
            self.hazard = f"{self.name}.{self.time}"

    def record(self, *lines):
        self.lines += [f"label {self.name}.{self.time}", *lines, "end-label"]

    def stage(self, likely="ALL_COMMANDS"):
        stages = (list(ACCESSES) if self.queue == "graphics"
                  else ["TRANSFER", "TOP_OF_PIPE", "BOTTOM_OF_PIPE"])
        return self.random.choice(stages + ["ALL_COMMANDS"] * 4 + [likely] * 4 * (likely in stages))

    def mask(self, stage):
        return [access for access in ACCESSES[stage] if self.random.random() < 0.85]

    def access(self):
        cell, writes = self.random.choice(CELLS + CELLS[2:]), self.random.random() < 0.6
        stage = self.last_stage = "TRANSFER" if self.queue == "transfer" else self.random.choice(
            ["TRANSFER", "COMPUTE_SHADER"] + ["COLOR_ATTACHMENT_OUTPUT"] * (cell[0] == "i"))
        verb, place = "write" if writes else "read", f"b offset={cell[1] * CELL} size=4"
        if stage == "COLOR_ATTACHMENT_OUTPUT":
            self.record(f"attachment v GENERAL {'' if writes else 'load=LOAD store=NONE'}",
                        "begin-rendering", "end-pass")
        elif stage == "TRANSFER":
            self.record(f"{verb} {place if cell[0] == 'b' else 'i GENERAL'}")
        elif cell[0] == "b":
            self.record(f"dispatch {verb}-buffer {place}")
        else:
            self.record(f"dispatch {'store' if writes else 'load'} v")
        access = ACCESSES[stage][writes]
        self.is_beyond_the_layer = any(
            isinstance(earlier, Dependency) or earlier.stage == stage == "COLOR_ATTACHMENT_OUTPUT"
            or earlier.access == access == "SHADER_WRITE" for earlier in self.model.accesses(cell))
        return self.model.access(Access(self.queue, self.time, cell, stage, access))

    def set_event(self):
        self.event = (f"e{self.name}.{self.time}", self.time, self.stage(self.last_stage))
        self.lines += [f"event {self.event[0]}", f"set-event {self.event[0]} stage={self.event[2]}"]

    def barrier(self):
        event, time, source = self.event or ("", self.time, self.stage(self.last_stage))
        destination, self.event = self.stage(), None
        target, cells = self.random.choice([
            ("", None), ("", None), ("b", set(CELLS[:2])), (f"b size={CELL}", {CELLS[0]}),
            ("i GENERAL GENERAL", {CELLS[2]}), ("i UNDEFINED GENERAL", {CELLS[2]})])
        self.is_beyond_the_layer = "UNDEFINED" in target
        masks = self.mask(source), self.mask(destination)
        self.record(f"barrier {target} src-stage={source} dst-stage={destination} "
                    f"src-access={'+'.join(masks[0])} dst-access={'+'.join(masks[1])} "
                    f"event={event}")
        return self.model.depend(Dependency((self.queue, time), (self.queue, self.time), source,
                                            destination, *masks, cells,
                                            transitions="UNDEFINED" in target))

    def submit(self):
        first, source = (self.queue, self.time), self.stage()
        semaphore = f"s{self.name}.{self.time}"
        signals = self.random.random() < 0.8
        self.lines.append(f"submit {self.wait}"
                          + f" signal={semaphore} signal-stage={source}" * signals)
        self.queue, self.event = self.random.choice(["graphics", "transfer"]), None
        self.lines.append(f"on {self.queue}")
        destination = self.stage()
        self.wait = f"wait={semaphore} wait-stage={destination}" * signals
        self.has_pipe_end |= source == "BOTTOM_OF_PIPE" or destination == "TOP_OF_PIPE"
        if signals:
            self.model.depend(Dependency(first, (self.queue, self.time + 1), source, destination,
                                         [], [], is_semaphore=True))


def script_of(trials):
    return "\n".join(SETUP + [line for trial in trials
                              for line in [f"say {trial.name}", *trial.lines]])


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_the_naive_model(seed, tmp_path):
    trials = [Trial(seed, name) for name in range(400)]
    found = set(history_of(tmp_path, script_of(trials)).column(
        """SELECT h.label FROM history h JOIN finding_details f ON f.id = h.other_id
           WHERE h.kind = 'finding' AND f.kind LIKE 'hazard-%' AND f.severity = 'error'"""))
    expected = {trial.hazard for trial in trials if trial.hazard}
    wrong = [trials[int(label.split(".")[0])] for label in found ^ expected]
    assert not wrong, "\n".join([str(wrong[0].hazard), *wrong[0].lines])
    assert 60 < len(expected) < 340


@pytest.mark.vulkan14
def test_agrees_with_the_validation_layer(tmp_path):
    """The layer passes two shaders' writes, and two render passes on one attachment, though
    "Rasterization Order" holds only within a subpass. It misses some races of transitions, which
    "Image Layout Transitions" makes writes. It gives a semaphore at the top or bottom of the pipe
    no access scope, though "Semaphore Signaling" and "Semaphore Waiting" give it all memory."""
    trials = [Trial(0, name) for name in range(400)]
    result = validate(tmp_path, script_of(trials), validation="newest",
                      env={"VK_LAYER_VALIDATE_SYNC": "1",
                           "VK_LAYER_SYNCVAL_SHADER_ACCESSES_HEURISTIC": "1"})
    _, *parts = re.split(r"^say (\d+)$", result.stdout, flags=re.MULTILINE)
    theirs = {int(name) for name, said in zip(parts[::2], parts[1::2]) if "SYNC-HAZARD" in said}
    ours = {trial.name for trial in trials if trial.hazard}
    assert all(trials[name].is_beyond_the_layer for name in ours - theirs)
    assert all(trials[name].has_pipe_end for name in theirs - ours)
    assert len(ours & theirs) > 170


RACE = """
    buffer a
    label upload
    write a
    end-label
    barrier a dst-access=TRANSFER_READ
    label use
    dispatch read-buffer a
    end-label
    run
    """


def test_a_hazard_keeps_its_accesses_and_the_closest_barrier(tmp_path):
    db = history_of(tmp_path, RACE)
    assert db("""SELECT role, action, command, path, access, dst_access FROM finding_steps
                 LEFT JOIN labels ON labels.id = label_id ORDER BY call""") == [
        ("earlier", "write", "vkCmdFillBuffer", "upload", "VK_ACCESS_2_TRANSFER_WRITE_BIT", None),
        ("closest", "barrier", "vkCmdPipelineBarrier", None, "VK_ACCESS_2_MEMORY_WRITE_BIT",
         "VK_ACCESS_2_TRANSFER_READ_BIT"),
        ("later", "read", "vkCmdDispatch", "use", "VK_ACCESS_2_SHADER_STORAGE_READ_BIT", None)]


def test_the_summary_says_what_was_not_checked(tmp_path):
    trace = trace_of(tmp_path, """
        buffer a host
        buffer i host
        draw vertices=a indices=i
        submit
        host-write a size=16
        draw vertices=a indices=i
        run
        """)
    output = analyze(trace).stdout
    assert "Not checked: host writes to ranges in flight" in output and "0 errors" in output
    unchecked = json.loads(analyze(trace, "--json").stdout)["unchecked"]
    assert [row["subject"] for row in unchecked] == ["host-writes"]


def test_diff_compares_only_the_kinds_that_both_were_checked_for(tmp_path):
    correct = trace_of(tmp_path, RACE.replace("TRANSFER_READ", "SHADER_READ"), "correct")
    faulty = trace_of(tmp_path, RACE, "faulty")
    assert "new error hazard-read-after-write" in vktrail("diff", correct, faulty, expect=1).stdout
    vktrail("diff", faulty, correct)
    older = database_of(correct, tmp_path)
    older("DELETE FROM checked_kinds WHERE kind LIKE 'hazard-%'")
    older.connection.commit()
    older("VACUUM INTO ?", str(tmp_path / "older.db"))
    said = vktrail("diff", tmp_path / "older.db", faulty).stdout
    assert "baseline was not checked for them: hazard-read-after-write" in said
    golden = SOURCE_DIR / "tests/golden"
    assert "not checked for them" in vktrail("diff", golden / "sample.db",
                                             golden / "sample.vkt").stdout


def test_replay_validates_synchronization(tmp_path):
    race = trace_of(tmp_path, "buffer a\nwrite a\nread a\nrun", gpu="lavapipe")
    result = replay(race, "--validate")
    assert "SYNC-HAZARD-READ-AFTER-WRITE" in result.stdout + result.stderr
    (tmp_path / "layer.json").write_text(json.dumps({"file_format_version": "1.0.0", "layer": {
        "name": "VK_LAYER_KHRONOS_validation", "type": "GLOBAL", "library_path": "./absent.so",
        "api_version": "1.3.0", "implementation_version": "1", "description": ""}}))
    broken = replay(race, "--validate", env={"VK_LAYER_PATH": tmp_path}, expect=3)
    assert "is installed, but failed to load" in broken.stderr


def test_any_number_of_aliased_uses_is_remembered(tmp_path):
    lines = ["memory m", "buffer a in=m size=8192", "buffer b in=m"]
    lines += [f"write a offset={4 * word} size=4" for word in range(1500)]
    lines += ["read b size=4", "run"]
    db = history_of(tmp_path, "\n".join(lines))
    assert db.column("SELECT kind FROM findings") == ["alias-missing-barrier"]


def test_replay_names_the_stale_descriptor_on_which_the_driver_crashes(tmp_path):
    trace = trace_of(tmp_path, """
        buffer gone size=4194304
        dispatch write-buffer gone bind-only
        destroy gone
        again
        run
        """)
    result = replay(trace, gpu="lavapipe", env={"MALLOC_PERTURB_": 165}, expect=3)
    assert 'stale descriptor at binding 0: buffer "gone" is destroyed' in result.stderr
