/* A driver may crash on a descriptor whose resource is gone. Looking for one means following every
 * draw, so that is done only once a replay has crashed. */
#pragma once

#include "format/container/trace.h"

/* Where `error` tells of a crash, and work up to that call uses a stale descriptor, adds the first
 * one to its message. */
void vkt_name_stale_descriptor(const vkt_trace *trace, vkt_error *error);
