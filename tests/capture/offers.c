/* Programs that use what the layer offers, or want what it hides. */
#include "capture/offering.h"
#include "tests/capture/subject.h"

#define FRAMES 4
#define LABEL_TYPE VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT

static const VkDebugUtilsLabelEXT frame_end = {LABEL_TYPE, NULL,
                                               "vr-marker,frame_end,type,application"};
static const VkDebugUtilsLabelEXT other_label = {LABEL_TYPE, NULL, "vr-marker"};

static void fill(VkCommandBuffer cmd, const kit_image *image, int red, VkImageLayout layout)
{
    VkClearColorValue color = {{(float)red / 255, 0, 0, 1}};
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdClearColorImage(cmd, image->handle, VK_IMAGE_LAYOUT_GENERAL, &color, 1, &image->all);
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_GENERAL, layout);
}

static void insert_through_secondary(kit *k, VkCommandBuffer cmd)
{
    VkCommandBuffer secondary =
        kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    VkCommandBufferInheritanceInfo nothing = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                      .pInheritanceInfo = &nothing};
    KIT_CHECK(vkBeginCommandBuffer(secondary, &begin));
    KIT_FN(k, vkCmdInsertDebugUtilsLabelEXT)(secondary, &frame_end);
    KIT_CHECK(vkEndCommandBuffer(secondary));
    vkCmdExecuteCommands(cmd, 1, &secondary);
}

/* The boundary follows another struct, which the layer must copy to leave the boundary out. */
static void run_with(kit *k, VkCommandBuffer cmd, const VkFrameBoundaryEXT *boundary)
{
    VkProtectedSubmitInfo first = {VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO, boundary};
    VkSubmitInfo batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO, &first, .commandBufferCount = 1,
                          .pCommandBuffers = &cmd};
    KIT_CHECK(vkEndCommandBuffer(cmd));
    KIT_CHECK(vkQueueSubmit(k->graphics.handle, 1, &batch, VK_NULL_HANDLE));
    KIT_ASSERT(batch.pNext == &first && first.pNext == boundary);
    KIT_CHECK(vkQueueWaitIdle(k->graphics.handle));
}

static void present(kit *k, kit_window *window, int red)
{
    const kit_image *image = kit_acquire(k, window);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    fill(cmd, image, red, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    kit_run(k, k->graphics, cmd);
    KIT_CHECK(kit_present(k, window, image));
}

/* `marks WAYS`: frame N has the red 10 * N, and ends in each way that WAYS has a letter for:
 * Boundary, Label, label in a Secondary, label on the Queue, Present. With B, the boundary also
 * names an image of red 200 from the first frame, and the image written last is neither. */
static void marks(char **arguments)
{
    const char *ways = arguments[0];
    bool has_boundaries = strchr(ways, 'B');
    VkPhysicalDeviceFrameBoundaryFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAME_BOUNDARY_FEATURES_EXT, NULL, VK_TRUE};
    kit *k = kit_open(
        &(kit_params){.extensions = {has_boundaries ? VK_EXT_FRAME_BOUNDARY_EXTENSION_NAME : NULL},
                      .next = has_boundaries ? &feature : NULL,
                      .window = strchr(ways, 'P')});
    feature.frameBoundary = VK_FALSE;
    vkGetPhysicalDeviceFeatures2(
        k->physical,
        &(VkPhysicalDeviceFeatures2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &feature});
    KIT_ASSERT(feature.frameBoundary);
    kit_window *window = strchr(ways, 'P') ? kit_window_create(k, 16, 16) : NULL;
    kit_image *result = kit_image_create(k, &(kit_image_params){"result"});
    kit_image *still = kit_image_create(k, &(kit_image_params){"still"});
    kit_image *scratch = kit_image_create(k, &(kit_image_params){"scratch"});
    const VkImage images[] = {result->handle, still->handle};
    VkCommandBuffer cmd = kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    for (int frame = 1; frame <= FRAMES; frame++) {
        VkFrameBoundaryEXT boundary = {VK_STRUCTURE_TYPE_FRAME_BOUNDARY_EXT, .frameID = 100 + frame,
                                       .imageCount = 2, .pImages = images};
        KIT_CHECK(vkBeginCommandBuffer(cmd, &begin));
        if (frame == 1)
            fill(cmd, still, 200, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
        fill(cmd, result, 10 * frame, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
        KIT_FN(k, vkCmdInsertDebugUtilsLabelEXT)(cmd, &other_label);
        run_with(k, cmd, has_boundaries ? &boundary : NULL);
        kit_report_image(k, result, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);

        KIT_CHECK(vkBeginCommandBuffer(cmd, &begin));
        if (has_boundaries)
            fill(cmd, scratch, 255, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
        if (strchr(ways, 'L'))
            KIT_FN(k, vkCmdInsertDebugUtilsLabelEXT)(cmd, &frame_end);
        if (strchr(ways, 'S'))
            insert_through_secondary(k, cmd);
        boundary.flags = VK_FRAME_BOUNDARY_FRAME_END_BIT_EXT;
        run_with(k, cmd, has_boundaries ? &boundary : NULL);
        if (strchr(ways, 'Q'))
            KIT_FN(k, vkQueueInsertDebugUtilsLabelEXT)(k->graphics.handle, &frame_end);
        if (window)
            present(k, window, 10 * frame);
    }
    if (window)
        kit_window_destroy(k, window);
    kit_close(k);
}

static void tools(char **arguments)
{
    (void)arguments;
    kit *k = kit_open(&(kit_params){.extensions = {VK_EXT_TOOLING_INFO_EXTENSION_NAME}});
    PFN_vkGetPhysicalDeviceToolProperties get =
        (PFN_vkGetPhysicalDeviceToolProperties)vkGetInstanceProcAddr(
            k->instance, "vkGetPhysicalDeviceToolPropertiesEXT");
    VkPhysicalDeviceToolProperties list[8];
    for (size_t i = 0; i < VKT_COUNT(list); i++)
        list[i] =
            (VkPhysicalDeviceToolProperties){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES};
    uint32_t total, count = VKT_COUNT(list);
    KIT_CHECK(get(k->physical, &total, NULL));
    KIT_ASSERT(get(k->physical, &(uint32_t){0}, list) == VK_INCOMPLETE);
    KIT_CHECK(vkGetPhysicalDeviceToolProperties(k->physical, &count, list));
    KIT_ASSERT(count == total);
    for (uint32_t i = 0; i < count; i++)
        printf("%s:%s\n", list[i].name, list[i].layer);
    kit_close(k);
}

/* `wants HOW [ENGINE]` reads the list of extensions. Then it asks for a hidden one ("extension") or
 * for a feature that software drivers lack ("features"), aborts, or exits with the status HOW. */
static void wants(char **arguments)
{
    const char *how = arguments[0], *hidden = "VK_KHR_video_queue";
    VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                     .pEngineName = arguments[1], .apiVersion = VK_API_VERSION_1_1};
    VkInstanceCreateInfo instance_info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                          .pApplicationInfo = &application};
    VkInstance instance;
    VkPhysicalDevice physical;
    KIT_CHECK(vkCreateInstance(&instance_info, NULL, &instance));
    KIT_ASSERT(vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &physical) >= VK_SUCCESS);
    KIT_CHECK(vkEnumerateDeviceExtensionProperties(physical, NULL, &(uint32_t){0}, NULL));
    if (!strcmp(how, "abort"))
        abort();
    bool wants_extension = !strcmp(how, "extension"), wants_features = !strcmp(how, "features");
    VkPhysicalDeviceFeatures features = {.sparseResidency16Samples = wants_features};
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {
        VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,          .enabledExtensionCount = wants_extension,
        .ppEnabledExtensionNames = &hidden,   .pEnabledFeatures = &features};
    VkDevice device;
    for (int attempt = 0; (wants_extension || wants_features) && attempt < 2; attempt++)
        KIT_ASSERT(
            vkCreateDevice(physical, &info, NULL, &device) ==
            (wants_extension ? VK_ERROR_EXTENSION_NOT_PRESENT : VK_ERROR_FEATURE_NOT_PRESENT));
    vkDestroyInstance(instance, NULL);
    exit((int)number(how));
}

const mode offer_modes[] = {
    {"marks", marks},
    {"tools", tools},
    {"wants", wants},
    {0},
};
