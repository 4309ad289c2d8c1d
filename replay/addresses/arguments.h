/* The device addresses that a command's own types declare, and the shaders among its arguments. */
#pragma once

#include "replay/state.h"

/* Whether it creates shader modules, pipelines or shader objects. */
bool vkt_command_takes_shaders(vkt_command command);

/* Whether vkt_translate_addresses can have anything to do. Structs that are only ever chained do
 * not count, so a command that may carry an address in one needs a handler that calls that. */
bool vkt_command_takes_addresses(vkt_command command);

/* The members of a struct that hold a shader. */
typedef struct vkt_shader_code {
    const void **code;
    size_t *size;
    bool is_binary;
} vkt_shader_code;

/* False where the visit is to anything else. */
bool vkt_shader_code_of(const vkt_visit *visit, vkt_shader_code *shader);

/* For a record that has just got live handles: makes the addresses among its inputs live, and
 * rewrites its shaders. */
bool vkt_translate_addresses(vkt_replay *replay, vkt_record *record);
