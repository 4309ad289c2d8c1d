#include "base/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

void vkt_out_of_memory(void)
{
    fputs("vktrail: out of memory\n", stderr);
    exit(VKT_BAD_INPUT);
}

void *vkt_alloc(size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size ? size : 1);
    if (!memory)
        vkt_out_of_memory();
    return memory;
}

void *vkt_memdup(const void *data, size_t size)
{
    return data ? memcpy(vkt_alloc(1, size), data, size) : NULL;
}

char *vkt_strdup(const char *text)
{
    return text ? vkt_memdup(text, strlen(text) + 1) : NULL;
}

char *vkt_sprintf(const char *format, ...)
{
    char *text;
    va_list values;
    va_start(values, format);
    int length = vasprintf(&text, format, values);
    va_end(values);
    if (length < 0)
        vkt_out_of_memory();
    return text;
}

bool vkt_array_try_grow(void *items_address, size_t *capacity, size_t wanted, size_t item_size)
{
    void *items;
    memcpy(&items, items_address, sizeof items);
    size_t grown = VKT_MAX(wanted, *capacity + *capacity / 2 + 4);
    items = reallocarray(items, grown, item_size);
    if (!items)
        return false;
    memcpy(items_address, &items, sizeof items);
    *capacity = grown;
    return true;
}
