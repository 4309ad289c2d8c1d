/* Multi-planar Y'CbCr images: 4:2:0, in three planes of one byte a texel. */
#include "tests/programs/cases.h"

#define FORMAT VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM
#define PLANES 3
#define SIDE 24
#define PLANE(index) (VK_IMAGE_ASPECT_PLANE_0_BIT << (index))
#define SIDE_OF(index) ((index) ? SIDE / 2 : SIDE)

static kit *open_kit(void)
{
    return kit_open(&(kit_params){.features11.samplerYcbcrConversion = VK_TRUE});
}

static void describe_planes(VkBufferImageCopy regions[PLANES])
{
    for (uint32_t i = 0, offset = 0; i < PLANES; offset += SIDE_OF(i) * SIDE_OF(i), i++)
        regions[i] = (VkBufferImageCopy){offset, .imageSubresource = {PLANE(i), 0, 0, 1},
                                         .imageExtent = {SIDE_OF(i), SIDE_OF(i), 1}};
}

static void upload_planes(kit *k, VkCommandBuffer cmd, const kit_image *image)
{
    VkBufferImageCopy regions[PLANES];
    describe_planes(regions);
    kit_transition(cmd, image, UNDEFINED, GENERAL);
    vkCmdCopyBufferToImage(cmd, patterned_buffer(k, SIDE * SIDE * 3 / 2, 1)->handle, image->handle,
                           GENERAL, PLANES, regions);
}

static void report_planes(kit *k, VkCommandBuffer cmd, const kit_image *image)
{
    VkBufferImageCopy regions[PLANES];
    describe_planes(regions);
    kit_buffer *planes = kit_buffer_create(k, &(kit_buffer_params){"planes", SIDE * SIDE * 3 / 2});
    kit_barrier(cmd);
    vkCmdCopyImageToBuffer(cmd, image->handle, GENERAL, planes->handle, PLANES, regions);
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, planes);
}

static VkSamplerYcbcrConversionInfo create_conversion(kit *k)
{
    VkSamplerYcbcrConversionCreateInfo info = {
        VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO, .format = FORMAT,
        .ycbcrModel = VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709};
    VkSamplerYcbcrConversionInfo link = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO};
    KIT_CHECK(vkCreateSamplerYcbcrConversion(k->device, &info, NULL, &link.conversion));
    KIT_OWN(k, SAMPLER_YCBCR_CONVERSION, link.conversion);
    return link;
}

/* A pipeline whose binding 0 has an immutable sampler with the conversion. */
static kit_pipeline *converting_pipeline(kit *k, const VkSamplerYcbcrConversionInfo *conversion)
{
    VkSamplerCreateInfo info = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, conversion,
                                .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                .addressModeW = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE};
    VkSampler sampler;
    KIT_CHECK(vkCreateSampler(k->device, &info, NULL, &sampler));
    KIT_OWN(k, SAMPLER, sampler);
    const VkDescriptorType combined = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    kit_pipeline_params params = {texture_shader, .binding_count = 2,
                                  .bindings = {combined, STORAGE}};
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, combined, 1, VK_SHADER_STAGE_COMPUTE_BIT, &sampler},
        {1, STORAGE, 1, VK_SHADER_STAGE_COMPUTE_BIT}};
    VkDescriptorSetLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                              .bindingCount = 2, .pBindings = bindings};
    KIT_CHECK(vkCreateDescriptorSetLayout(k->device, &layout, NULL, &params.set_layout));
    KIT_OWN(k, DESCRIPTOR_SET_LAYOUT, params.set_layout);
    return kit_pipeline_create(k, &params);
}

static void multi_planar(void)
{
    kit *k = open_kit();
    kit_image *image = kit_image_create(
        k, &(kit_image_params){"video", SIDE, SIDE, FORMAT, VK_IMAGE_USAGE_SAMPLED_BIT});
    VkSamplerYcbcrConversionInfo conversion = create_conversion(k);
    kit_pipeline *pipeline = converting_pipeline(k, &conversion);
    VkImageViewCreateInfo info = {
        VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, &conversion,      .image = image->handle,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,        .format = FORMAT, .subresourceRange = image->all};
    kit_buffer *colors = kit_buffer_create(k, &(kit_buffer_params){"colors", 256});
    kit_descriptor descriptors[] = {{.layout = GENERAL}, {colors}};
    KIT_CHECK(vkCreateImageView(k->device, &info, NULL, &descriptors[0].view));
    KIT_OWN(k, IMAGE_VIEW, descriptors[0].view);

    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    upload_planes(k, cmd, image);
    kit_bind(cmd, pipeline, kit_set(k, pipeline, descriptors));
    dispatch(cmd);
    report_planes(k, cmd, image);
    kit_report_buffer(k, colors);
    kit_close(k);
}

/* Each plane has an allocation of its own. */
static void disjoint(void)
{
    kit *k = open_kit();
    VkFormatProperties support;
    vkGetPhysicalDeviceFormatProperties(k->physical, FORMAT, &support);
    if (!(support.optimalTilingFeatures & VK_FORMAT_FEATURE_DISJOINT_BIT))
        kit_unsupported("disjoint images");
    kit_image *image = kit_image_create(
        k, &(kit_image_params){"video", SIDE, SIDE, FORMAT, .flags = VK_IMAGE_CREATE_DISJOINT_BIT,
                               .memory = KIT_UNBOUND});
    VkBindImagePlaneMemoryInfo planes[PLANES];
    VkBindImageMemoryInfo binds[PLANES];
    for (uint32_t i = 0; i < PLANES; i++) {
        VkImagePlaneMemoryRequirementsInfo plane = {
            VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, NULL, PLANE(i)};
        VkImageMemoryRequirementsInfo2 query = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                                &plane, image->handle};
        VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
        vkGetImageMemoryRequirements2(k->device, &query, &needs);
        planes[i] = (VkBindImagePlaneMemoryInfo){VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO,
                                                 NULL, PLANE(i)};
        binds[i] = (VkBindImageMemoryInfo){
            VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, &planes[i], image->handle,
            kit_allocate(k, needs.memoryRequirements, KIT_DEVICE, NULL)};
    }
    KIT_CHECK(vkBindImageMemory2(k->device, PLANES, binds));
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    upload_planes(k, cmd, image);
    kit_run(k, k->graphics, cmd);
    report_planes(k, kit_begin(k, k->graphics), image);
    kit_close(k);
}

static void linear_planes(void)
{
    kit *k = open_kit();
    kit_image *image =
        kit_image_create(k, &(kit_image_params){"video", SIDE, SIDE, FORMAT, .memory = KIT_HOST,
                                                .linear = true, .preinitialized = true});
    for (uint32_t i = 0; i < PLANES; i++) {
        VkSubresourceLayout layout;
        vkGetImageSubresourceLayout(k->device, image->handle, &(VkImageSubresource){PLANE(i)},
                                    &layout);
        for (uint32_t row = 0; row < SIDE_OF(i); row++)
            kit_pattern((uint8_t *)image->mapped + layout.offset + row * layout.rowPitch,
                        SIDE_OF(i), 100 * i + row);
    }
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_PREINITIALIZED, GENERAL);
    report_planes(k, cmd, image);
    kit_close(k);
}

const test_case planar_cases[] = {
    {"multi-planar", multi_planar},
    {"disjoint", disjoint},
    {"linear-planes", linear_planes},
    {NULL},
};
