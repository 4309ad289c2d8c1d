-- Built once the tables are full.
CREATE INDEX runs_by_pattern ON runs (pattern_id);
CREATE INDEX runs_by_frame ON runs (frame);
CREATE INDEX events_by_resource ON pattern_events (resource_id) WHERE resource_id NOT NULL;
CREATE INDEX resources_by_name ON resource_records (name) WHERE name NOT NULL;
CREATE INDEX views_by_resource ON resource_views (resource_id);
CREATE INDEX bindings_by_resource ON binding_details (resource_id);
CREATE INDEX bindings_by_memory ON binding_details (memory_id);
CREATE INDEX findings_by_resource ON finding_details (resource_id);
