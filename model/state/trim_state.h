/* How a trimmed trace says what the frames before it left behind.
 *
 * Its state records are ordinary calls, which create, bind and record, and three notes:
 * vktBufferContents, vktImageContents and vktResourceState. All of a resource's notes come after
 * its binding, and its contents come last. Ordinary submits may follow them: they signal
 * semaphores, and repeat each ownership release that still waits for its acquire.
 *
 * A vktResourceState replaces what is known of `size` bytes of `buffer`, or of `range` of `image`:
 *   layout         the image's
 *   ownerFamily    VK_QUEUE_FAMILY_IGNORED where it has no owner, or is concurrent
 *   flags          below; contents are defined unless they say otherwise,
 *                  even where the trace leaves them out
 *   overwrittenBy  the alias that wrote, which the trimmed trace may lack; or 0
 * A range without a note is as it was created. Every earlier use of it has completed.
 *
 * A note with neither a buffer nor an image says what outlasts resources. With WAS_MAPPED,
 * `overwrittenBy` is an allocation that has been mapped, and `size` bytes at `offset` are some that
 * a resource has left since. OUTSIDE_WAITS may come alone. */
#pragma once

enum {
    VKT_STATE_UNDEFINED = 1 << 0,    /* images: never written, or discarded */
    VKT_STATE_OVERWRITTEN = 1 << 1,  /* written through an inconsistent alias since */
    VKT_STATE_STALE_LAYOUT = 1 << 2, /* images: and with no transition from UNDEFINED after that */

    /* Notes that lack the flags from here on say less, and nothing wrong. */
    VKT_STATE_MAYBE_STALE_LAYOUT = 1 << 3,
    VKT_STATE_UNWRITTEN = 1 << 4, /* with UNDEFINED: not discarded */
    VKT_STATE_LOST = 1 << 5,     /* taken with no transfer from the family in the flags' top byte */
    VKT_STATE_UNPROVEN = 1 << 6, /* the contents may be defined after all */
    VKT_STATE_UNUSED_LAYOUT = 1 << 7,
    VKT_STATE_UNKNOWN_LAYOUT = 1 << 8, /* `layout` is only the last one known */
    VKT_STATE_RELEASED = 1 << 9,       /* the last repeated release that covers it holds here */
    VKT_STATE_RELEASE_TRANSITIONS = 1 << 10, /* and takes it from `layout` to its new layout */
    VKT_STATE_SLICES = 1 << 11,              /* the range's layers are slices of a 3D image */

    /* These hold for the whole resource (model/state/resource.h). */
    VKT_STATE_WAS_MAPPED = 1 << 12,    /* its memory, which no longer is */
    VKT_STATE_NO_HOST_WRITE = 1 << 13, /* since the device last used it */
    VKT_STATE_WAS_HOST_ACCESSIBLE = 1 << 14,
    VKT_STATE_WAS_OVERWRITTEN = 1 << 15,
    VKT_STATE_COARSE_OWNERS = 1 << 16,
    VKT_STATE_MAY_BE_RESTATED = 1 << 17,

    VKT_STATE_OUTSIDE_WAITS = 1 << 18, /* for the whole trace: vkt_state.has_outside_waits */

    VKT_STATE_FAMILY_SHIFT = 24,
};
