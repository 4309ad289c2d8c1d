/* SEED ROUNDS. Threads write words of mapped buffers while shaders on two queues store to the words
 * beside them, by descriptor and by address. Work is submitted before the signal that it waits for.
 *
 * A buffer is cells of four words: an input, a word that a thread keeps changing, and two results.
 * All results depend on KIT_VARYING_VALUE, and nothing that the host writes does. */
#include "tests/kit/result.h"
#include "tests/mapped/mapped.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <string.h>

enum {
    LANES = 2, /* each has a buffer and a thread that writes it */
    CELLS = 8192,
    IN_FLIGHT = 4,
    INPUT = 0,
    NOISE = 1,
    FIRST_RESULT = 2,
    SECOND_RESULT = 3,
    VARYING_WORD = FIRST_RESULT, /* of cell 0, which no round takes */
};

typedef struct lane {
    kit *k;
    kit_buffer *buffer;
    uint32_t *words;
    VkDeviceAddress address;
    VkDescriptorSet set;
    VkSemaphore written, first_done, second_done;
    uint32_t rounds, *cells; /* no cell comes twice within IN_FLIGHT rounds */
    uint32_t *inputs;
    uint64_t seed;
    sem_t may_write;
    pthread_t thread;
} lane;

static void *write_inputs(void *argument)
{
    lane *l = argument;
    for (uint32_t round = 0; round < l->rounds; round++) {
        sem_wait(&l->may_write);
        l->words[4 * l->cells[round] + INPUT] = l->inputs[round];
        signal_timeline(l->k, l->written, round + 1);
        for (uint32_t i = random_below(&l->seed, 3000); i > 0; i--) {
            uint32_t cell = i % 4 ? random_below(&l->seed, CELLS) : l->cells[round];
            ((volatile uint32_t *)l->words)[4 * cell + NOISE] = random_below(&l->seed, 300);
        }
    }
    return NULL;
}

static void open_lane(lane *l, kit *k, const kit_pipeline *pipeline, uint64_t *seed)
{
    VkBufferUsageFlags usage =
        VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    *l = (lane){k, kit_buffer_create(k, &(kit_buffer_params){"cells", 16 * CELLS, KIT_HOST, usage,
                                                             .concurrent = true})};
    l->words = memset(l->buffer->mapped, 0, l->buffer->size);
    l->address = address_of(k, l->buffer->handle);
    l->set = kit_set(k, pipeline, &(kit_descriptor){l->buffer});
    l->written = kit_timeline(k, 0);
    l->first_done = kit_timeline(k, 0);
    l->second_done = kit_timeline(k, 0);
    l->rounds = argument(1, 60);
    l->cells = kit_scratch(k, l->rounds * sizeof *l->cells);
    l->inputs = kit_scratch(k, l->rounds * sizeof *l->inputs);
    for (uint32_t round = 0; round < l->rounds; round++) {
        /* Few enough for cells to come again, with inputs that they have had before. */
        l->cells[round] = 1 + random_below(seed, 4) * 2000 + round % IN_FLIGHT;
        l->inputs[round] = random_below(seed, 3);
    }
    l->seed = random_below(seed, UINT32_MAX);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, l->buffer->handle, 4 * VARYING_WORD, 4, KIT_VARYING_VALUE);
    kit_barrier(cmd);
    kit_run(k, k->graphics, cmd);
    sem_init(&l->may_write, 0, 0);
    KIT_ASSERT(!pthread_create(&l->thread, NULL, write_inputs, l));
}

static VkCommandBuffer record(const lane *l, kit_queue queue, kit_pipeline *const *pipelines,
                              step job, uint64_t *seed)
{
    VkCommandBuffer cmd = kit_begin(l->k, queue);
    step_by_address addresses = {l->address + 4 * job.from, l->address + 4 * job.other,
                                 l->address + 4 * job.to};
    job.rounds = random_below(seed, 20000);
    if (random_below(seed, 2))
        record_step(cmd, pipelines[0], l->set, &job, sizeof job, 2);
    else
        record_step(cmd, pipelines[1], VK_NULL_HANDLE, &addresses, sizeof addresses, 1);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    return cmd;
}

static void submit_round(lane *l, uint32_t round, kit_pipeline *const *pipelines, uint64_t *seed)
{
    kit *k = l->k;
    uint32_t cell = 4 * l->cells[round];
    step one = {cell + INPUT, VARYING_WORD, cell + FIRST_RESULT};
    step two = {cell + SECOND_RESULT, cell + FIRST_RESULT, cell + SECOND_RESULT};
    kit_submit_params first = {record(l, k->compute, pipelines, one, seed), l->written,
                               l->first_done, round + 1, round + 1};
    kit_submit_params second = {record(l, k->graphics, pipelines, two, seed), l->first_done,
                                l->second_done, round + 1, round + 1};
    /* On one queue, work cannot wait for later work. */
    bool is_reversed = random_below(seed, 2) && k->compute.handle != k->graphics.handle;
    uint32_t moment_to_write = random_below(seed, 3);
    for (uint32_t moment = 0; moment < 3; moment++) {
        if (moment == moment_to_write)
            sem_post(&l->may_write);
        if (moment == is_reversed)
            kit_submit(k->compute, &first);
        else if (moment < 2)
            kit_submit(k->graphics, &second);
    }
}

/* The second result is added to what its word held, which is put back to 0 each time. */
static void check_round(const lane *l, uint32_t round)
{
    await_timeline(l->k, l->second_done, round + 1);
    uint32_t *cell = &l->words[4 * l->cells[round]];
    uint32_t first = step_result(l->inputs[round], l->words[VARYING_WORD]);
    KIT_ASSERT(cell[FIRST_RESULT] == first && cell[SECOND_RESULT] == step_result(0, first));
    if (round + IN_FLIGHT < l->rounds)
        cell[SECOND_RESULT] = 0;
}

void run_stress(void)
{
    kit *k = kit_open(&(kit_params){
        .features12 = {.timelineSemaphore = VK_TRUE, .bufferDeviceAddress = VK_TRUE}});
    uint64_t seed = argument(0, 1);
    kit_pipeline *pipelines[] = {step_pipeline(k), step_by_address_pipeline(k)};
    lane lanes[LANES];
    for (lane *l = lanes; l < lanes + LANES; l++)
        open_lane(l, k, pipelines[0], &seed);
    for (uint32_t round = 0; round < lanes->rounds + IN_FLIGHT; round++) {
        for (lane *l = lanes; l < lanes + LANES; l++) {
            if (round >= IN_FLIGHT)
                check_round(l, round - IN_FLIGHT);
            if (round < l->rounds)
                submit_round(l, round, pipelines, &seed);
        }
    }
    for (lane *l = lanes; l < lanes + LANES; l++) {
        pthread_join(l->thread, NULL);
        kit_report_buffer(k, l->buffer);
    }
    kit_close(k);
}
