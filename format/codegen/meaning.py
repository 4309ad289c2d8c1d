"""The words in which tables/meanings.py and tables/struct_meanings.py are written."""

import enum
from typing import NamedTuple


class Meaning(enum.Flag):
    """model/calls/meaning.h says what each stands for."""

    CMD = enum.auto()  # recorded in a command buffer; VKT_IS_RECORDED
    CREATES = enum.auto()
    OBTAINS = enum.auto()
    DESTROYS = enum.auto()
    BINDS_SHADERS = enum.auto()
    BINDS_SETS = enum.auto()
    PUSHES_DESCRIPTORS = enum.auto()
    PUSHES_CONSTANTS = enum.auto()
    BINDS_MEMORY = enum.auto()
    WAITS = enum.auto()
    SIGNALS = enum.auto()
    SUBMITS = enum.auto()
    BINDS_SPARSE = enum.auto()
    PRESENTS = enum.auto()
    ACQUIRES = enum.auto()
    HAS_EFFECTS = enum.auto()
    SETS_DYNAMIC_STATE = enum.auto()
    STEPS_PASS = enum.auto()
    USES_EVENTS = enum.auto()
    USES_QUERIES = enum.auto()
    RECORDS = enum.auto()
    UPDATES_DESCRIPTORS = enum.auto()
    MAPS = enum.auto()
    RELEASES_IMAGES = enum.auto()
    SHARES = enum.auto()
    LABELS = enum.auto()
    QUERIES = enum.auto()
    GIVES_ADDRESS = enum.auto()
    BINDS_DESCRIPTOR_MEMORY = enum.auto()
    NAMES_ADDRESSES = enum.auto()
    INERT = enum.auto()
    # A command does one kind of work at most; these are its vkt_work.
    DRAW = enum.auto()
    DRAW_INDEXED = enum.auto()
    DRAW_MESH = enum.auto()
    DISPATCH = enum.auto()
    TRACE_RAYS = enum.auto()


WORK = (Meaning.DRAW | Meaning.DRAW_INDEXED | Meaning.DRAW_MESH | Meaning.DISPATCH
        | Meaning.TRACE_RAYS)


class Row(NamedTuple):
    meaning: Meaning
    names: str  # any one name of each command
    why: str = ""  # for what is inert


class StructMeaning(enum.Enum):
    FOLLOWED = "the product's code looks for it in its chain, and acts on it"
    FEATURES = "it enables features, which are found by reflection"
    QUERIES = "it only asks the driver, or holds its answer"
    INERT = "it is replayed as it is, and changes no access, layout, lifetime or order"
    UNFOLLOWED = "it does change one of those, and the model does not know"


class StructRow(NamedTuple):
    meaning: StructMeaning
    names: str
    why: str  # what it does, why it is inert, or what the model takes in its place
