#include "replay/readback/fetch.h"

#include "base/memory.h"

#include <string.h>

#include "fetch_sample.comp.inc"
#include "fetch_sample_sint.comp.inc"
#include "fetch_sample_uint.comp.inc"

enum {
    GROUP_SIDE = 8,
    /* Well under the least maxStorageBufferRange. */
    BAND_BYTES = 32 << 20,
};

/* The push constants of fetch.glsl. */
typedef struct band {
    uint32_t width, first_row, rows, sample, channels;
} band;

typedef struct fetcher {
    vkt_replay *replay;
    const vkt_live_device *device;
    vkt_error *error;
    vkt_scratch_buffer output;
    VkImageView view;
    VkSampler sampler;
    VkDescriptorSetLayout set_layout;
    VkDescriptorPool pool;
    VkDescriptorSet set;
    VkPipelineLayout layout;
    VkShaderModule shader;
    VkPipeline pipeline;
    band band;
} fetcher;

#define CREATE(self, command, info, handle)                                                        \
    VKT_SCRATCH_CALL((self)->device, (self)->error, command, info, NULL, handle)

static VkShaderModuleCreateInfo choose_shader(const vkt_pixels *pixels)
{
#define SHADER(code)                                                                               \
    (VkShaderModuleCreateInfo)                                                                     \
    {                                                                                              \
        VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = sizeof code, .pCode = code        \
    }
    if (pixels->type == VKT_PIXEL_UINT)
        return SHADER(fetch_sample_uint_comp);
    if (pixels->type == VKT_PIXEL_SINT)
        return SHADER(fetch_sample_sint_comp);
    return SHADER(fetch_sample_comp);
}

static bool create_pipeline(fetcher *self, const vkt_pixels *pixels)
{
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_COMPUTE_BIT},
        {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT},
    };
    VkDescriptorSetLayoutCreateInfo set = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                           .bindingCount = 2, .pBindings = bindings};
    VkPipelineLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = 1,
        .pSetLayouts = &self->set_layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(band)},
    };
    VkShaderModuleCreateInfo shader = choose_shader(pixels);
    if (!CREATE(self, vkCreateDescriptorSetLayout, &set, &self->set_layout) ||
        !CREATE(self, vkCreatePipelineLayout, &layout, &self->layout) ||
        !CREATE(self, vkCreateShaderModule, &shader, &self->shader))
        return false;
    VkComputePipelineCreateInfo pipeline = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT, .module = self->shader, .pName = "main"},
        .layout = self->layout,
    };
    return VKT_SCRATCH_CALL(self->device, self->error, vkCreateComputePipelines, VK_NULL_HANDLE, 1,
                            &pipeline, NULL, &self->pipeline);
}

static bool create_view(fetcher *self, VkImage image, const vkt_pixels *pixels)
{
    VkImageViewCreateInfo view = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = pixels->format,
        .subresourceRange = {pixels->aspect, 0, 1, 0, 1},
    };
    VkSamplerCreateInfo sampler = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO};
    return CREATE(self, vkCreateImageView, &view, &self->view) &&
           CREATE(self, vkCreateSampler, &sampler, &self->sampler);
}

static bool create_descriptors(fetcher *self)
{
    const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1},
                                          {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1}};
    VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = 1,
                                       .poolSizeCount = 2, .pPoolSizes = sizes};
    if (!CREATE(self, vkCreateDescriptorPool, &pool, &self->pool))
        return false;
    VkDescriptorSetAllocateInfo set = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                       .descriptorPool = self->pool, .descriptorSetCount = 1,
                                       .pSetLayouts = &self->set_layout};
    if (!VKT_SCRATCH_CALL(self->device, self->error, vkAllocateDescriptorSets, &set, &self->set))
        return false;
    VkDescriptorImageInfo image = {self->sampler, self->view, VK_IMAGE_LAYOUT_GENERAL};
    VkDescriptorBufferInfo buffer = {self->output.handle, 0, VK_WHOLE_SIZE};
    const VkWriteDescriptorSet writes[] = {
        {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = self->set, .dstBinding = 0,
         .descriptorCount = 1, .descriptorType = sizes[0].type, .pImageInfo = &image},
        {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = self->set, .dstBinding = 1,
         .descriptorCount = 1, .descriptorType = sizes[1].type, .pBufferInfo = &buffer},
    };
    self->device->vk.vkUpdateDescriptorSets(self->device->handle, 2, writes, 0, NULL);
    return true;
}

static void destroy(fetcher *self)
{
    VkDevice device = self->device->handle;
    self->device->vk.vkDestroyPipeline(device, self->pipeline, NULL);
    self->device->vk.vkDestroyShaderModule(device, self->shader, NULL);
    self->device->vk.vkDestroyPipelineLayout(device, self->layout, NULL);
    self->device->vk.vkDestroyDescriptorPool(device, self->pool, NULL);
    self->device->vk.vkDestroyDescriptorSetLayout(device, self->set_layout, NULL);
    self->device->vk.vkDestroySampler(device, self->sampler, NULL);
    self->device->vk.vkDestroyImageView(device, self->view, NULL);
    vkt_scratch_buffer_destroy(&self->output, self->device);
}

static void record_band(void *context, const vkt_live_commands *commands)
{
    const fetcher *self = context;
    const vkt_dispatch *vk = &self->device->vk;
    vk->vkCmdBindPipeline(commands->handle, VK_PIPELINE_BIND_POINT_COMPUTE, self->pipeline);
    vk->vkCmdBindDescriptorSets(commands->handle, VK_PIPELINE_BIND_POINT_COMPUTE, self->layout, 0,
                                1, &self->set, 0, NULL);
    vk->vkCmdPushConstants(commands->handle, self->layout, VK_SHADER_STAGE_COMPUTE_BIT, 0,
                           sizeof self->band, &self->band);
    vk->vkCmdDispatch(commands->handle, (self->band.width + GROUP_SIDE - 1) / GROUP_SIDE,
                      (self->band.rows + GROUP_SIDE - 1) / GROUP_SIDE, 1);
    vkt_record_full_barrier(commands);
}

static bool fetch_bands(fetcher *self, vkt_pixels *pixels, uint32_t band_rows)
{
    vkt_pixel_value *next = pixels->values;
    for (uint32_t sample = 0; sample < pixels->samples; sample++) {
        for (uint32_t row = 0; row < pixels->height; row += band_rows) {
            uint32_t rows = VKT_MIN(band_rows, pixels->height - row);
            self->band = (band){pixels->width, row, rows, sample, pixels->channels};
            if (!vkt_replay_run_commands(self->replay, self->device->queue, record_band, self))
                return false;
            size_t count = (size_t)rows * pixels->width * pixels->channels;
            memcpy(next, self->output.bytes, count * sizeof *next);
            next += count;
        }
    }
    return true;
}

bool vkt_fetch_samples(vkt_replay *replay, const vkt_live_device *device,
                       const vkt_scratch_image *image, vkt_pixels *pixels)
{
    fetcher self = {replay, device, vkt_replay_error(replay)};
    size_t row_bytes = (size_t)pixels->width * pixels->channels * sizeof *pixels->values;
    uint32_t band_rows = VKT_MIN(VKT_MAX(BAND_BYTES / row_bytes, 1), pixels->height);
    bool done = vkt_scratch_buffer_create(&self.output, device, band_rows * row_bytes,
                                          VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, self.error) &&
                create_pipeline(&self, pixels) && create_view(&self, image->handle, pixels) &&
                create_descriptors(&self) && fetch_bands(&self, pixels, band_rows);
    destroy(&self);
    return done;
}
