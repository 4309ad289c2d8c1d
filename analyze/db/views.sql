-- The views of a vktrail database, in plain SQL. The numbers of kinds are those of analyze/event.h.

CREATE VIEW resource_details AS
SELECT r.id, r.device_id, d.type, r.name, d.format, d.width, d.height, d.depth, d.mips, d.layers,
       r.size, r.memory_size, r.alignment, d.image_type, d.samples, d.tiling, d.usage, d.flags,
       d.sharing, d.initial_layout, d.aspects, d.tracked_layers, r.swapchain_id, r.swapchain_index,
       r.created_seq, r.created_frame, r.created_call, r.first_use_label_id,
       r.destroyed_seq, r.destroyed_frame, r.destroyed_call, r.first_use_frame, r.last_use_frame,
       r.reads, r.writes, r.transitions, r.aliased, r.description_id
FROM resource_records r LEFT JOIN descriptions d ON d.id = r.description_id;

-- `a` was bound first; seq, frame and call are those of binding `b`.
CREATE VIEW alias_details AS
SELECT b.memory_id, b.b_id - l.distance AS a_id, b.b_id, l.offset, l.size,
       l.consistent, l.by_granularity, b.seq, b.frame, b.call
FROM alias_bindings b CROSS JOIN alias_lists l ON l.id = b.list_id;

-- Every event, with its ranges and numbers as they are stored. The second half, for negative ids,
-- says the same in several ways, so that a query for one resource finds an index.
CREATE VIEW events AS
SELECT r.first_seq + e.step AS seq, r.frame,
       coalesce(e.fixed_call, r.base_call + (
           SELECT CAST(substr(o.digits, e.call_slot * o.width + 1, o.width) AS INTEGER)
           FROM call_offsets o WHERE o.id = r.offsets_id)) AS call,
       e.kind, e.cause, e.command, e.queue_family, e.label_id, e.resource_id,
       e.aspects, e.mip, e.mips, e.layer, e.layers, e.offset, e.size,
       e.old_layout, e.layout, e.from_family, e.to_family, e.contents,
       iif(e.other_id < 0, r.base_resource - e.other_id, e.other_id) AS other_id,
       e.memory_offset, e.memory_size, e.proven,
       r.first_seq, e.pattern_id, e.step, e.masks_id
FROM pattern_events e JOIN runs r ON r.pattern_id = e.pattern_id
WHERE coalesce(e.resource_id, 0) >= 0
UNION ALL
SELECT r.first_seq + e.step AS seq, r.frame,
       coalesce(e.fixed_call, r.base_call + (
           SELECT CAST(substr(o.digits, e.call_slot * o.width + 1, o.width) AS INTEGER)
           FROM call_offsets o WHERE o.id = r.offsets_id)) AS call,
       e.kind, e.cause, e.command, e.queue_family, e.label_id, y.id,
       e.aspects, e.mip, e.mips, e.layer, e.layers, e.offset, e.size,
       e.old_layout, e.layout, e.from_family, e.to_family, e.contents,
       iif(e.other_id < 0, r.base_resource - e.other_id, e.other_id) AS other_id,
       e.memory_offset, e.memory_size, e.proven,
       r.first_seq, e.pattern_id, e.step, e.masks_id
FROM pattern_events e JOIN runs r ON r.pattern_id = e.pattern_id
JOIN resource_records y ON y.id = r.base_resource - e.resource_id
WHERE +e.resource_id < 0 AND e.resource_id = r.base_resource - y.id
  AND r.frame BETWEEN y.created_frame AND y.created_frame + 3;

-- Every event, with names for the numbers.
CREATE VIEW history AS
SELECT e.seq, e.frame, e.call,
       (SELECT name FROM commands WHERE id = e.command) AS command,
       (SELECT name FROM kinds WHERE id = e.kind) AS kind,
       (SELECT name FROM causes WHERE id = e.cause) AS cause,
       e.queue_family,
       (SELECT path FROM labels WHERE id = e.label_id) AS label,
       e.resource_id, d.name AS resource_name,
       (SELECT group_concat(name, '|') FROM aspects WHERE id & e.aspects) AS aspects,
       e.mip, e.mips, e.layer, e.layers, e.offset, e.size,
       (SELECT name FROM layouts WHERE id = e.old_layout) AS old_layout,
       (SELECT name FROM layouts WHERE id = e.layout) AS layout,
       e.from_family, e.to_family,
       (SELECT name FROM contents WHERE id = e.contents) AS contents,
       e.other_id, e.proven
FROM events e LEFT JOIN resource_details d ON d.id = e.resource_id;

CREATE VIEW uses AS
SELECT seq, frame, call, command, kind AS access, cause, queue_family, label,
       resource_id, resource_name, aspects, mip, mips, layer, layers, layout, proven
FROM history WHERE kind IN ('read', 'write');

CREATE VIEW resources AS
SELECT id, type, name, format, width, height, depth, mips, layers, size,
       created_call, destroyed_call
FROM resource_details;

CREATE VIEW bindings AS
SELECT resource_id, memory_id, offset, size, bound_call, unbound_call FROM binding_details;

CREATE VIEW layout_history AS
SELECT e.seq, e.frame, e.call, e.queue_family, d.id AS image_id, d.name AS image_name,
       a.name AS aspect, m.n AS mip, l.n AS layer,
       (SELECT name FROM layouts WHERE id = e.old_layout) AS old_layout,
       (SELECT name FROM layouts WHERE id = e.layout) AS new_layout,
       (SELECT name FROM causes WHERE id = e.cause) AS cause
FROM events e JOIN resource_details d ON d.id = e.resource_id
CROSS JOIN aspects a CROSS JOIN numbers m CROSS JOIN numbers l
WHERE e.kind = 1 AND a.id & e.aspects
  AND m.n BETWEEN e.mip AND e.mip + e.mips - 1
  AND l.n BETWEEN e.layer AND e.layer + e.layers - 1;

CREATE VIEW ownership_history AS
SELECT e.seq, e.frame, e.call, d.id AS resource_id, d.name AS resource_name,
       e.from_family, e.to_family, (SELECT name FROM kinds WHERE id = e.kind) AS cause
FROM events e JOIN resource_details d ON d.id = e.resource_id
WHERE e.kind BETWEEN 5 AND 7;

CREATE VIEW alias_pairs AS
SELECT p.memory_id, p.a_id, a.name AS a_name, p.b_id, b.name AS b_name, p.offset, p.size,
       p.consistent, p.by_granularity
FROM alias_details p
JOIN resource_details a ON a.id = p.a_id JOIN resource_details b ON b.id = p.b_id;

CREATE VIEW alias_history AS
SELECT e.seq, e.frame, e.call, e.other_id AS writer_id,
       (SELECT name FROM resource_details WHERE id = e.other_id) AS writer_name,
       d.id AS victim_id, d.name AS victim_name, e.memory_offset AS offset, e.memory_size AS size
FROM events e JOIN resource_details d ON d.id = e.resource_id
WHERE e.kind = 8;

CREATE VIEW barrier_history AS
SELECT e.seq, e.frame, e.call, e.resource_id,
       m.src_stages, m.src_access, m.dst_stages, m.dst_access
FROM events e CROSS JOIN barrier_masks m ON m.id = e.masks_id;

CREATE VIEW findings AS
SELECT kind, vuid, severity, frame, call, count, object_id, object_name, message
FROM finding_details;

-- Resources that no command read or wrote, and allocations that hold only such resources.
CREATE VIEW never_used AS
SELECT id, type, name, size, created_call FROM resource_details WHERE reads + writes = 0
UNION ALL
SELECT id, 'memory', name, size, allocated_call FROM allocations WHERE NOT used;

CREATE VIEW never_freed AS
SELECT id, type, name, size, created_call FROM resource_details
WHERE destroyed_call IS NULL AND swapchain_id IS NULL
UNION ALL
SELECT id, 'memory', name, size, allocated_call FROM allocations WHERE freed_call IS NULL;
