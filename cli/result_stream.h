/* Keeps a result that scripts parse apart from what drivers and layers print. */
#pragma once

#include "base/error.h"

#include <stdio.h>

/* Returns a stream to standard output, and from then on sends all else that this process writes
 * there to standard error. Call it once, before a driver is loaded. */
FILE *vkt_result_stream_open(void);

/* Returns `status`, or VKT_BAD_INPUT where the result could not be written. */
int vkt_result_stream_close(FILE *stream, int status, vkt_error *error);
