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
 *   flags          below; 0 means defined contents, even where the trace leaves them out
 *   overwrittenBy  the alias that wrote, which the trimmed trace may lack; or 0
 * A range without a note is as it was created. Every earlier use of it has completed. */
#pragma once

enum {
    VKT_STATE_UNDEFINED = 1 << 0,    /* images: never written, or discarded */
    VKT_STATE_OVERWRITTEN = 1 << 1,  /* written through an inconsistent alias since */
    VKT_STATE_STALE_LAYOUT = 1 << 2, /* images: and with no transition from UNDEFINED after that */
};
