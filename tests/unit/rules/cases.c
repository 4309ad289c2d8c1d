#include "tests/unit/rules/cases.h"

#include "tests/unit/device/made_up.h"
#include "tests/unit/rules/scene.h"

#define IMAGE VKT_HANDLE(VkImage, 10)
#define BUFFER VKT_HANDLE(VkBuffer, 11)
#define MEMORY VKT_HANDLE(VkDeviceMemory, 12)
#define CONVERSION VKT_HANDLE(VkSamplerYcbcrConversion, 13)

static const VkMemoryRequirements requirements[] = {{256, 64, 1}, {256, 64, 1}};

static void open_device(scene *stage, const rule_case *test, const char *more)
{
    char *names = vkt_sprintf("%s %s", test->enabled ? test->enabled : "", more ? more : "");
    vkt_facts facts =
        made_up_facts(test->is_vulkan_1_0 ? VK_API_VERSION_1_0 : VK_API_VERSION_1_2, names);
    facts.properties.limits = (VkPhysicalDeviceLimits){
        .maxFramebufferWidth = 64,
        .maxFramebufferHeight = 64,
        .maxTexelBufferElements = 1024,
        .minTexelBufferOffsetAlignment = 16,
        .sparseAddressSpaceSize = 1 << 20,
    };
    remove_format_features(&facts, test->image.format, test->formats_lack);
    remove_format_features(&facts, test->buffer_view.format, test->formats_lack);
    if (test->property)
        vkt_names_put(&facts.values, test->property, test->property_value);
    vkt_arena arena = {0};
    scene_open(stage, &facts, made_up_device_info(names, &arena));
    vkt_arena_free(&arena);
    vkt_facts_free(&facts);
    free(names);
}

static void allocate(scene *stage, const rule_case *test)
{
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, 1024,
                                 test->memory_type};
    FEED(stage, vkAllocateMemory, THE_DEVICE, &info, .pMemory = &(VkDeviceMemory){MEMORY});
}

static void bind_image(scene *stage, const rule_case *test, bool second_form)
{
    VkBindImagePlaneMemoryInfo plane = {VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO};
    VkBindImageMemoryInfo info = {VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, NULL, IMAGE, MEMORY,
                                  test->offset};
    if (test->image.flags & VK_IMAGE_CREATE_DISJOINT_BIT) {
        info.pNext = &plane;
        for (int i = 0; i < 2; i++, info.memoryOffset += 512) {
            plane.planeAspect = VK_IMAGE_ASPECT_PLANE_0_BIT << i;
            FEED(stage, vkBindImageMemory2, THE_DEVICE, 1, &info);
        }
    } else if (second_form) {
        FEED(stage, vkBindImageMemory2, THE_DEVICE, 1, &info);
    } else {
        FEED(stage, vkBindImageMemory, THE_DEVICE, IMAGE, MEMORY, test->offset);
    }
}

static void bind_buffer(scene *stage, const rule_case *test, bool second_form)
{
    VkBindBufferMemoryInfo info = {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, NULL, BUFFER, MEMORY,
                                   test->offset};
    if (second_form)
        FEED(stage, vkBindBufferMemory2, THE_DEVICE, 1, &info);
    else
        FEED(stage, vkBindBufferMemory, THE_DEVICE, BUFFER, MEMORY, test->offset);
}

static void create_view(scene *stage, const rule_case *test)
{
    VkImageViewCreateInfo info = test->view;
    info.image = IMAGE;
    info.format = info.format ? info.format : test->image.format;
    info.subresourceRange = test->range;
    VkSamplerYcbcrConversionInfo link = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, NULL,
                                         CONVERSION};
    if (test->conversion) {
        FEED(stage, vkCreateSamplerYcbcrConversion, THE_DEVICE,
             LINK(VkSamplerYcbcrConversionCreateInfo, SAMPLER_YCBCR_CONVERSION_CREATE_INFO, NULL,
                  test->conversion),
             .pYcbcrConversion = &link.conversion);
        info.pNext = &link;
    }
    FEED(stage, vkCreateImageView, THE_DEVICE, &info,
         .pView = &(VkImageView){VKT_HANDLE(VkImageView, 20)});
}

static void record_barrier(scene *stage, const rule_case *test, bool second_form)
{
    VkImageMemoryBarrier first = test->barrier;
    first.image = IMAGE;
    first.subresourceRange = test->range;
    VkImageMemoryBarrier2 second = {
        VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
        .oldLayout = first.oldLayout,
        first.newLayout,
        first.srcQueueFamilyIndex,
        first.dstQueueFamilyIndex,
        IMAGE,
        test->range,
    };
    VkDependencyInfo dependency = {VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .imageMemoryBarrierCount = 1,
                                   &second};
    if (second_form)
        FEED(stage, vkCmdPipelineBarrier2, .pDependencyInfo = &dependency);
    else
        FEED(stage, vkCmdPipelineBarrier, .imageMemoryBarrierCount = 1, &first);
}

static void run_image_case(scene *stage, const rule_case *test, bool second_form)
{
    static const VkImageFormatProperties limits = {
        {32, 32, 8}, 3, 8, VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_4_BIT};
    if (test->is_created_twice)
        FEED(stage, vkCreateImage, THE_DEVICE, &test->image,
             .pImage = &(VkImage){VKT_HANDLE(VkImage, 9)});
    FEED(stage, vkCreateImage, THE_DEVICE, &test->image, .pImage = &(VkImage){IMAGE});
    if (test->subject == IMAGE_CREATION)
        return;
    FEED(stage, vktImageFacts, IMAGE, VKT_COUNT(requirements), requirements,
         .pLimits = test->is_unsupported ? NULL : &limits);
    if (test->subject == IMAGE_LIMITS)
        return;
    allocate(stage, test);
    for (int i = test->is_unbound; i < 1 + test->is_bound_twice; i++)
        bind_image(stage, test, second_form);
    if (test->subject == LAYOUT_QUERY)
        FEED(stage, vkGetImageSubresourceLayout, THE_DEVICE, IMAGE, &test->subresource,
             &(VkSubresourceLayout){0});
    else if (test->subject == IMAGE_VIEW)
        create_view(stage, test);
    else if (test->subject == BARRIER)
        record_barrier(stage, test, second_form);
}

static void run_buffer_case(scene *stage, const rule_case *test, bool second_form)
{
    if (test->is_created_twice)
        FEED(stage, vkCreateBuffer, THE_DEVICE, &test->buffer,
             .pBuffer = &(VkBuffer){VKT_HANDLE(VkBuffer, 9)});
    FEED(stage, vkCreateBuffer, THE_DEVICE, &test->buffer, .pBuffer = &(VkBuffer){BUFFER});
    if (test->subject == BUFFER_CREATION)
        return;
    FEED(stage, vktBufferFacts, BUFFER, requirements[0]);
    allocate(stage, test);
    for (int i = test->is_unbound; i < 1 + test->is_bound_twice; i++)
        bind_buffer(stage, test, second_form);
    VkBufferViewCreateInfo info = test->buffer_view;
    info.buffer = BUFFER;
    if (test->subject == BUFFER_VIEW)
        FEED(stage, vkCreateBufferView, THE_DEVICE, &info,
             .pView = &(VkBufferView){VKT_HANDLE(VkBufferView, 20)});
}

vkt_names run_case(const rule_case *test, const char *more, bool second_form)
{
    scene stage;
    open_device(&stage, test, more);
    if (test->subject == BUFFER_CREATION || test->subject == BUFFER_VIEW ||
        test->subject == BUFFER_BIND)
        run_buffer_case(&stage, test, second_form);
    else
        run_image_case(&stage, test, second_form);
    vkt_names broken = stage.broken;
    stage.broken = (vkt_names){0};
    scene_close(&stage);
    return broken;
}
