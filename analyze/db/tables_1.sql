-- The tables of schema 1, as released. They never change: such files must keep opening.
CREATE TABLE seal (value BLOB);
CREATE TABLE info (key TEXT PRIMARY KEY, value) WITHOUT ROWID;
CREATE TABLE kinds (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE causes (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE contents (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE commands (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE layouts (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE aspects (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE numbers (n INTEGER PRIMARY KEY);
CREATE TABLE labels (
    id INTEGER PRIMARY KEY, parent_id INTEGER, depth INTEGER, name TEXT, path TEXT
);
CREATE TABLE frames (
    frame INTEGER PRIMARY KEY, complete INTEGER,
    first_seq INTEGER, events INTEGER, first_call INTEGER, last_call INTEGER,
    submits INTEGER,
    barriers INTEGER,
    transitions INTEGER,
    transfers INTEGER,
    errors INTEGER, warnings INTEGER, notes INTEGER,
    resources INTEGER, allocations INTEGER, allocated_bytes INTEGER,
    bound_bytes INTEGER,
    aliased_bytes INTEGER
);
CREATE TABLE queues (
    id INTEGER PRIMARY KEY, device_id INTEGER, family INTEGER, queue_index INTEGER, name TEXT
);
CREATE TABLE heaps (
    device_id INTEGER, heap INTEGER, size INTEGER, flags TEXT,
    peak_allocated INTEGER, peak_bound INTEGER, peak_aliased INTEGER,
    PRIMARY KEY (device_id, heap)
) WITHOUT ROWID;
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
    used INTEGER
);
CREATE TABLE allocation_usage (
    memory_id INTEGER, frame INTEGER, bound_bytes INTEGER, aliased_bytes INTEGER,
    PRIMARY KEY (memory_id, frame)
) WITHOUT ROWID;
CREATE TABLE resource_details (
    id INTEGER PRIMARY KEY, device_id INTEGER, type TEXT, name TEXT,
    format TEXT, width INTEGER, height INTEGER, depth INTEGER, mips INTEGER, layers INTEGER,
    size INTEGER,
    memory_size INTEGER, alignment INTEGER,
    image_type TEXT, samples INTEGER, tiling TEXT, usage TEXT, flags TEXT, sharing TEXT,
    initial_layout TEXT,
    aspects INTEGER,
    tracked_layers INTEGER,
    swapchain_id INTEGER, swapchain_index INTEGER,
    created_seq INTEGER, created_frame INTEGER, created_call INTEGER,
    first_use_label_id INTEGER,
    destroyed_seq INTEGER, destroyed_frame INTEGER, destroyed_call INTEGER,
    first_use_frame INTEGER, last_use_frame INTEGER,
    reads INTEGER, writes INTEGER, transitions INTEGER
);
CREATE TABLE resource_views (
    id INTEGER PRIMARY KEY, resource_id INTEGER, name TEXT, view_type TEXT, format TEXT,
    swizzle TEXT, aspects INTEGER, mip INTEGER, mips INTEGER, layer INTEGER, layers INTEGER,
    offset INTEGER, size INTEGER, created_call INTEGER, destroyed_call INTEGER
);
CREATE TABLE binding_details (
    resource_id INTEGER, memory_id INTEGER, offset INTEGER, size INTEGER,
    resource_offset INTEGER,
    aspects INTEGER,
    sparse INTEGER,
    bound_seq INTEGER, bound_call INTEGER, unbound_seq INTEGER, unbound_call INTEGER
);
CREATE TABLE alias_details (
    memory_id INTEGER, a_id INTEGER, b_id INTEGER, offset INTEGER, size INTEGER,
    consistent INTEGER, by_granularity INTEGER, seq INTEGER, frame INTEGER, call INTEGER
);
CREATE TABLE finding_details (
    id INTEGER PRIMARY KEY, kind TEXT, vuid TEXT, severity TEXT,
    seq INTEGER, frame INTEGER, call INTEGER, command TEXT, label_id INTEGER,
    count INTEGER, last_frame INTEGER,
    object_id INTEGER, object_name TEXT,
    resource_id INTEGER,
    aspects INTEGER, mip INTEGER, mips INTEGER, layer INTEGER, layers INTEGER,
    offset INTEGER, size INTEGER,
    other_id INTEGER,
    cause_seq INTEGER, cause_call INTEGER,
    signature TEXT,
    message TEXT
);
CREATE TABLE runs (
    first_seq INTEGER PRIMARY KEY, events INTEGER, frame INTEGER, pattern_id INTEGER,
    base_call INTEGER, offsets_id INTEGER
);
CREATE TABLE call_offsets (id INTEGER PRIMARY KEY, width INTEGER, digits BLOB);
CREATE TABLE pattern_events (
    pattern_id INTEGER, step INTEGER,
    kind INTEGER, cause INTEGER, command INTEGER,
    fixed_call INTEGER,
    call_slot INTEGER,
    queue_family INTEGER, label_id INTEGER, resource_id INTEGER,
    aspects INTEGER, mip INTEGER, mips INTEGER, layer INTEGER, layers INTEGER,
    offset INTEGER, size INTEGER,
    old_layout INTEGER, layout INTEGER, from_family INTEGER, to_family INTEGER, contents INTEGER,
    other_id INTEGER, memory_offset INTEGER, memory_size INTEGER,
    proven INTEGER,
    PRIMARY KEY (pattern_id, step)
) WITHOUT ROWID;
