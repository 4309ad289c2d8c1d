/* Acceleration structures as vkt_objects follows them. Find one with vkt_objects_find. */
#pragma once

#include "model/calls/effects.h"
#include "model/objects/objects.h"

typedef struct vkt_structure {
    vkt_object object;
    uint64_t buffer, offset;
    uint64_t size; /* of the bytes that are surely its own */
} vkt_structure;

/* Gives an access of the structure `access->view` its buffer and bytes. Returns false where there
 * is no such structure. */
bool vkt_access_locate_structure(const vkt_objects *objects, vkt_access *access);
