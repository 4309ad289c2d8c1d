/* Stores the stream of events as runs of patterns (tables.sql). One thread at a time. */
#pragma once

#include "analyze/db/store.h"
#include "analyze/event.h"

typedef struct vkt_history vkt_history;

/* `store` must outlive the history. Destroy takes NULL. */
vkt_history *vkt_history_create(vkt_store *store);
void vkt_history_destroy(vkt_history *history);

/* Events from now on belong to `frame`, whose first call is `first_call`. */
void vkt_history_begin_frame(vkt_history *history, uint64_t frame, uint64_t first_call);

/* Ignores the event's seq and frame, and returns the seq that it gets. */
uint64_t vkt_history_add(vkt_history *history, const vkt_event *event);

/* Gives a read its seq, and stores nothing. */
uint64_t vkt_history_skip(vkt_history *history, const vkt_event *read);

/* Where `seq` is a skipped read among the last 2^17 events: its time, place, cause and resource. */
bool vkt_history_recall(const vkt_history *history, uint64_t seq, vkt_event *read);

/* Stores such a read in cited_reads. Does nothing for any other seq. */
void vkt_history_cite(vkt_history *history, uint64_t seq);

/* How many rows of pattern_events are reads. */
uint64_t vkt_history_stored_reads(const vkt_history *history);

/* The seq that the next event gets. */
uint64_t vkt_history_next_seq(const vkt_history *history);

/* Stores the remaining events, and the names of the numbers in all events. */
void vkt_history_finish(vkt_history *history);
