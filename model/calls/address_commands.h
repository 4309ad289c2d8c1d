/* Generated commands, indirect copies and decompression: the commands whose parameters the device
 * reads from memory, device addresses among them. Nothing here allocates. */
#pragma once

#include "model/calls/binds.h"

/* The parameters of one such command: records of `stride` bytes. */
typedef struct vkt_command_stream {
    const VkDeviceAddress *address; /* in the arguments */
    uint64_t size, stride;
    uint64_t layout;        /* of generated commands, whose tokens tell what a record holds */
    uint32_t address_count; /* else, how many addresses a record starts with */
} vkt_command_stream;

/* False for a command that has none. */
bool vkt_command_stream_of(vkt_command command, const void *args, vkt_command_stream *stream);

/* A bit for each vkt_bind_point whose shaders a command runs, generated commands included. */
uint32_t vkt_bind_points_run_by(vkt_command command, const void *args);
