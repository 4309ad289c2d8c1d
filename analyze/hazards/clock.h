/* Vector clocks: what is known to have happened before some point.
 *
 * The host learns of whole batches, so its clock counts those. On the device, order holds between
 * stages, and time goes in ticks: each barrier command, event and semaphore signal takes the next
 * one, and an access has the latest. With one queue:
 *
 *     tick 0  a copy writes X
 *     tick 1  a global barrier, COPY to COMPUTE_SHADER    done[COPY] = available[COPY] = 1
 *     tick 1  a dispatch reads X                          its stage has that clock, and 0 < 1
 *     tick 2  a barrier, COMPUTE_SHADER to FRAGMENT_SHADER  done[COMPUTE_SHADER] = 2
 *
 * The second barrier also takes over the clock that its source stage has, which makes the chain. So
 * a barrier costs the same however many resources there are. */
#pragma once

#include "analyze/hazards/stages.h"
#include "base/memory.h"

enum {
    /* Further queues share slots, which can hide a fault but never invents one. */
    VKT_QUEUE_SLOTS = 16,
    /* Each acquire counts as a batch of the presentation engine. */
    VKT_PRESENTATION_SLOT = VKT_QUEUE_SLOTS,
    VKT_HOST_SLOT,
};

/* Batches are numbered as they run. It has, for each queue, the last one known to be done. */
typedef struct vkt_batch_clock {
    uint64_t batches[VKT_PRESENTATION_SLOT + 1];
} vkt_batch_clock;

/* When the device used something. All zero is "never". */
typedef struct vkt_moment {
    uint64_t seq, batch;
    uint32_t slot;
} vkt_moment;

/* By stage: what one queue did before these ticks is done, and what it wrote is available. */
typedef struct vkt_stage_ticks {
    uint64_t done[VKT_STAGE_COUNT], available[VKT_STAGE_COUNT];
} vkt_stage_ticks;

/* {0} knows nothing. */
typedef struct vkt_stage_clock {
    VKT_ARRAY(vkt_stage_ticks) queues; /* by slot */
    uint64_t acquired; /* the presentation engine has let go of what was acquired before it */
} vkt_stage_clock;

void vkt_batch_clock_join(vkt_batch_clock *into, const vkt_batch_clock *from);

void vkt_stage_clock_join(vkt_stage_clock *into, const vkt_stage_clock *from);
void vkt_stage_clock_free(vkt_stage_clock *clock);

/* Forgets everything, and keeps its memory. */
static inline void vkt_stage_clock_clear(vkt_stage_clock *clock)
{
    clock->queues.count = 0;
    clock->acquired = 0;
}

/* What these stages of a queue did before `tick` is done. */
void vkt_stage_clock_advance(vkt_stage_clock *clock, uint32_t slot, vkt_stages stages,
                             uint64_t tick);

/* What is done in these stages of a queue is available too. */
void vkt_stage_clock_make_available(vkt_stage_clock *clock, uint32_t slot, vkt_stages stages);

/* Each asks about work at `tick` that lies in any one of `stages`. */
bool vkt_stage_clock_is_done(const vkt_stage_clock *clock, uint32_t slot, vkt_stages stages,
                             uint64_t tick);
bool vkt_stage_clock_is_available(const vkt_stage_clock *clock, uint32_t slot, vkt_stages stages,
                                  uint64_t tick);
