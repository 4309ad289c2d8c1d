/* What the kit and the witness layer agree on about a program's results. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* vkCmdFillBuffer of this value at offset N says: the first N bytes of this buffer are a result.
 * The mark is part of the GPU's work, so it is still there when a trace is replayed. */
#define KIT_RESULT_MARK 0x7E57C0DEu

/* The witness layer can have vkCmdFillBuffer write another value in place of this one. That stands
 * for a GPU that computes something else. */
#define KIT_VARYING_VALUE 0x600DF00Du

/* FNV-1a. */
static inline uint64_t kit_hash(const void *data, size_t size)
{
    uint64_t hash = 0xCBF29CE484222325u;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const uint8_t *)data)[i]) * 0x100000001B3u;
    return hash;
}
