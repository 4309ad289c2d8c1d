-- The tables of a vktrail database. docs/database.md explains them; views.sql has the public views.
-- `seq` numbers events in execution order, from 1. `call` is the number that `vktrail dump` shows.
-- A table or column that tables_1.sql lacks is empty or NULL when a schema 1 file is read (schema.c).

-- A checksum of the file. It comes first, so that its one row ends the second page (seal.c).
CREATE TABLE seal (value BLOB);

-- Facts about the trace and the analysis, by name.
CREATE TABLE info (key TEXT PRIMARY KEY, value) WITHOUT ROWID;

-- The kinds of finding that the analysis looked for.
CREATE TABLE checked_kinds (kind TEXT PRIMARY KEY) WITHOUT ROWID;

-- Names for the numbers in pattern_events, and 0, 1, 2... for expanding ranges.
CREATE TABLE kinds (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE causes (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE contents (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE commands (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE layouts (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE aspects (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE numbers (n INTEGER PRIMARY KEY);

-- Debug labels. `path` joins the names of the enclosing labels with '/'.
CREATE TABLE labels (
    id INTEGER PRIMARY KEY, parent_id INTEGER, depth INTEGER, name TEXT, path TEXT
);

-- The calls after the last frame, and the state of a trimmed trace, are rows with complete = 0.
CREATE TABLE frames (
    frame INTEGER PRIMARY KEY, complete INTEGER,
    first_seq INTEGER, events INTEGER, first_call INTEGER, last_call INTEGER,
    submits INTEGER,                     -- batches executed
    barriers INTEGER,                    -- barrier commands executed
    transitions INTEGER,                 -- rows of layout_history
    transfers INTEGER,                   -- ownership acquires, not the implicit ones
    errors INTEGER, warnings INTEGER, notes INTEGER,
    -- At the end of the frame:
    resources INTEGER, allocations INTEGER, allocated_bytes INTEGER,
    bound_bytes INTEGER,                 -- bytes that at least one resource is bound to
    aliased_bytes INTEGER,               -- bytes that several are bound to
    spanned_reads INTEGER                -- the frame's reads that only read_spans holds
);

CREATE TABLE queues (
    id INTEGER PRIMARY KEY, device_id INTEGER, family INTEGER, queue_index INTEGER, name TEXT
);

CREATE TABLE heaps (
    device_id INTEGER, heap INTEGER, size INTEGER, flags TEXT,
    peak_allocated INTEGER, peak_bound INTEGER, peak_aliased INTEGER,
    PRIMARY KEY (device_id, heap)
) WITHOUT ROWID;

-- A row for each frame at whose end the heap's figures differ from the frame before.
CREATE TABLE heap_usage (
    device_id INTEGER, heap INTEGER, frame INTEGER,
    allocated_bytes INTEGER, bound_bytes INTEGER, aliased_bytes INTEGER,
    PRIMARY KEY (device_id, heap, frame)
) WITHOUT ROWID;

CREATE TABLE allocations (
    id INTEGER PRIMARY KEY, device_id INTEGER, name TEXT, size INTEGER,
    memory_type INTEGER, heap INTEGER, properties TEXT,
    allocated_seq INTEGER, allocated_frame INTEGER, allocated_call INTEGER,
    freed_seq INTEGER, freed_frame INTEGER, freed_call INTEGER,
    peak_bound INTEGER, peak_aliased INTEGER,
    used INTEGER                         -- 1 where a resource in it was read or written
);

-- Like heap_usage.
CREATE TABLE allocation_usage (
    memory_id INTEGER, frame INTEGER, bound_bytes INTEGER, aliased_bytes INTEGER,
    PRIMARY KEY (memory_id, frame)
) WITHOUT ROWID;

-- What resources have in common. Flags are their Vulkan names, joined by '|'. Columns that a buffer
-- lacks are NULL.
CREATE TABLE descriptions (
    id INTEGER PRIMARY KEY, type TEXT,
    format TEXT, width INTEGER, height INTEGER, depth INTEGER, mips INTEGER, layers INTEGER,
    image_type TEXT, samples INTEGER, tiling TEXT, usage TEXT, flags TEXT, sharing TEXT,
    initial_layout TEXT,
    aspects INTEGER,                     -- a mask of aspects.id
    tracked_layers INTEGER               -- `layers`; `depth` where slices have layouts of their own
);

-- The view resource_details joins these two.
CREATE TABLE resource_records (
    id INTEGER PRIMARY KEY, device_id INTEGER, description_id INTEGER, name TEXT,
    size INTEGER,                        -- a buffer's own size; an image's memory requirement
    memory_size INTEGER, alignment INTEGER,
    swapchain_id INTEGER, swapchain_index INTEGER,
    created_seq INTEGER, created_frame INTEGER, created_call INTEGER,
    first_use_label_id INTEGER,
    destroyed_seq INTEGER, destroyed_frame INTEGER, destroyed_call INTEGER,
    first_use_frame INTEGER, last_use_frame INTEGER,
    reads INTEGER, writes INTEGER, transitions INTEGER,
    aliased INTEGER                      -- 1 where it is in an alias pair
);

-- Reads of a resource that does not change in the meantime. They have seqs, but no events.
CREATE TABLE read_spans (
    resource_id INTEGER, first_seq INTEGER, last_seq INTEGER,
    first_frame INTEGER, last_frame INTEGER, reads INTEGER,
    PRIMARY KEY (resource_id, first_seq)
) WITHOUT ROWID;

-- Those of them that a finding refers to.
CREATE TABLE cited_reads (
    seq INTEGER PRIMARY KEY, frame INTEGER, call INTEGER, command INTEGER, label_id INTEGER,
    queue_family INTEGER, cause INTEGER, resource_id INTEGER
);

-- Image views and buffer views. `swizzle` is like 'rgba' or 'bgr1'.
CREATE TABLE resource_views (
    id INTEGER PRIMARY KEY, resource_id INTEGER, name TEXT, view_type TEXT, format TEXT,
    swizzle TEXT, aspects INTEGER, mip INTEGER, mips INTEGER, layer INTEGER, layers INTEGER,
    offset INTEGER, size INTEGER, created_call INTEGER, destroyed_call INTEGER
);

CREATE TABLE binding_details (
    resource_id INTEGER, memory_id INTEGER, offset INTEGER, size INTEGER,
    resource_offset INTEGER,             -- not 0 only for sparse resources
    aspects INTEGER,                     -- the plane of a disjoint image, else NULL
    sparse INTEGER,
    bound_seq INTEGER, bound_call INTEGER, unbound_seq INTEGER, unbound_call INTEGER
);

-- Each binding of a resource `b` that overlaps earlier ones. alias_details has a row for each pair.
CREATE TABLE alias_bindings (
    seq INTEGER PRIMARY KEY, frame INTEGER, call INTEGER, memory_id INTEGER, b_id INTEGER,
    list_id INTEGER
);

-- Those earlier ones, by how far their ids are below b's. A list that repeats is stored once.
CREATE TABLE alias_lists (
    id INTEGER, position INTEGER, distance INTEGER, offset INTEGER, size INTEGER,
    consistent INTEGER, by_granularity INTEGER,
    PRIMARY KEY (id, position)
) WITHOUT ROWID;

-- The masks of one buffer or image barrier, or of all the memory barriers of one command.
CREATE TABLE barrier_masks (
    id INTEGER, position INTEGER,
    src_stages TEXT, src_access TEXT, dst_stages TEXT, dst_access TEXT,
    PRIMARY KEY (id, position)
) WITHOUT ROWID;

-- Everything but `count` and `last_frame` describes the first time.
CREATE TABLE finding_details (
    id INTEGER PRIMARY KEY, kind TEXT, vuid TEXT, severity TEXT,
    seq INTEGER, frame INTEGER, call INTEGER, command TEXT, label_id INTEGER,
    count INTEGER, last_frame INTEGER,
    object_id INTEGER, object_name TEXT,
    resource_id INTEGER,                 -- object_id, or the resource of a view
    aspects INTEGER, mip INTEGER, mips INTEGER, layer INTEGER, layers INTEGER,
    offset INTEGER, size INTEGER,
    other_id INTEGER,                    -- the alias
    cause_seq INTEGER, cause_call INTEGER,
    signature TEXT,                      -- what sets it apart, free of ids, names and call numbers
    message TEXT
);

-- A hazard's two accesses, and the dependency that came closest to ordering them.
CREATE TABLE finding_steps (
    finding_id INTEGER,
    role TEXT,                           -- 'earlier', 'closest' or 'later'
    action TEXT,                         -- 'read', 'transition', 'barrier', 'semaphore-wait'...
    seq INTEGER, frame INTEGER, call INTEGER, command TEXT, label_id INTEGER,
    stages TEXT, access TEXT,            -- of a dependency, its source masks
    dst_stages TEXT, dst_access TEXT,
    PRIMARY KEY (finding_id, role)
) WITHOUT ROWID;

-- What the analysis met and could not check.
CREATE TABLE unchecked (subject TEXT, count INTEGER, first_call INTEGER, message TEXT);

-- The history is a list of runs. A run plays a pattern: the events of `events` consecutive seqs,
-- all in one frame. A frame is one run or several, and a pattern that repeats is stored once.
CREATE TABLE runs (
    first_seq INTEGER PRIMARY KEY, events INTEGER, frame INTEGER, pattern_id INTEGER,
    base_call INTEGER, offsets_id INTEGER,
    base_resource INTEGER                -- NULL where the pattern has no negative ids
);

-- For each call_slot of a run, how far that call is past base_call, as `width` decimal digits.
CREATE TABLE call_offsets (id INTEGER PRIMARY KEY, width INTEGER, digits BLOB);

-- analyze/event.h says which columns each kind fills. Patterns count up as they first occur.
-- A negative resource_id or other_id stands for runs.base_resource minus it. Only a resource of
-- the run's frame or the three before it is named so.
CREATE TABLE pattern_events (
    pattern_id INTEGER, step INTEGER,    -- seq = runs.first_seq + step
    kind INTEGER, cause INTEGER, command INTEGER,
    fixed_call INTEGER,                  -- the call, in a command buffer that is submitted again
    call_slot INTEGER,                   -- for any other call, its place in call_offsets
    queue_family INTEGER, label_id INTEGER, resource_id INTEGER,
    aspects INTEGER, mip INTEGER, mips INTEGER, layer INTEGER, layers INTEGER,
    offset INTEGER, size INTEGER,        -- bytes of a buffer
    old_layout INTEGER, layout INTEGER, from_family INTEGER, to_family INTEGER, contents INTEGER,
    other_id INTEGER, memory_offset INTEGER, memory_size INTEGER,
    proven INTEGER,                      -- 0 for an access that the trace cannot prove
    masks_id INTEGER,
    PRIMARY KEY (pattern_id, step)
) WITHOUT ROWID;
