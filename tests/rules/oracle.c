/* Gives the same seeded, nearly valid calls to the validation layer and to the rule checker, and
 * prints a line for each: "CALL | the layer's VUIDs | the checker's". The layer keeps the calls
 * that it objects to from the driver. */
#include "model/device/facts.h"
#include "tests/kit/kit.h"
#include "tests/unit/device/made_up.h"
#include "tests/unit/rules/scene.h"
#include "tests/unit/unit.h"

#include <stdio.h>

static uint64_t seed = 1;
static vkt_names objections;

/* The first choice seven times in eight, so that few calls have several faults. */
static uint32_t mostly(const uint32_t *choices, size_t count)
{
    return choices[random_below(&seed, 8) ? 0 : random_below(&seed, count)];
}

#define LIST(...)                                                                                  \
    (const uint32_t[])                                                                             \
    {                                                                                              \
        __VA_ARGS__                                                                                \
    }
#define MOSTLY(...) mostly(LIST(__VA_ARGS__), VKT_COUNT((LIST(__VA_ARGS__))))
#define ANY(...) (LIST(__VA_ARGS__)[random_below(&seed, VKT_COUNT((LIST(__VA_ARGS__))))])
#define FORMATS                                                                                    \
    VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R32_UINT, VK_FORMAT_R32G32_UINT,  \
        VK_FORMAT_R8_UNORM, VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT_S8_UINT, VK_FORMAT_S8_UINT,  \
        VK_FORMAT_BC1_RGBA_UNORM_BLOCK, VK_FORMAT_R32G32B32_SFLOAT

static VKAPI_ATTR VkBool32 VKAPI_CALL object(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                             VkDebugUtilsMessageTypeFlagsEXT types,
                                             const VkDebugUtilsMessengerCallbackDataEXT *data,
                                             void *context)
{
    (void)severity, (void)types, (void)context;
    vkt_names_put(&objections, data->pMessageIdName, true);
    return VK_TRUE;
}

/* Returns whether the layer let the call through. */
static bool compare(const char *call, const scene *stage)
{
    printf("%s |", call);
    VKT_EACH (vuid, objections)
        printf(" %s", vuid->name);
    fputs(" |", stdout);
    VKT_EACH (vuid, stage->broken)
        printf(" %s", vuid->name);
    putchar('\n');
    bool passed = !objections.count;
    vkt_names_free(&objections);
    return passed;
}

static VkImageCreateInfo random_image(void)
{
    VkImageType type = ANY(VK_IMAGE_TYPE_2D, VK_IMAGE_TYPE_2D, VK_IMAGE_TYPE_3D, VK_IMAGE_TYPE_1D);
    bool is_3d = type == VK_IMAGE_TYPE_3D;
    return (VkImageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = ANY(0, VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT) |
                 ANY(0, is_3d  ? VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT
                        : type ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT
                               : 0) |
                 MOSTLY(0, VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT,
                        VK_IMAGE_CREATE_EXTENDED_USAGE_BIT, VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT,
                        VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT, VK_IMAGE_CREATE_SPARSE_BINDING_BIT,
                        VK_IMAGE_CREATE_DISJOINT_BIT),
        .imageType = type,
        .format = ANY(FORMATS),
        .extent = {MOSTLY(8, 0, 4, 1 << 20), MOSTLY(type ? 8 : 1, 0, 2),
                   MOSTLY(is_3d ? 4 : 1, 0, 2)},
        .mipLevels = MOSTLY(ANY(1, 3), 0, 5),
        .arrayLayers = MOSTLY(is_3d ? 1 : ANY(1, 6, 12), 0, 2, 1 << 20),
        .samples = MOSTLY(1, 2, 4, 4),
        .tiling = MOSTLY(VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_TILING_LINEAR),
        .usage = MOSTLY(VK_IMAGE_USAGE_SAMPLED_BIT, VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                        VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT) |
                 ANY(0, 0, VK_IMAGE_USAGE_STORAGE_BIT, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                     VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT),
        .initialLayout = MOSTLY(VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL),
    };
}

static VkImageSubresourceRange random_range(VkFormat format)
{
    return (VkImageSubresourceRange){
        MOSTLY(vkt_texel_aspects(format), VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT,
               VK_IMAGE_ASPECT_STENCIL_BIT),
        MOSTLY(0, 1, 3),
        MOSTLY(ANY(1, VK_REMAINING_MIP_LEVELS), 0, 2, 4),
        MOSTLY(0, 1, 3, 6),
        MOSTLY(ANY(1, VK_REMAINING_ARRAY_LAYERS), 0, 2, 6, 6, 13),
    };
}

static void try_view(kit *k, scene *stage, VkImage image, const VkImageCreateInfo *made)
{
    VkImageViewCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image,
        .viewType = ANY(made->imageType, random_below(&seed, VK_IMAGE_VIEW_TYPE_CUBE_ARRAY + 1)),
        .format = MOSTLY(made->format, FORMATS),
        .subresourceRange = random_range(made->format),
    };
    VkImageView view = VK_NULL_HANDLE;
    FEED(stage, vkCreateImageView, THE_DEVICE, &info, .pView = &view, VK_ERROR_UNKNOWN);
    vkCreateImageView(k->device, &info, NULL, &view);
    if (compare("view", stage))
        vkDestroyImageView(k->device, view, NULL);
}

static void try_barrier(kit *k, scene *stage, VkCommandBuffer commands, VkImage image,
                        VkFormat format)
{
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .newLayout = MOSTLY(1 + random_below(&seed, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL),
                            VK_IMAGE_LAYOUT_PREINITIALIZED, VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL,
                            VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
                            VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL),
        .srcQueueFamilyIndex = MOSTLY(k->graphics.family, 9, VK_QUEUE_FAMILY_EXTERNAL),
        .dstQueueFamilyIndex = MOSTLY(k->graphics.family, 9, VK_QUEUE_FAMILY_FOREIGN_EXT),
        .image = image,
        .subresourceRange = random_range(format),
    };
    FEED(stage, vkCmdPipelineBarrier, .imageMemoryBarrierCount = 1, &barrier);
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0, NULL, 1, &barrier);
    compare("barrier", stage);
}

/* The kit keeps every object to the end, so live handles can serve as ids. */
static VkDeviceMemory allocate(kit *k, scene *stage, VkMemoryRequirements needs)
{
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size,
                                 kit_memory_type(k, needs.memoryTypeBits, KIT_DEVICE)};
    VkDeviceMemory memory = kit_allocate(k, needs, KIT_DEVICE, NULL);
    FEED(stage, vkAllocateMemory, THE_DEVICE, &info, .pMemory = &memory);
    return memory;
}

static void try_image(kit *k, scene *stage, const vkt_device_source *source,
                      VkCommandBuffer commands)
{
    static uintptr_t refused_id = 1u << 30;
    VkImageCreateInfo info = random_image();
    VkImageFormatProperties limits;
    bool is_supported = vkt_device_image_limits(source, &info, &limits);
    vkt_names_free(&objections);

    VkImage image;
    VkMemoryRequirements needs = {0};
    if (vkCreateImage(k->device, &info, NULL, &image) == VK_SUCCESS) {
        KIT_OWN(k, IMAGE, image);
        vkGetImageMemoryRequirements(k->device, image, &needs);
    } else {
        image = VKT_HANDLE(VkImage, refused_id++);
    }
    FEED(stage, vkCreateImage, THE_DEVICE, &info, .pImage = &image);
    FEED(stage, vktImageFacts, image, 1, &needs, .pLimits = is_supported ? &limits : NULL);
    if (!compare("image", stage) || !needs.size)
        return;

    VkDeviceMemory memory = allocate(k, stage, needs);
    uint64_t offset = MOSTLY(0, 1, needs.alignment, needs.size);
    VkResult bound = vkBindImageMemory(k->device, image, memory, offset);
    FEED(stage, vkBindImageMemory, THE_DEVICE, image, memory, offset, bound);
    compare("bind", stage);
    for (int i = 0; i < 4; i++) {
        try_view(k, stage, image, &info);
        try_barrier(k, stage, commands, image, info.format);
    }
}

static void try_buffer(kit *k, scene *stage)
{
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 256,
                               .usage = ANY(VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT,
                                            VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT,
                                            VK_BUFFER_USAGE_INDEX_BUFFER_BIT)};
    kit_buffer *buffer =
        kit_buffer_create(k, &(kit_buffer_params){.size = info.size, KIT_UNBOUND, info.usage});
    FEED(stage, vkCreateBuffer, THE_DEVICE, &info, .pBuffer = &buffer->handle);
    FEED(stage, vktBufferFacts, buffer->handle, buffer->needs);
    VkDeviceMemory memory = allocate(k, stage, buffer->needs);
    uint64_t offset = MOSTLY(0, 1, buffer->needs.alignment, 256);
    VkResult bound = vkBindBufferMemory(k->device, buffer->handle, memory, offset);
    FEED(stage, vkBindBufferMemory, THE_DEVICE, buffer->handle, memory, offset, bound);
    compare("bind", stage);

    VkBufferViewCreateInfo part = {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                                   .buffer = buffer->handle, ANY(FORMATS), ANY(0, 0, 2, 4, 64, 256),
                                   ANY(0, 6, 48, 48, 240)};
    VkBufferView view = VK_NULL_HANDLE;
    FEED(stage, vkCreateBufferView, THE_DEVICE, &part, .pView = &view, VK_ERROR_UNKNOWN);
    vkCreateBufferView(k->device, &part, NULL, &view);
    if (compare("buffer view", stage))
        vkDestroyBufferView(k->device, view, NULL);
}

int main(int count, char **arguments)
{
    KIT_ASSERT(count == 3);
    seed = strtoull(arguments[1], NULL, 10);
    kit_params params = {.features.imageCubeArray = seed & 1,
                         .features12.separateDepthStencilLayouts = seed & 1,
                         .features13.synchronization2 = seed & 1};
    kit *k = kit_open(&params);
    VkDebugUtilsMessengerEXT messenger;
    VkDebugUtilsMessengerCreateInfoEXT listener = {
        VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT, object};
    KIT_CHECK(((PFN_vkCreateDebugUtilsMessengerEXT)vkGetInstanceProcAddr(
        k->instance, "vkCreateDebugUtilsMessengerEXT"))(k->instance, &listener, NULL, &messenger));

    vkt_dispatch vk = {0};
    vkt_dispatch_load_instance(&vk, vkGetInstanceProcAddr, k->instance, NULL, NULL);
    vkt_device_source source = {&vk, k->physical, VK_API_VERSION_1_3};
    vkt_facts facts = {0};
    KIT_ASSERT(vkt_facts_gather(&facts, &source) && !objections.count);
    vkt_arena arena = {0};
    scene stage;
    scene_open(&stage, &facts,
               made_up_device_info(
                   seed & 1 ? "imageCubeArray separateDepthStencilLayouts synchronization2" : NULL,
                   &arena));
    VkCommandBuffer commands = kit_begin(k, k->graphics);
    for (unsigned long rounds = strtoul(arguments[2], NULL, 10); rounds; rounds--) {
        try_image(k, &stage, &source, commands);
        if (rounds % 4 == 0)
            try_buffer(k, &stage);
    }

    scene_close(&stage);
    vkt_arena_free(&arena);
    vkt_facts_free(&facts);
    ((PFN_vkDestroyDebugUtilsMessengerEXT)vkGetInstanceProcAddr(
        k->instance, "vkDestroyDebugUtilsMessengerEXT"))(k->instance, messenger, NULL);
    kit_close(k);
    return 0;
}
