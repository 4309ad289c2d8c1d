/* Traces that no driver here can give: they are written call by call. */
#include "analyze/analyze.h"
#include "analyze/database.h"
#include "format/container/writer.h"
#include "tests/unit/analyze/files.h"
#include "tests/unit/unit.h"

#include <string.h>
#include <unistd.h>

#define PHYSICAL VKT_HANDLE(VkPhysicalDevice, 1)
#define DEVICE VKT_HANDLE(VkDevice, 2)
#define QUEUE VKT_HANDLE(VkQueue, 3)
#define POOL VKT_HANDLE(VkCommandPool, 4)
#define CMD VKT_HANDLE(VkCommandBuffer, 5)
#define IMAGE VKT_HANDLE(VkImage, 6)
#define TIMELINE VKT_HANDLE(VkSemaphore, 8)

static vkt_error write_error;

/* A device, one image, and a command buffer that is being recorded. */
static vkt_writer *begin_trace(const files *f, const char *extension, VkImageCreateInfo image)
{
    vkt_writer *w = vkt_writer_open(f->trace, NULL, &write_error);
    VkDeviceCreateInfo device = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                 .enabledExtensionCount = extension != NULL,
                                 .ppEnabledExtensionNames = &extension};
    VKT_WRITE(w, vkCreateDevice, PHYSICAL, &device, .pDevice = &(VkDevice){DEVICE});
    VKT_WRITE(w, vkGetDeviceQueue, DEVICE, .pQueue = &(VkQueue){QUEUE});
    VKT_WRITE(w, vkCreateCommandPool, DEVICE,
              &(VkCommandPoolCreateInfo){VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO},
              .pCommandPool = &(VkCommandPool){POOL});
    VKT_WRITE(w, vkAllocateCommandBuffers, DEVICE,
              &(VkCommandBufferAllocateInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                             .commandPool = POOL, .commandBufferCount = 1},
              &(VkCommandBuffer){CMD});
    image.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO;
    image.format = VK_FORMAT_R8_UNORM;
    VKT_WRITE(w, vkCreateImage, DEVICE, &image, .pImage = &(VkImage){IMAGE});
    VKT_WRITE(w, vkBeginCommandBuffer, CMD,
              &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO});
    return w;
}

static void barrier(vkt_writer *w, VkImageLayout from, VkImageLayout to, uint32_t mips,
                    uint32_t layer, uint32_t layers)
{
    VkImageMemoryBarrier image = {
        VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, .oldLayout = from, .newLayout = to, .image = IMAGE,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, mips, layer, layers}};
    VKT_WRITE(w, vkCmdPipelineBarrier, CMD, .imageMemoryBarrierCount = 1,
              .pImageMemoryBarriers = &image);
}

static void end_trace(vkt_writer *w, VkSubmitInfo submit)
{
    submit.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO;
    submit.commandBufferCount = 1;
    submit.pCommandBuffers = &(VkCommandBuffer){CMD};
    VKT_WRITE(w, vkQueueSubmit, QUEUE, 1, &submit);
    assert_true(vkt_writer_commit(w));
}

static void assert_rows(const files *f, const char *select, const char *expected)
{
    vkt_error error = {0};
    assert_true(vkt_analyze(&(vkt_analyze_params){f->trace, f->database}, &error));
    vkt_db *db = vkt_db_open(f->database, &error);
    char *sql =
        vkt_sprintf("WITH rows(row) AS (%s) SELECT group_concat(row, ' ') FROM rows", select);
    sqlite3_stmt *query = vkt_db_prepare(db, sql, &error);
    assert_true(vkt_db_step(db, query, &error));
    assert_string_equal(vkt_db_text(query, 0), expected);
    sqlite3_finalize(query);
    free(sql);
    vkt_db_close(db);
}

static const VkImageCreateInfo volume = {.flags = VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT,
                                         .imageType = VK_IMAGE_TYPE_3D,
                                         .extent = {4, 4, 4},
                                         .mipLevels = 2,
                                         .arrayLayers = 1};
static const char cells[] =
    "SELECT mip || '.' || layer FROM layout_history ORDER BY seq, mip, layer";
static const char mismatches[] = "SELECT severity FROM findings WHERE kind = 'layout-mismatch'";

static void write_slice_barriers(const files *f, const char *extension)
{
    vkt_writer *w = begin_trace(f, extension, volume);
    barrier(w, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL, 2, 0, VK_REMAINING_ARRAY_LAYERS);
    barrier(w, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, 0, 1);
    barrier(w, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, 1, 2, 2);
    end_trace(w, (VkSubmitInfo){0});
}

static void slices_have_layouts_only_under_maintenance9(void **state)
{
    write_slice_barriers(*state, "VK_KHR_maintenance9");
    assert_rows(*state, cells, "0.0 0.1 0.2 0.3 1.0 1.1 0.0 0.2 0.3");
    assert_rows(*state, mismatches, "");
    write_slice_barriers(*state, NULL);
    assert_rows(*state, cells, "0.0 1.0 0.0 0.0");
    assert_rows(*state, mismatches, "error");
}

static void a_batch_that_never_ran_proves_nothing(void **state)
{
    vkt_writer *w = begin_trace(*state, NULL, volume);
    VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                      .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    VKT_WRITE(w, vkCreateSemaphore, DEVICE,
              &(VkSemaphoreCreateInfo){VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type},
              .pSemaphore = &(VkSemaphore){TIMELINE});
    barrier(w, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, 0, 1);
    VkTimelineSemaphoreSubmitInfo values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, NULL,
                                            1, &(uint64_t){1}};
    end_trace(w,
              (VkSubmitInfo){0, &values, 1, &(VkSemaphore){TIMELINE}, &(VkPipelineStageFlags){1}});
    assert_rows(*state, mismatches, "note");
}

static void assert_fails(const files *f, vkt_progress progress, const char *reason)
{
    vkt_error error = {0};
    assert_false(vkt_analyze(&(vkt_analyze_params){f->trace, f->database, progress}, &error));
    assert_int_equal(error.status, VKT_BAD_INPUT);
    assert_non_null(strstr(error.message, reason));
    assert_int_equal(access(f->database, F_OK), -1);
}

static void refuses_more_layers_than_the_limit(void **state)
{
    VkImageCreateInfo huge = {.imageType = VK_IMAGE_TYPE_2D, .mipLevels = 1, .arrayLayers = ~1u};
    vkt_writer *w = begin_trace(*state, NULL, huge);
    barrier(w, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL, 1, 0, VK_REMAINING_ARRAY_LAYERS);
    end_trace(w, (VkSubmitInfo){0});
    assert_fails(*state, (vkt_progress){0}, "262144 layers");
}

static bool cancel(void *context, const char *stage, double fraction)
{
    (void)context, (void)stage, (void)fraction;
    return false;
}

static void cancelling_leaves_no_file(void **state)
{
    write_slice_barriers(*state, NULL);
    assert_fails(*state, (vkt_progress){cancel}, "cancelled");
}

static void a_database_knows_its_trace(void **state)
{
    const files *f = *state;
    write_slice_barriers(f, NULL);
    assert_false(vkt_analyze_is_current(f->trace, f->database));
    assert_true(vkt_analyze(&(vkt_analyze_params){f->trace, f->database}, &(vkt_error){0}));
    assert_true(vkt_analyze_is_current(f->trace, f->database));
    write_slice_barriers(f, "VK_KHR_maintenance9");
    assert_false(vkt_analyze_is_current(f->trace, f->database));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FILES_TEST(slices_have_layouts_only_under_maintenance9),
        FILES_TEST(a_batch_that_never_ran_proves_nothing),
        FILES_TEST(refuses_more_layers_than_the_limit),
        FILES_TEST(cancelling_leaves_no_file),
        FILES_TEST(a_database_knows_its_trace),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
