/* Finds the buffer ranges that descriptors and buffer views name, dynamic offsets included. While
 * mirrors are planned it reports them; at replay it makes them name the mirrors. */
#pragma once

#include "replay/state.h"

typedef struct vkt_offsets vkt_offsets;

vkt_offsets *vkt_offsets_create(vkt_replay *replay, bool redirects);
void vkt_offsets_destroy(vkt_offsets *offsets);

/* Sets the commands that it must see, in an array of VKT_COMMAND_LIMIT. */
void vkt_offsets_choose_records(bool *wanted);

/* Takes any call that did not fail, with ids. */
void vkt_offsets_feed(vkt_offsets *offsets, vkt_record *record);
