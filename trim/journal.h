/* The calls that it takes to make each object of a trace again, as it is now.
 *
 * Feed it the past, add what was worked out about the present, say which objects are needed, and
 * write those. A destroyed object stays for as long as another was made from it. One thread at a
 * time. Ends the process when memory runs out. */
#pragma once

#include "format/container/writer.h"

/* The parts of a trimmed trace's state, in order. Within each, calls keep their order. */
typedef enum vkt_phase {
    VKT_PHASE_OBJECTS,
    VKT_PHASE_SPARSE_BINDS,
    VKT_PHASE_HOST_WRITES,
    VKT_PHASE_DESCRIPTORS,
    VKT_PHASE_RESOURCE_STATES, /* contents go after this one */
    VKT_PHASE_RECORDINGS,
    VKT_PHASE_LATE_DESTROYS, /* of what those recordings were made with, such as layouts */
    VKT_PHASE_QUEUES,
} vkt_phase;

typedef struct vkt_journal vkt_journal;

vkt_journal *vkt_journal_create(void);
void vkt_journal_destroy(vkt_journal *journal);

/* Takes each record of the past, decoded and with its data. Before it, tell of each object that
 * the record ended, its victim's children too. */
void vkt_journal_feed(vkt_journal *journal, const vkt_record *record);
void vkt_journal_end_object(vkt_journal *journal, uint64_t id);

/* Adds a call or note, copying `args`, that is written if the object `owner` is needed. */
void vkt_journal_add(vkt_journal *journal, uint64_t owner, vkt_phase phase, vkt_command command,
                     const void *args);
#define VKT_JOURNAL_ADD(journal, owner, phase, name, ...)                                          \
    vkt_journal_add(journal, owner, phase, VKT_CMD_##name, &(vkt_args_##name){__VA_ARGS__})
void vkt_journal_drop(vkt_journal *journal, uint64_t owner, vkt_phase phase);

/* The arguments of the `command` that made the object, to read or change; or NULL. */
void *vkt_journal_creation(vkt_journal *journal, uint64_t id, vkt_command command);

/* An id for a helper object, which no object of the trace has. */
uint64_t vkt_journal_new_id(vkt_journal *journal);

/* Once the past is over: the object is needed, with all that it was made from. Unknown ids, which
 * are those of later objects, are ignored. */
void vkt_journal_need(vkt_journal *journal, uint64_t id);
bool vkt_journal_is_needed(const vkt_journal *journal, uint64_t id);

/* Needs what a later record names, and the recordings that it goes on with or submits. */
void vkt_journal_need_for(vkt_journal *journal, const vkt_record *record);

/* Writes the needed part of the phases from `first` to `last`. */
bool vkt_journal_write(vkt_journal *journal, vkt_writer *writer, vkt_phase first, vkt_phase last);
