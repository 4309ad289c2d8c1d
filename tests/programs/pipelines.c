/* Ways to make pipelines. */
#include "tests/programs/cases.h"

static VkPipelineCache create_cache(kit *k, const void *data, size_t size)
{
    VkPipelineCacheCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
                                      .initialDataSize = size, .pInitialData = data};
    VkPipelineCache cache;
    KIT_CHECK(vkCreatePipelineCache(k->device, &info, NULL, &cache));
    KIT_OWN(k, PIPELINE_CACHE, cache);
    return cache;
}

/* A cache is saved, loaded and merged. */
static void pipeline_cache(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_pipeline_params params = d.pipeline->params;
    VkPipelineCache first = params.cache = create_cache(k, NULL, 0);
    kit_pipeline_create(k, &params);

    size_t size;
    KIT_CHECK(vkGetPipelineCacheData(k->device, first, &size, NULL));
    void *data = kit_scratch(k, size);
    KIT_CHECK(vkGetPipelineCacheData(k->device, first, &size, data));
    params.cache = create_cache(k, data, size);
    KIT_CHECK(vkMergePipelineCaches(k->device, params.cache, 1, &first));
    d.pipeline = kit_pipeline_create(k, &params);
    digest_run(&d, patterned_buffer(k, 512, 1));
    digest_finish(&d);
}

/* Keeps the state before rasterization in one library, and the rest in another. */
static void keep_half(VkGraphicsPipelineCreateInfo *info, bool front)
{
    static VkGraphicsPipelineLibraryCreateInfoEXT parts;
    parts = (VkGraphicsPipelineLibraryCreateInfoEXT){
        VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, (void *)info->pNext,
        front ? VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT |
                    VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT
              : VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT |
                    VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT};
    info->pNext = &parts;
    info->flags |= VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
    info->stageCount = 1;
    info->pStages += !front;
}

static void keep_front(VkGraphicsPipelineCreateInfo *info)
{
    keep_half(info, true);
}

static void keep_back(VkGraphicsPipelineCreateInfo *info)
{
    keep_half(info, false);
}

static void pipeline_libraries(void)
{
    VkPhysicalDeviceGraphicsPipelineLibraryFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT, NULL, VK_TRUE};
    kit *k = kit_open(
        &(kit_params){.extensions = {"VK_KHR_pipeline_library", "VK_EXT_graphics_pipeline_library"},
                      .next = &feature});
    VkRenderPass pass = simple_render_pass(k);
    kit_pipeline linked =
        *rectangle_pipeline(k, (kit_pipeline_params){.render_pass = pass, .adjust = keep_front});
    const kit_pipeline *back =
        rectangle_pipeline(k, (kit_pipeline_params){.render_pass = pass, .adjust = keep_back});
    VkPipelineLibraryCreateInfoKHR libraries = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR,
                                                NULL, 2,
                                                (VkPipeline[]){linked.handle, back->handle}};
    VkGraphicsPipelineCreateInfo info = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                         &libraries, .layout = linked.layout, .renderPass = pass};
    KIT_CHECK(vkCreateGraphicsPipelines(k->device, VK_NULL_HANDLE, 1, &info, NULL, &linked.handle));
    KIT_OWN(k, PIPELINE, linked.handle);

    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *target = color_target(k, cmd);
    VkImageView view = kit_view(k, target, NULL);
    begin_render_pass(cmd, pass, create_framebuffer(k, pass, &view, 1), VK_SUBPASS_CONTENTS_INLINE);
    kit_viewport(cmd, target);
    draw_rectangle(cmd, &linked, 3);
    vkCmdEndRenderPass(cmd);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, target, ATTACHED);
    kit_close(k);
}

const test_case pipeline_cases[] = {
    {"pipeline-cache", pipeline_cache},
    {"pipeline-libraries", pipeline_libraries},
    {NULL},
};
