/* Many small allocations that are released together. {0} is an empty arena. One thread at a time.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct vkt_arena {
    uint8_t *next, *end;
    struct vkt_arena_block *blocks;
    uint8_t *start; /* of the only block, since the last reset; else NULL */
} vkt_arena;

void *vkt_arena_try_grow(vkt_arena *arena, size_t size);

/* Uninitialized memory aligned to 8 bytes, or NULL. */
static inline void *vkt_arena_try_alloc(vkt_arena *arena, size_t size)
{
    if (size >= (size_t)(arena->end - arena->next))
        return vkt_arena_try_grow(arena, size);
    void *memory = arena->next;
    arena->next += (size + 7) & ~(size_t)7;
    return memory;
}

/* These end the process when memory runs out (see memory.h). vkt_arena_alloc zeroes; the two
 * copies turn NULL into NULL. */
void *vkt_arena_alloc(vkt_arena *arena, size_t count, size_t size);
void *vkt_arena_memdup(vkt_arena *arena, const void *data, size_t size);
char *vkt_arena_strdup(vkt_arena *arena, const char *text);

void vkt_arena_keep_newest(vkt_arena *arena);

/* Invalidates every allocation. Reset keeps the newest block for reuse; free keeps nothing. */
static inline void vkt_arena_reset(vkt_arena *arena)
{
    if (arena->start)
        arena->next = arena->start;
    else
        vkt_arena_keep_newest(arena);
}
void vkt_arena_free(vkt_arena *arena);
