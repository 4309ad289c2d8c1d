/* Verbs that submit and wait. A semaphore, fence or event is made where it is first named. */
#include "tests/analyze/scenario/scenario.h"

#include <stdio.h>
#include <string.h>

kit_queue queue_named(const scenario *s, const char *name)
{
    if (strcmp(name, "external") == 0)
        return (kit_queue){.family = VK_QUEUE_FAMILY_EXTERNAL};
    if (strcmp(name, "foreign") == 0)
        return (kit_queue){.family = VK_QUEUE_FAMILY_FOREIGN_EXT};
    if (strcmp(name, "graphics") == 0)
        return s->k->graphics;
    KIT_ASSERT(strcmp(name, "transfer") == 0);
    if (s->k->transfer.family == s->k->graphics.family)
        kit_unsupported("a transfer queue");
    return s->k->transfer;
}

VkCommandBuffer recording(scenario *s)
{
    if (!s->cmd) {
        s->cmd = kit_command_buffer(s->k, s->queue, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
        VkCommandBufferBeginInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                         VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT};
        KIT_CHECK(vkBeginCommandBuffer(s->cmd, &info));
    }
    return s->cmd;
}

/* on graphics|transfer */
static void choose_queue(scenario *s, const line *l)
{
    KIT_ASSERT(!s->cmd);
    s->queue = queue_named(s, operand(l, 1));
}

static VkCommandBuffer finish(scenario *s)
{
    VkCommandBuffer cmd = s->cmd;
    if (cmd)
        KIT_CHECK(vkEndCommandBuffer(cmd));
    s->cmd = s->primary;
    s->primary = VK_NULL_HANDLE;
    return cmd;
}

/* keep NAME: ends the command buffer, or the secondary, for later. */
static void keep(scenario *s, const line *l)
{
    thing_add(s, operand(l, 1))->cmd = finish(s);
}

/* secondary: what follows, until `keep`. */
static void begin_secondary(scenario *s, const line *l)
{
    (void)l;
    s->primary = s->cmd;
    s->cmd = kit_command_buffer(s->k, s->queue, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    VkCommandBufferInheritanceInfo nothing = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    VkCommandBufferBeginInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                     VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT, &nothing};
    KIT_CHECK(vkBeginCommandBuffer(s->cmd, &info));
}

/* execute SECONDARY */
static void execute(scenario *s, const line *l)
{
    vkCmdExecuteCommands(recording(s), 1, &thing_named(s, operand(l, 1))->cmd);
}

static thing *find_or_add(scenario *s, const char *name)
{
    thing *found = thing_find(s, name);
    return found ? found : thing_add(s, name);
}

VkSemaphore semaphore_of(scenario *s, const char *word, uint64_t *value)
{
    if (!word)
        return VK_NULL_HANDLE;
    *value = strtoull(word, NULL, 10);
    thing *holder = find_or_add(s, *value ? "the timeline" : word);
    if (!holder->semaphore)
        holder->semaphore = *value ? kit_timeline(s->k, 0) : kit_semaphore(s->k);
    return holder->semaphore;
}

static void submit_with_stages(scenario *s, const line *l, const kit_submit_params *params)
{
    VkSemaphoreSubmitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL, params->wait,
                                  params->wait_value,
                                  stages_named(option(l, "wait-stage", "ALL_COMMANDS"))};
    VkSemaphoreSubmitInfo signal = {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL, params->signal,
                                    params->signal_value,
                                    stages_named(option(l, "signal-stage", "ALL_COMMANDS"))};
    VkCommandBufferSubmitInfo buffer = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, NULL,
                                        params->cmd};
    VkSubmitInfo2 info = {VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                          NULL,
                          0,
                          !!params->wait,
                          &wait,
                          !!params->cmd,
                          &buffer,
                          !!params->signal,
                          &signal};
    KIT_CHECK(vkQueueSubmit2(s->queue.handle, 1, &info, params->fence));
}

/* submit [kept=NAME] [wait=SEMAPHORE] [signal=SEMAPHORE] [fence=NAME] and, with sync2,
 * [wait-stage=] [signal-stage=] */
static void submit(scenario *s, const line *l)
{
    const thing *kept = thing_find(s, option(l, "kept", ""));
    kit_submit_params params = {kept ? kept->cmd : finish(s)};
    params.wait = semaphore_of(s, option(l, "wait", NULL), &params.wait_value);
    params.signal = semaphore_of(s, option(l, "signal", NULL), &params.signal_value);
    if (option(l, "fence", NULL))
        params.fence = thing_add(s, option(l, "fence", ""))->fence = kit_fence(s->k);
    if (option(l, "wait-stage", NULL) || option(l, "signal-stage", NULL))
        submit_with_stages(s, l, &params);
    else
        kit_submit(s->queue, &params);
}

/* run: as submit, and waits for the queue. */
static void run(scenario *s, const line *l)
{
    submit(s, l);
    KIT_CHECK(vkQueueWaitIdle(s->queue.handle));
}

/* host-wait FENCE|VALUE [poll] */
static void host_wait(scenario *s, const line *l)
{
    VkDevice device = s->k->device;
    const thing *named = thing_find(s, operand(l, 1));
    if (named && option(l, "poll", NULL)) {
        while (vkGetFenceStatus(device, named->fence) == VK_NOT_READY)
            continue;
    } else if (named) {
        kit_wait(s->k, named->fence);
    } else {
        uint64_t value = 0;
        VkSemaphore timeline = semaphore_of(s, operand(l, 1), &value);
        VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, .semaphoreCount = 1,
                                    .pSemaphores = &timeline, .pValues = &value};
        KIT_CHECK(vkWaitSemaphores(device, &info, UINT64_MAX));
    }
}

/* host-signal VALUE */
static void host_signal(scenario *s, const line *l)
{
    VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO};
    info.semaphore = semaphore_of(s, operand(l, 1), &info.value);
    KIT_CHECK(vkSignalSemaphore(s->k->device, &info));
}

/* event NAME */
static void make_event(scenario *s, const line *l)
{
    thing_add(s, operand(l, 1))->event = kit_event(s->k);
}

/* set-event EVENT [host] [stage=] */
static void set_event(scenario *s, const line *l)
{
    VkEvent event = thing_named(s, operand(l, 1))->event;
    if (option(l, "host", NULL))
        KIT_CHECK(vkSetEvent(s->k->device, event));
    else
        vkCmdSetEvent(recording(s), event, stages_named(option(l, "stage", "ALL_COMMANDS")));
}

/* label NAME [queue] */
static void begin_label(scenario *s, const line *l)
{
    VkDebugUtilsLabelEXT label = {VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, NULL, operand(l, 1)};
    if (option(l, "queue", NULL))
        KIT_FN(s->k, vkQueueBeginDebugUtilsLabelEXT)(s->queue.handle, &label);
    else
        kit_label_begin(s->k, recording(s), label.pLabelName);
}

/* end-label [queue] */
static void end_label(scenario *s, const line *l)
{
    if (option(l, "queue", NULL))
        KIT_FN(s->k, vkQueueEndDebugUtilsLabelEXT)(s->queue.handle);
    else
        kit_label_end(s->k, recording(s));
}

/* say WORD: prints it at once, to mark a place among a layer's messages. */
static void say(scenario *s, const line *l)
{
    (void)s;
    printf("say %s\n", operand(l, 1));
    fflush(stdout);
}

const verb queue_verbs[] = {
    {"on", choose_queue},
    {"keep", keep},
    {"secondary", begin_secondary},
    {"execute", execute},
    {"submit", submit},
    {"run", run},
    {"host-wait", host_wait},
    {"host-signal", host_signal},
    {"event", make_event},
    {"set-event", set_event},
    {"label", begin_label},
    {"end-label", end_label},
    {"say", say},
    {0},
};
