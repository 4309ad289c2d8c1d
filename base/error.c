#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

bool vkt_fail(vkt_error *error, vkt_status status, const char *format, ...)
{
    if (error->status != VKT_OK)
        return false;
    va_list values;
    va_start(values, format);
    vsnprintf(error->message, sizeof error->message, format, values);
    va_end(values);
    error->status = status;
    return false;
}
