/* The recorder as the program's threads see it. */
#include "format/recorder/recorder_state.h"

#include <errno.h>

enum {
    BLOCK_ROOM = VKT_SPOOL_BLOCK_SIZE - sizeof(vkt_spool_block),
    MOST_UNATTACHED_SIZE = 64 << 20,
    WAKING_BACKLOG = 4, /* blocks; waking the writer for each would cost more than filling it */
};

vkt_recorder *vkt_recorder_create(void (*report)(const char *message))
{
    vkt_recorder *recorder = aligned_alloc(alignof(vkt_recorder), sizeof *recorder);
    if (!recorder)
        return NULL;
    memset(recorder, 0, sizeof *recorder);
    recorder->report = report;
    recorder->fd = recorder->spool_fd = -1;
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_mutex_init(&recorder->lock, NULL);
    pthread_cond_init(&recorder->has_work, &monotonic);
    pthread_cond_init(&recorder->has_progress, NULL);
    pthread_condattr_destroy(&monotonic);
    recorder->header.first_frame = 1;
    vkt_packer_start(&recorder->packer, &recorder->header);
    return recorder;
}

bool vkt_recorder_is_recording(const vkt_recorder *recorder)
{
    return recorder->phase <= VKT_RECORDER_RUNNING;
}

/* A thread that joined before the spool existed moves its marker there. */
static void adopt_slot(vkt_recorder_thread *thread)
{
    vkt_spool_thread *slot = &thread->recorder->spool->threads[thread->slot];
    slot->number = thread->number;
    slot->in_progress = *thread->in_progress;
    thread->in_progress = &slot->in_progress;
}

vkt_recorder_thread *vkt_recorder_join(vkt_recorder *recorder)
{
    vkt_recorder_thread *thread = calloc(1, sizeof *thread);
    if (!thread)
        return NULL;
    thread->recorder = recorder;
    thread->clock = &recorder->clock;
    thread->in_progress = &thread->unattached_in_progress;
    pthread_mutex_lock(&recorder->lock);
    thread->number = ++recorder->thread_count;
    while (thread->slot < VKT_SPOOL_THREADS && recorder->threads[thread->slot])
        thread->slot++;
    if (thread->slot < VKT_SPOOL_THREADS)
        recorder->threads[thread->slot] = thread;
    if (thread->slot < VKT_SPOOL_THREADS && recorder->phase == VKT_RECORDER_RUNNING)
        adopt_slot(thread);
    pthread_mutex_unlock(&recorder->lock);
    if (thread->slot == VKT_SPOOL_THREADS)
        vkt_recorder_fail(recorder, "more than 1,024 threads use Vulkan at once", 0);
    return thread;
}

static void wake_writer(vkt_recorder *recorder)
{
    recorder->is_woken = true;
    pthread_cond_signal(&recorder->has_work);
}

static void close_block(vkt_recorder *recorder, vkt_recorder_block *block)
{
    block->state = VKT_BLOCK_CLOSED;
    if (++recorder->closed_count % WAKING_BACKLOG == 0)
        wake_writer(recorder);
}

static void let_go_of_block(vkt_recorder_thread *thread)
{
    /* A closed block can be reused, so one with an unsettled entry stays open until then. */
    if (thread->staged && !thread->held_for_staged)
        thread->held_for_staged = thread->held;
    else if (thread->held)
        close_block(thread->recorder, thread->held);
    thread->held = NULL;
    thread->block = NULL;
    thread->next = thread->end = NULL;
}

void vkt_recorder_part(vkt_recorder_thread *thread)
{
    vkt_recorder *recorder = thread->recorder;
    vkt_recorder_settle(thread, VK_SUCCESS);
    vkt_recorder_leave(thread);
    pthread_mutex_lock(&recorder->lock);
    let_go_of_block(thread);
    if (thread->slot < VKT_SPOOL_THREADS)
        recorder->threads[thread->slot] = NULL;
    pthread_mutex_unlock(&recorder->lock);
    vkt_encoder_free(&thread->encoder);
    free(thread);
}

/* The lowest free block is taken, so that few pages are ever touched. */
static vkt_recorder_block *find_free_block(vkt_recorder *recorder)
{
    if (recorder->closed_count >= VKT_SPOOL_BACKLOG)
        return NULL;
    for (size_t i = 0; i < recorder->block_count; i++)
        if (recorder->blocks[i].state == VKT_BLOCK_FREE)
            return &recorder->blocks[i];
    vkt_spool_block *fresh = vkt_recorder_map_block(recorder);
    if (!fresh)
        return NULL;
    recorder->blocks[recorder->block_count].cursor.block = fresh;
    return &recorder->blocks[recorder->block_count++];
}

static bool take_block(vkt_recorder_thread *thread)
{
    vkt_recorder *recorder = thread->recorder;
    vkt_recorder_block *held = NULL;
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_mutex_lock(&recorder->lock);
    let_go_of_block(thread);
    while (recorder->phase == VKT_RECORDER_RUNNING && !(held = find_free_block(recorder)) &&
           recorder->closed_count) {
        recorder->starved_threads++;
        wake_writer(recorder);
        pthread_cond_wait(&recorder->has_progress, &recorder->lock);
        recorder->starved_threads--;
    }
    if (held) {
        held->state = VKT_BLOCK_OPEN;
        thread->held = held;
        thread->block = held->cursor.block;
        thread->block->thread = thread->number;
        thread->block->serial = recorder->serial++;
        thread->next = (uint8_t *)(thread->block + 1);
        thread->end = thread->next + BLOCK_ROOM;
        if (thread->in_progress == &thread->unattached_in_progress)
            adopt_slot(thread);
    }
    pthread_mutex_unlock(&recorder->lock);
    if (!held)
        vkt_recorder_fail(recorder, "there is no room for pending records", ENOSPC);
    pthread_setcancelstate(cancel_state, NULL);
    return held;
}

static bool make_room(vkt_recorder_thread *thread, size_t size)
{
    return (size_t)(thread->end - thread->next) >= vkt_spool_entry_span(size) || take_block(thread);
}

void vkt_recorder_flush(vkt_recorder *recorder)
{
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_mutex_lock(&recorder->lock);
    uint64_t ticket = ++recorder->flushes_asked;
    wake_writer(recorder);
    while (recorder->flushes_done < ticket && recorder->phase != VKT_RECORDER_UNATTACHED &&
           recorder->phase != VKT_RECORDER_ENDED)
        pthread_cond_wait(&recorder->has_progress, &recorder->lock);
    pthread_mutex_unlock(&recorder->lock);
    pthread_setcancelstate(cancel_state, NULL);
}

/* Returns false where the recorder has a file by now. */
static bool commit_unattached(vkt_recorder_thread *thread, uint32_t spelling, vkt_indirect record)
{
    vkt_recorder *recorder = thread->recorder;
    pthread_mutex_lock(&recorder->lock);
    bool is_unattached = recorder->phase == VKT_RECORDER_UNATTACHED, is_too_much = false;
    if (is_unattached) {
        vkt_packer_add(&recorder->packer, spelling, thread->number, record.bytes, record.size);
        if (vkt_packer_is_full(&recorder->packer))
            vkt_packer_seal(&recorder->packer);
        is_too_much = recorder->packer.out.count > MOST_UNATTACHED_SIZE;
    }
    pthread_mutex_unlock(&recorder->lock);
    if (is_too_much)
        vkt_recorder_fail(recorder, "too many calls came before the first device", 0);
    return is_unattached;
}

static vkt_spool_entry *publish(vkt_recorder_thread *thread, const uint8_t *end, uint32_t spelling,
                                uint16_t state, uint64_t tick)
{
    vkt_spool_entry *entry = (vkt_spool_entry *)thread->next;
    thread->next = vkt_spool_publish(thread->block, thread->next, end, spelling, state, tick);
    return entry;
}

static vkt_spool_entry *publish_copy(vkt_recorder_thread *thread, vkt_indirect record,
                                     uint32_t spelling, uint16_t state, uint64_t tick)
{
    if (!make_room(thread, record.size))
        return NULL;
    uint8_t *body = thread->next + sizeof(vkt_spool_entry);
    memcpy(body, record.bytes, record.size);
    return publish(thread, body + record.size, spelling, state, tick);
}

/* Returns the entry, where the record is in one. */
static vkt_spool_entry *commit(vkt_recorder_thread *thread, uint32_t spelling, uint16_t state,
                               uint64_t tick)
{
    vkt_recorder *recorder = thread->recorder;
    const vkt_encoder *encoder = &thread->encoder;
    if (!vkt_recorder_is_recording(recorder))
        return NULL;
    if (encoder->failed) {
        vkt_recorder_fail(recorder, "a call is too large to record", 0);
        return NULL;
    }
    if (encoder->start != encoder->heap)
        return publish(thread, encoder->at, spelling, state, tick);

    int program_errno = errno;
    vkt_spool_entry *entry = NULL;
    vkt_indirect record = {encoder->start, (size_t)(encoder->at - encoder->start)};
    if (recorder->phase == VKT_RECORDER_UNATTACHED && commit_unattached(thread, spelling, record))
        entry = NULL;
    else if (vkt_spool_entry_span(record.size) <= BLOCK_ROOM)
        entry = publish_copy(thread, record, spelling, state, tick);
    else if (publish_copy(thread, (vkt_indirect){(const uint8_t *)&record, sizeof record}, spelling,
                          VKT_ENTRY_INDIRECT, tick))
        vkt_recorder_flush(recorder);
    errno = program_errno;
    return entry;
}

static uint64_t take_tick(vkt_recorder *recorder)
{
    return atomic_fetch_add(&recorder->clock, 2) + 2;
}

void vkt_recorder_tick(vkt_recorder_thread *thread)
{
    take_tick(thread->recorder);
}

void vkt_recorder_commit_slowly(vkt_recorder_thread *thread, uint32_t spelling, uint64_t tick)
{
    commit(thread, spelling, VKT_ENTRY_DONE, tick);
}

void vkt_recorder_commit(vkt_recorder_thread *thread, uint32_t spelling)
{
    commit(thread, spelling, VKT_ENTRY_DONE, take_tick(thread->recorder));
}

void vkt_recorder_stage(vkt_recorder_thread *thread, uint32_t spelling)
{
    if (thread->staged)
        vkt_recorder_commit(thread, spelling);
    else
        thread->staged = commit(thread, spelling, VKT_ENTRY_STAGED, take_tick(thread->recorder));
}

void vkt_recorder_settle(vkt_recorder_thread *thread, VkResult result)
{
    vkt_spool_entry *entry = thread->staged;
    uint16_t state = VKT_ENTRY_STAGED;
    bool is_stored =
        entry && atomic_compare_exchange_strong(&entry->state, &state, VKT_ENTRY_SETTLING);
    if (is_stored) {
        if (result != VK_SUCCESS)
            memcpy(entry + 1, &result, sizeof result);
        atomic_store_explicit(&entry->state, VKT_ENTRY_DONE, memory_order_release);
    }
    thread->staged = NULL;
    if (thread->held_for_staged) {
        pthread_mutex_lock(&thread->recorder->lock);
        close_block(thread->recorder, thread->held_for_staged);
        pthread_mutex_unlock(&thread->recorder->lock);
        thread->held_for_staged = NULL;
    }
    if (!is_stored && result != VK_SUCCESS) {
        vkt_encode_vktLateResult(vkt_recorder_begin(thread), &(vkt_args_vktLateResult){result});
        vkt_recorder_commit(thread, VKT_CMD_vktLateResult);
    }
}

void vkt_recorder_host_write(vkt_recorder_thread *thread, uint64_t memory_id, uint64_t offset,
                             const void *bytes, size_t size, void *copy)
{
    enum {
        HEAD_SIZE = 3 * VKT_VARINT_SIZE + VKT_ENCODER_SLACK + 1
    };
    vkt_handle_mapper id_of = thread->encoder.hooks.id_of;
    thread->encoder.hooks.id_of = NULL;
    for (size_t done = 0, piece; done < size; done += piece) {
        const uint8_t *from = (const uint8_t *)bytes + done;
        piece = VKT_MIN(size - done, VKT_SPOOL_PIECE);
        if (thread->recorder->phase == VKT_RECORDER_RUNNING)
            make_room(thread, HEAD_SIZE + piece);
        vkt_encoder *encoder = vkt_recorder_begin(thread);
        vkt_encode_vktHostWrite(encoder,
                                &(vkt_args_vktHostWrite){VKT_HANDLE(VkDeviceMemory, memory_id),
                                                         offset + done, piece, from});
        if (copy)
            memcpy((uint8_t *)copy + done, encoder->failed ? from : encoder->at - piece, piece);
        vkt_recorder_commit(thread, VKT_CMD_vktHostWrite);
    }
    thread->encoder.hooks.id_of = id_of;
}
