/* What the files behind model/calls/effects.h share. */
#pragma once

#include "model/calls/effects.h"

typedef struct vkt_effect_target {
    const vkt_effect_sink *sink;
    void *context;
    vkt_command command;
} vkt_effect_target;

typedef void vkt_effect_function(const vkt_effect_target *target, const void *untyped);

/* By command. No command is in more than one table. */
extern vkt_effect_function *const vkt_transfer_effects[VKT_COMMAND_LIMIT];
extern vkt_effect_function *const vkt_barrier_effects[VKT_COMMAND_LIMIT];
extern vkt_effect_function *const vkt_address_command_effects[VKT_COMMAND_LIMIT];
extern vkt_effect_function *const vkt_ray_tracing_effects[VKT_COMMAND_LIMIT];

static inline void vkt_report_access(const vkt_effect_target *target, const vkt_access *access)
{
    if (access->resource && target->sink->access)
        target->sink->access(target->context, access);
}
