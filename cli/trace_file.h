/* How every command opens a trace. */
#pragma once

#include "format/container/trace.h"

/* Opens it, checks every checksum unless it is large, and warns once where it is incomplete. */
vkt_trace *vkt_cli_open_trace(const char *path, vkt_error *error);
