/* The inside of the row of adapters. Private to adapters.c, kept_state.c and device_creation.c. */
#pragma once

#include "base/map.h"
#include "replay/adapt/adapters.h"

typedef struct vkt_adapter_slot {
    vkt_adapter adapter;
    const vkt_adapter_ops *ops;
    vkt_adapters *row;
    vkt_map states; /* by id, for one pass */
    bool wants[VKT_COMMAND_LIMIT];
} vkt_adapter_slot;

struct vkt_adapters {
    vkt_preflight *preflight;
    vkt_arena *arena;
    const vkt_trace *trace; /* while it is checked */
    VKT_ARRAY(vkt_adapter_slot) slots;
    vkt_names enabled;                /* for the adapters' own use */
    bool commands[VKT_COMMAND_LIMIT]; /* that anything is done to */
    bool has_covered_lack[VKT_COMMAND_LIMIT];

    /* For one pass. */
    vkt_call_taker *take; /* NULL while the trace is checked */
    void *context;
    vkt_record origin; /* the program's call that is being rewritten */
    uint64_t id_count;
};

static inline vkt_adapter_slot *vkt_slot_of(const vkt_adapter *adapter)
{
    return (vkt_adapter_slot *)adapter;
}

void vkt_adapter_forget_all(vkt_adapter *self);
