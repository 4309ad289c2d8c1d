/* The effects of transfers and barriers. */
#include "tests/unit/model/stage.h"

#define COLOR VK_IMAGE_ASPECT_COLOR_BIT
#define GENERAL VK_IMAGE_LAYOUT_GENERAL

static void buffer_copies_and_fills_give_exact_bytes(void **state)
{
    stage *on = *state;
    VkBuffer a = stage_buffer(on, "a", 100), b = stage_buffer(on, "b", 102);
    RECORD(on, vkCmdCopyBuffer, a, b, 1, &(VkBufferCopy){4, 8, 16});
    RECORD(on, vkCmdCopyBuffer2,
           &(VkCopyBufferInfo2){.srcBuffer = b, a, 1, &(VkBufferCopy2){.srcOffset = 96, 500, 50}});
    RECORD(on, vkCmdFillBuffer, b, 8, VK_WHOLE_SIZE);
    stage_expect(on, "transfer-source a 4+16 R\n"
                     "transfer-destination b 8+16 WE\n"
                     "transfer-source b 96+6 R\n"
                     "transfer-destination b 8+92 WE\n");
}

static void only_gapless_copies_replace_everything(void **state)
{
    stage *on = *state;
    VkBuffer buffer = stage_buffer(on, "buffer", 4096);
    VkImage image = stage_image(on, "image", (VkImageCreateInfo){.mipLevels = 2, .arrayLayers = 3});
    VkBufferImageCopy whole = {16, 0, 0, {COLOR, 1, 1, VK_REMAINING_ARRAY_LAYERS}, {0}, {8, 8, 1}};
    VkBufferImageCopy padded = {0, 16, 0, {COLOR, 0, 0, 1}, {0}, {8, 2, 1}};
    RECORD(on, vkCmdCopyBufferToImage, buffer, image, GENERAL, 2,
           (VkBufferImageCopy[]){whole, padded});
    RECORD(on, vkCmdCopyImageToBuffer, image, GENERAL, buffer, 1, &padded);
    stage_expect(on, "transfer-source buffer 16+512 R\n"
                     "transfer-destination image c:1+1:1+2 WE GENERAL\n"
                     "transfer-source buffer 0+96 R\n"
                     "transfer-destination image c:0+1:0+1 W GENERAL\n"
                     "transfer-source image c:0+1:0+1 R GENERAL\n"
                     "transfer-destination buffer 0+96 W\n");
}

static void image_copies_count_in_the_source_s_texels(void **state)
{
    stage *on = *state;
    VkImage blocks = stage_image(
        on, "blocks", (VkImageCreateInfo){.format = VK_FORMAT_R32G32_UINT, .extent = {4, 4}});
    VkImage packed =
        stage_image(on, "packed", (VkImageCreateInfo){.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK});
    VkImage layers = stage_image(on, "layers", (VkImageCreateInfo){.arrayLayers = 4});
    VkImage volume = stage_image(on, "volume", (VkImageCreateInfo){.extent = {16, 16, 4}});
    VkImageSubresourceLayers one = {COLOR, 0, 0, 1}, four = {COLOR, 0, 0, 4};
    RECORD(on, vkCmdCopyImage, blocks, GENERAL, packed, GENERAL, 1,
           &(VkImageCopy){one, {0}, one, {0}, {4, 4, 1}});
    RECORD(on, vkCmdCopyImage, layers, GENERAL, volume, GENERAL, 1,
           &(VkImageCopy){four, {0}, one, {0}, {16, 16, 4}});
    RECORD(on, vkCmdBlitImage, volume, GENERAL, layers, GENERAL, 1,
           &(VkImageBlit){one, {{0}, {1, 1, 1}}, one, {{16, 0, 0}, {0, 16, 1}}});
    stage_expect(on, "transfer-source blocks c:0+1:0+1 R GENERAL\n"
                     "transfer-destination packed c:0+1:0+1 WE GENERAL\n"
                     "transfer-source layers c:0+1:0+4 R GENERAL\n"
                     "transfer-destination volume c:0+1:0+1 WE GENERAL\n"
                     "transfer-source volume c:0+1:0+1 R GENERAL\n"
                     "transfer-destination layers c:0+1:0+1 WE GENERAL\n");
}

static void barriers_of_both_versions_look_alike(void **state)
{
    stage *on = *state;
    VkBuffer buffer = stage_buffer(on, "buffer", 64);
    VkImage volume =
        stage_image(on, "volume", (VkImageCreateInfo){.extent = {16, 16, 4}, .mipLevels = 3});
    VkImageSubresourceRange range = {COLOR, 1, VK_REMAINING_MIP_LEVELS, 1, 2};
    VkImageMemoryBarrier first = {.newLayout = GENERAL, .image = volume, range};
    VkImageMemoryBarrier2 second = {.newLayout = GENERAL, .image = volume, range};
    VkBufferMemoryBarrier2 bytes = {.buffer = buffer, 8, VK_WHOLE_SIZE};
    RECORD(on, vkCmdPipelineBarrier, .imageMemoryBarrierCount = 1, &first);
    RECORD(on, vkCmdPipelineBarrier2,
           &(VkDependencyInfo){.bufferMemoryBarrierCount = 1, &bytes, 1, &second});
    stage_expect(on, "barrier\n"
                     "barrier volume c:1+2:0+1 UNDEFINED>GENERAL slices 1+2\n"
                     "barrier buffer 8+56\n"
                     "barrier volume c:1+2:0+1 UNDEFINED>GENERAL slices 1+2\n");
}

static void steps_on_destroyed_resources_are_left_out(void **state)
{
    stage *on = *state;
    VkBuffer a = stage_buffer(on, "a", 8), b = stage_buffer(on, "b", 8);
    RECORD(on, vkCmdCopyBuffer, a, b, 1, &(VkBufferCopy){0, 0, 8});
    FEED(on, vkDestroyBuffer, on->device, a);
    stage_expect(on, "transfer-destination b 0+8 WE\n");
    FEED(on, vkResetCommandPool, on->device, on->pool);
    stage_expect(on, "");
}

static void a_command_buffer_that_runs_itself_ends(void **state)
{
    stage *on = *state;
    RECORD(on, vkCmdExecuteCommands, 1, &on->commands);
    stage_expect(on, "secondary\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGE_TEST(buffer_copies_and_fills_give_exact_bytes),
        STAGE_TEST(only_gapless_copies_replace_everything),
        STAGE_TEST(image_copies_count_in_the_source_s_texels),
        STAGE_TEST(barriers_of_both_versions_look_alike),
        STAGE_TEST(steps_on_destroyed_resources_are_left_out),
        STAGE_TEST(a_command_buffer_that_runs_itself_ends),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
