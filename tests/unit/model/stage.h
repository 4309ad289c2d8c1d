/* Feeds made-up calls to a tracker, and shows what a command buffer does as lines of text. */
#pragma once

#include "model/objects/execution.h"
#include "model/objects/schedule.h"
#include "tests/unit/unit.h"

typedef struct stage {
    vkt_objects *objects;
    vkt_schedule *schedule; /* is fed too, where a test sets it */
    uint64_t calls, last_id;
    VkDevice device;
    VkCommandPool pool;
    VkCommandBuffer commands; /* is being recorded */
    char text[4096];
} stage;

#define NEW_HANDLE(on, type) VKT_HANDLE(type, stage_new_id(on))
#define FEED(on, name, ...) stage_feed(on, VKT_CMD_##name, &(vkt_args_##name){__VA_ARGS__})
#define RECORD(on, name, ...) FEED(on, name, (on)->commands, __VA_ARGS__)

/* For cmocka_unit_test_setup_teardown. */
int stage_open(void **state);
int stage_close(void **state);
#define STAGE_TEST(name) cmocka_unit_test_setup_teardown(name, stage_open, stage_close)

/* Starts again, with a tracker that has these options. */
void stage_restart(stage *on, const vkt_objects_options *options);

uint64_t stage_new_id(stage *on);
void stage_feed(stage *on, vkt_command command, void *args);
void stage_print(stage *on, const char *format, ...) VKT_PRINTF(2, 3);

VkCommandBuffer stage_begin(stage *on);
VkBuffer stage_buffer(stage *on, const char *name, VkDeviceSize size);
/* What `info` leaves 0 is that of one 16 by 16 colour subresource. */
VkImage stage_image(stage *on, const char *name, VkImageCreateInfo info);
/* A 2D array view of one mip, of each aspect. */
VkImageView stage_view(stage *on, VkImage image, uint32_t first_layer, uint32_t layers);

/* Fails unless `on->commands` does just this, a line for each step:
 *   USE NAME RANGE FLAGS [LAYOUT]     FLAGS: Read Write Entire Discard Keeps Maybe Bound
 *   barrier|transition [NAME RANGE [OLD>NEW]]
 * A RANGE is OFFSET+SIZE, or ASPECTS:MIP+COUNT:LAYER+COUNT. */
void stage_expect(stage *on, const char *expected);
