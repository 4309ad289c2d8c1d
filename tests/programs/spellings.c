/* Newer ways to say what older devices can do too. Older headers leave the table empty. */
#include "tests/programs/cases.h"

#ifdef VK_VERSION_1_4

#include "draw_index.vert.inc"
#include "placed.vert.inc"

#include <string.h>

#define DEPTH VK_FORMAT_D32_SFLOAT
#define GRAPHICS VK_PIPELINE_BIND_POINT_GRAPHICS
#define FEATURES(type, name, ...)                                                                  \
    (&(VkPhysicalDevice##type){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##name, __VA_ARGS__})

/* A color and a depth target, and the corners of a rectangle as vertices 0 to 5 and 250 to 255. */
typedef struct scene {
    kit *k;
    VkCommandBuffer cmd;
    kit_image *color, *depth;
    kit_buffer *corners;
} scene;

static scene open_scene(kit_params params)
{
    static const float corners[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
    params.features13.dynamicRendering = VK_TRUE;
    kit *k = kit_open(&params);
    scene s = {k, kit_begin(k, k->graphics)};
    s.color = color_target(k, s.cmd);
    s.depth = kit_image_create(k, &(kit_image_params){"depth", .format = DEPTH,
                                                      VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT});
    kit_transition(s.cmd, s.depth, UNDEFINED, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
    s.corners = kit_buffer_create(
        k, &(kit_buffer_params){"corners", 2048, KIT_HOST, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT});
    memset(s.corners->mapped, 0, s.corners->size);
    memcpy(s.corners->mapped, corners, sizeof corners);
    memcpy((char *)s.corners->mapped + 250 * sizeof *corners, corners, sizeof corners);
    return s;
}

static void begin_scene(const scene *s, const kit_pipeline *pipeline)
{
    kit_begin_rendering(s->k, s->cmd, s->color, s->depth);
    kit_bind(s->cmd, pipeline, VK_NULL_HANDLE);
    vkCmdBindVertexBuffers(s->cmd, 0, 1, &s->corners->handle, &(VkDeviceSize){0});
}

static void close_scene(const scene *s)
{
    vkCmdEndRendering(s->cmd);
    kit_run(s->k, s->k->graphics, s->cmd);
    kit_report_image(s->k, s->color, ATTACHED);
    kit_close(s->k);
}

static kit_pipeline *placed_pipeline(kit *k, void (*adjust)(VkGraphicsPipelineCreateInfo *))
{
    VkPipelineVertexInputStateCreateInfo input = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        NULL,
        0,
        1,
        &(VkVertexInputBindingDescription){0, 8},
        1,
        &(VkVertexInputAttributeDescription){0, 0, VK_FORMAT_R32G32_SFLOAT}};
    return kit_pipeline_create(k, &(kit_pipeline_params){.vertex = KIT_SHADER(placed_vert),
                                                         fill_shader,
                                                         .color_format = RGBA,
                                                         DEPTH,
                                                         .vertex_input = &input,
                                                         adjust});
}

static kit_buffer *index_buffer(kit *k, const void *indices, size_t size)
{
    kit_buffer *buffer = kit_buffer_create(
        k, &(kit_buffer_params){"indices", size, KIT_HOST, VK_BUFFER_USAGE_INDEX_BUFFER_BIT});
    memcpy(buffer->mapped, indices, size);
    return buffer;
}

static VkShaderModule modules[2];

static void make_all_dynamic(VkGraphicsPipelineCreateInfo *info)
{
    static const VkDynamicState states[] = {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT,
                                            VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT,
                                            VK_DYNAMIC_STATE_CULL_MODE,
                                            VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY,
                                            VK_DYNAMIC_STATE_DEPTH_COMPARE_OP,
                                            VK_DYNAMIC_STATE_VERTEX_INPUT_EXT,
                                            VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT,
                                            VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT,
                                            VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT,
                                            VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT,
                                            VK_DYNAMIC_STATE_SAMPLE_MASK_EXT,
                                            VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT};
    VkPipelineDynamicStateCreateInfo *dynamic = (void *)info->pDynamicState;
    VkPipelineViewportStateCreateInfo *viewport = (void *)info->pViewportState;
    dynamic->dynamicStateCount = VKT_COUNT(states);
    dynamic->pDynamicStates = states;
    viewport->viewportCount = viewport->scissorCount = 0;
    for (size_t i = 0; i < VKT_COUNT(modules); i++)
        modules[i] = info->pStages[i].module;
}

static void make_dynamic_library(VkGraphicsPipelineCreateInfo *info)
{
    static VkGraphicsPipelineLibraryCreateInfoEXT all = {
        VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, NULL, 0xF};
    make_all_dynamic(info);
    all.pNext = info->pNext;
    info->pNext = &all;
    info->flags |= VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
}

/* Each draw from 1 on changes one state, in a way that shows. */
static void set_states(const scene *s, uint32_t draw)
{
    kit *k = s->k;
    VkCommandBuffer cmd = s->cmd;
    vkCmdSetViewportWithCount(cmd, 1, &(VkViewport){0, 0, draw == 1 ? 8 : 16, 16, 0, 1});
    vkCmdSetScissorWithCount(cmd, 1, &(VkRect2D){{0}, {16, draw == 2 ? 7 : 16}});
    vkCmdSetCullMode(cmd, draw == 3 ? VK_CULL_MODE_FRONT_AND_BACK : VK_CULL_MODE_NONE);
    vkCmdSetPrimitiveTopology(cmd, draw == 4 ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP
                                             : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
    vkCmdSetDepthCompareOp(cmd, draw == 5 ? VK_COMPARE_OP_NEVER : VK_COMPARE_OP_ALWAYS);
    KIT_FN(k, vkCmdSetVertexInputEXT)
    (cmd, 1,
     &(VkVertexInputBindingDescription2EXT){
         VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT, .stride = draw == 6 ? 16 : 8,
         .divisor = 1},
     1,
     &(VkVertexInputAttributeDescription2EXT){
         VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT,
         .format = VK_FORMAT_R32G32_SFLOAT});
    KIT_FN(k, vkCmdSetColorBlendEnableEXT)(cmd, 0, 1, &(VkBool32){draw != 0});
    KIT_FN(k, vkCmdSetColorBlendEquationEXT)
    (cmd, 0, 1,
     &(VkColorBlendEquationEXT){VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR,
                                draw == 7 ? VK_BLEND_FACTOR_ZERO
                                          : VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR});
    KIT_FN(k, vkCmdSetColorWriteMaskEXT)(cmd, 0, 1, &(VkFlags){draw == 8 ? 2 : 15});
    KIT_FN(k, vkCmdSetColorWriteEnableEXT)(cmd, 1, &(VkBool32){draw != 9});
    KIT_FN(k, vkCmdSetSampleMaskEXT)(cmd, 1, &(VkSampleMask){draw != 10});
    KIT_FN(k, vkCmdSetDepthClampEnableEXT)(cmd, draw == 11);
}

static void draw_dynamically(bool links)
{
    void *features = FEATURES(
        ExtendedDynamicState3FeaturesEXT, EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT,
        FEATURES(VertexInputDynamicStateFeaturesEXT, VERTEX_INPUT_DYNAMIC_STATE_FEATURES_EXT,
                 FEATURES(ColorWriteEnableFeaturesEXT, COLOR_WRITE_ENABLE_FEATURES_EXT,
                          FEATURES(GraphicsPipelineLibraryFeaturesEXT,
                                   GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT, NULL, VK_TRUE),
                          VK_TRUE),
                 VK_TRUE),
        .extendedDynamicState3DepthClampEnable = VK_TRUE,
        .extendedDynamicState3SampleMask = VK_TRUE,
        .extendedDynamicState3ColorBlendEnable = VK_TRUE,
        .extendedDynamicState3ColorBlendEquation = VK_TRUE,
        .extendedDynamicState3ColorWriteMask = VK_TRUE);
    scene s = open_scene((kit_params){
        .extensions = {"VK_EXT_extended_dynamic_state3", "VK_EXT_vertex_input_dynamic_state",
                       "VK_EXT_color_write_enable", "VK_KHR_pipeline_library",
                       "VK_EXT_graphics_pipeline_library"},
        .features.depthClamp = VK_TRUE,
        .next = features});
    kit_pipeline *pipeline = placed_pipeline(s.k, links ? make_dynamic_library : make_all_dynamic);
    for (size_t i = 0; i < VKT_COUNT(modules); i++)
        KIT_DESTROY(s.k, SHADER_MODULE, modules[i]);
    if (links) {
        VkPipeline library = pipeline->handle;
        VkGraphicsPipelineCreateInfo info = {
            VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
            &(VkPipelineLibraryCreateInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR,
                                              NULL, 1, &library},
            .layout = pipeline->layout};
        KIT_CHECK(vkCreateGraphicsPipelines(s.k->device, NULL, 1, &info, NULL, &pipeline->handle));
        KIT_OWN(s.k, PIPELINE, pipeline->handle);
    }
    begin_scene(&s, pipeline);
    for (uint32_t draw = 0; draw < 13; draw++) {
        set_states(&s, draw);
        push_rectangle(s.cmd, pipeline, draw);
        if (draw == 11)
            vkCmdPushConstants(s.cmd, pipeline->layout, VK_SHADER_STAGE_ALL, 32, 4, &(float){2});
        vkCmdDraw(s.cmd, 6, 1, 0, 0);
    }
    close_scene(&s);
}

static void dynamic_state(void)
{
    draw_dynamically(false);
}

static void dynamic_library(void)
{
    draw_dynamically(true);
}

static scene open_multi_draw(void)
{
    return open_scene(
        (kit_params){.extensions = {"VK_EXT_multi_draw"},
                     .features11.shaderDrawParameters = VK_TRUE,
                     .next = FEATURES(MultiDrawFeaturesEXT, MULTI_DRAW_FEATURES_EXT, NULL, 1)});
}

static void multi_draw(void)
{
    scene s = open_multi_draw();
    const kit_pipeline *pipeline = placed_pipeline(s.k, NULL);
    begin_scene(&s, pipeline);
    kit_viewport(s.cmd, s.color);
    push_rectangle(s.cmd, pipeline, 1);
    KIT_FN(s.k, vkCmdDrawMultiEXT)
    (s.cmd, 2, (VkMultiDrawInfoEXT[]){{0, 3}, {9, 9}, {3, 3}}, 1, 0, 16);
    const uint16_t indices[] = {0, 1, 2, 3, 4, 5};
    vkCmdBindIndexBuffer(s.cmd, index_buffer(s.k, indices, sizeof indices)->handle, 0,
                         VK_INDEX_TYPE_UINT16);
    for (uint32_t i = 0; i < 2; i++) {
        push_rectangle(s.cmd, pipeline, 2 + i);
        KIT_FN(s.k, vkCmdDrawMultiIndexedEXT)
        (s.cmd, 2, (VkMultiDrawIndexedInfoEXT[]){{0, 3, 3}, {3, 3, 100}}, 1, 0, 12,
         i ? &(int32_t){250} : NULL);
    }
    close_scene(&s);
}

static void draw_index(void)
{
    scene s = open_multi_draw();
    begin_scene(
        &s, kit_pipeline_create(s.k, &(kit_pipeline_params){.vertex = KIT_SHADER(draw_index_vert),
                                                            .color_format = RGBA,
                                                            DEPTH}));
    kit_viewport(s.cmd, s.color);
    KIT_FN(s.k, vkCmdDrawMultiEXT)(s.cmd, 2, (VkMultiDrawInfoEXT[]){{0, 3}, {0, 3}}, 1, 0, 8);
    close_scene(&s);
}

static void make_bias_dynamic(VkGraphicsPipelineCreateInfo *info)
{
    static const VkDynamicState states[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR,
                                            VK_DYNAMIC_STATE_DEPTH_BIAS};
    VkPipelineDynamicStateCreateInfo *dynamic = (void *)info->pDynamicState;
    dynamic->dynamicStateCount = VKT_COUNT(states);
    dynamic->pDynamicStates = states;
    ((VkPipelineRasterizationStateCreateInfo *)info->pRasterizationState)->depthBiasEnable = 1;
}

/* Only its bias puts the second rectangle in front of the first. */
static void depth_bias(void)
{
    scene s = open_scene((kit_params){
        .extensions = {"VK_EXT_depth_bias_control"},
        .next = FEATURES(DepthBiasControlFeaturesEXT, DEPTH_BIAS_CONTROL_FEATURES_EXT, NULL, 1)});
    const kit_pipeline *pipeline = placed_pipeline(s.k, make_bias_dynamic);
    begin_scene(&s, pipeline);
    kit_viewport(s.cmd, s.color);
    for (int i = 0; i < 2; i++) {
        KIT_FN(s.k, vkCmdSetDepthBias2EXT)
        (s.cmd, &(VkDepthBiasInfoEXT){VK_STRUCTURE_TYPE_DEPTH_BIAS_INFO_EXT, NULL, i ? -999 : 0});
        push_rectangle(s.cmd, pipeline, 1 + 10 * i);
        vkCmdDraw(s.cmd, 6, 1, 0, 0);
    }
    close_scene(&s);
}

/* Sized index binds, and the rest of a buffer or of an image's layers. */
static void remainders(void)
{
    scene s = open_scene((kit_params){
        .extensions = {"VK_KHR_maintenance5"},
        .next = FEATURES(Maintenance5Features, MAINTENANCE_5_FEATURES, NULL, VK_TRUE)});
    kit_image *layers = kit_image_create(s.k, &(kit_image_params){"layers", 4, 4, .layers = 3});
    kit_transition(s.cmd, layers, UNDEFINED, GENERAL);
    vkCmdCopyBufferToImage(s.cmd, patterned_buffer(s.k, 192, 1)->handle, layers->handle, GENERAL, 1,
                           &(VkBufferImageCopy){.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0,
                                                                     0, VK_REMAINING_ARRAY_LAYERS},
                                                .imageExtent = layers->extent});
    kit_run(s.k, s.k->graphics, s.cmd);
    kit_report_image(s.k, layers, GENERAL);

    s.cmd = kit_begin(s.k, s.k->graphics);
    const kit_pipeline *pipeline = placed_pipeline(s.k, NULL);
    begin_scene(&s, pipeline);
    kit_viewport(s.cmd, s.color);
    vkCmdBindVertexBuffers2(s.cmd, 0, 1, &s.corners->handle, &(VkDeviceSize){2000},
                            &(VkDeviceSize){VK_WHOLE_SIZE}, NULL);
    const uint16_t indices[] = {0, 0, 3, 4, 5};
    KIT_FN(s.k, vkCmdBindIndexBuffer2KHR)
    (s.cmd, index_buffer(s.k, indices, sizeof indices)->handle, 4, 6, VK_INDEX_TYPE_UINT16);
    push_rectangle(s.cmd, pipeline, 1);
    vkCmdDrawIndexed(s.cmd, 3, 1, 0, 0, 0);
    close_scene(&s);
}

static void restart_strips(VkGraphicsPipelineCreateInfo *info)
{
    VkPipelineInputAssemblyStateCreateInfo *assembly = (void *)info->pInputAssemblyState;
    assembly->topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
    assembly->primitiveRestartEnable = VK_TRUE;
}

/* 255 is a vertex in one draw and a restart in the other. The device writes the indices, in a
 * command buffer whose compute state must last through the draws. */
static void byte_indices(void)
{
    scene s = open_scene((kit_params){
        .extensions = {"VK_EXT_index_type_uint8"},
        .next = FEATURES(IndexTypeUint8Features, INDEX_TYPE_UINT8_FEATURES, NULL, VK_TRUE)});
    const uint8_t indices[12] = {9, 253, 254, 255, 0, 1, 2, 255, 3, 4, 5};
    kit_buffer *buffer = index_buffer(s.k, (uint8_t[12]){0}, sizeof indices);
    digest d = digest_create(s.k);
    digest_record(&d, s.cmd, patterned_buffer(s.k, 512, 1));
    vkCmdUpdateBuffer(s.cmd, buffer->handle, 0, sizeof indices, indices);
    kit_barrier(s.cmd);
    vkCmdBindIndexBuffer(s.cmd, buffer->handle, 1, VK_INDEX_TYPE_UINT8);
    const kit_pipeline *pipeline = placed_pipeline(s.k, NULL);
    begin_scene(&s, pipeline);
    kit_viewport(s.cmd, s.color);
    push_rectangle(s.cmd, pipeline, 1);
    vkCmdDrawIndexed(s.cmd, 3, 1, 0, 0, 0);
    kit_bind(s.cmd, placed_pipeline(s.k, restart_strips), VK_NULL_HANDLE);
    push_rectangle(s.cmd, pipeline, 2);
    vkCmdDrawIndexed(s.cmd, 7, 1, 3, 0, 0);
    vkCmdEndRendering(s.cmd);
    dispatch(s.cmd);
    kit_run(s.k, s.k->graphics, s.cmd);
    kit_report_image(s.k, s.color, ATTACHED);
    digest_finish(&d);
}

static VkCommandBuffer begin_secondary(const scene *s)
{
    VkCommandBuffer cmd =
        kit_command_buffer(s->k, s->k->graphics, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    VkCommandBufferInheritanceRenderingInfo rendering = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO, .colorAttachmentCount = 1,
        .pColorAttachmentFormats = &s->color->format, .rasterizationSamples = 1};
    KIT_CHECK(vkBeginCommandBuffer(
        cmd, &(VkCommandBufferBeginInfo){
                 VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                 VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT,
                 &(VkCommandBufferInheritanceInfo){
                     VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, &rendering}}));
    return cmd;
}

/* A pass with inline draws executes a secondary, which executes another. */
static void nested_secondaries(void)
{
    scene s = open_scene(
        (kit_params){.extensions = {"VK_EXT_nested_command_buffer"},
                     .next = FEATURES(NestedCommandBufferFeaturesEXT,
                                      NESTED_COMMAND_BUFFER_FEATURES_EXT, NULL, VK_TRUE, VK_TRUE)});
    const kit_pipeline *pipeline = rectangle_pipeline(s.k, (kit_pipeline_params){0});
    VkRenderingAttachmentInfo color = {
        VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, .imageView = kit_view(s.k, s.color, NULL),
        .imageLayout = ATTACHED, .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    vkCmdBeginRendering(s.cmd,
                        &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO,
                                           NULL,
                                           VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT |
                                               VK_RENDERING_CONTENTS_INLINE_BIT_EXT,
                                           {{0}, {16, 16}},
                                           1,
                                           0,
                                           1,
                                           &color});
    VkCommandBuffer levels[] = {begin_secondary(&s), begin_secondary(&s), s.cmd};
    for (uint32_t i = 0; i < VKT_COUNT(levels); i++) {
        if (i)
            vkCmdExecuteCommands(levels[i], 1, &levels[i - 1]);
        kit_viewport(levels[i], s.color);
        draw_rectangle(levels[i], pipeline, 1 + i);
        if (levels[i] != s.cmd)
            KIT_CHECK(vkEndCommandBuffer(levels[i]));
    }
    close_scene(&s);
}

/* The digest reads a null buffer; then it is asked, robustly, to write past its sum's range. */
static void robust_access(void)
{
    digest d = digest_create(
        kit_open(&(kit_params){.extensions = {"VK_EXT_robustness2", "VK_EXT_pipeline_robustness"},
                               .next = FEATURES(Robustness2FeaturesEXT, ROBUSTNESS_2_FEATURES_EXT,
                                                FEATURES(PipelineRobustnessFeatures,
                                                         PIPELINE_ROBUSTNESS_FEATURES, NULL, 1),
                                                .nullDescriptor = VK_TRUE)}));
    kit *k = d.k;
    const kit_pipeline *reader = kit_pipeline_create(
        k, &(kit_pipeline_params){uniform_shader, .binding_count = 2,
                                  .bindings = {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, STORAGE}});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, reader, kit_set(k, reader, (kit_descriptor[]){{NULL}, {d.sum}}));
    dispatch(cmd);

    VkPipelineRobustnessCreateInfo robust = {
        VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO, NULL,
        VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2};
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, &robust,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT, kit_shader_module(k, digest_shader),
                  "main"},
        .layout = d.pipeline->layout};
    KIT_CHECK(vkCreateComputePipelines(k->device, NULL, 1, &info, NULL, &d.pipeline->handle));
    KIT_OWN(k, PIPELINE, d.pipeline->handle);
    kit_bind(
        cmd, d.pipeline,
        kit_set(k, d.pipeline, (kit_descriptor[]){{patterned_buffer(k, 512, 1)}, {d.sum, 0, 16}}));
    dispatch(cmd);
    kit_run(k, k->graphics, cmd);
    digest_finish(&d);
}

/* The sum is the first of 1,000 descriptors, of which 100 are written. */
static void many_descriptors(void)
{
    digest d = digest_create(kit_open(
        &(kit_params){.features12 = {.descriptorBindingPartiallyBound = VK_TRUE,
                                     .descriptorBindingVariableDescriptorCount = VK_TRUE}}));
    kit *k = d.k;
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, 2,
        (VkFlags[]){0, VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT |
                           VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT}};
    VkDescriptorSetLayoutCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &flags, 0, 2,
        (VkDescriptorSetLayoutBinding[]){{0, STORAGE, 1, VK_SHADER_STAGE_COMPUTE_BIT},
                                         {1, STORAGE, 1000, VK_SHADER_STAGE_COMPUTE_BIT}}};
    VkDescriptorSetLayout layouts[2]; /* identical: one for the pipeline, and one for the set */
    for (size_t i = 0; i < VKT_COUNT(layouts); i++) {
        KIT_CHECK(vkCreateDescriptorSetLayout(k->device, &info, NULL, &layouts[i]));
        KIT_OWN(k, DESCRIPTOR_SET_LAYOUT, layouts[i]);
    }
    VkDescriptorSetAllocateInfo allocation = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        &(VkDescriptorSetVariableDescriptorCountAllocateInfo){
            VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, NULL, 1,
            &(uint32_t){900}},
        NULL, 1, &layouts[1]};
    KIT_CHECK(vkCreateDescriptorPool(
        k->device,
        &(VkDescriptorPoolCreateInfo){VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, 0, 1, 1,
                                      &(VkDescriptorPoolSize){STORAGE, 1001}},
        NULL, &allocation.descriptorPool));
    KIT_OWN(k, DESCRIPTOR_POOL, allocation.descriptorPool);
    VkDescriptorSet set;
    KIT_CHECK(vkAllocateDescriptorSets(k->device, &allocation, &set));
    write_buffers(k, set, 0, 2, (const kit_buffer *[]){patterned_buffer(k, 512, 1), d.sum});
    vkUpdateDescriptorSets(k->device, 0, NULL, 1,
                           &(VkCopyDescriptorSet){VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, set,
                                                  1, 0, set, 1, 99, 1});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_bind(
        cmd,
        kit_pipeline_create(k, &(kit_pipeline_params){digest_shader, .set_layout = layouts[0]}),
        set);
    dispatch(cmd);
    kit_run(k, k->graphics, cmd);
    digest_finish(&d);
}

/* While the host waits for a present, later work in its queue waits for the host. */
static void present_wait(void)
{
    kit *k = kit_open(
        &(kit_params){.extensions = {"VK_KHR_present_id", "VK_KHR_present_wait"}, .window = true});
    kit_window *window = kit_window_create(k, 16, 16);
    kit_image *image = kit_acquire(k, window);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, UNDEFINED, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    kit_run(k, k->graphics, cmd);
    KIT_CHECK(vkQueuePresentKHR(
        k->graphics.handle,
        &(VkPresentInfoKHR){
            VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
            &(VkPresentIdKHR){VK_STRUCTURE_TYPE_PRESENT_ID_KHR, NULL, 1, &(uint64_t){7}}, 0, NULL,
            1, &window->swapchain, &(uint32_t){(uint32_t)(image - window->images)}}));
    VkEvent event = kit_event(k);
    cmd = kit_begin(k, k->graphics);
    vkCmdWaitEvents(cmd, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0,
                    NULL, 0, NULL, 0, NULL);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    kit_submit(k->graphics, &(kit_submit_params){cmd});
    KIT_CHECK(KIT_FN(k, vkWaitForPresentKHR)(k->device, window->swapchain, 7, UINT64_MAX));
    KIT_CHECK(vkSetEvent(k->device, event));
    kit_window_destroy(k, window);
    kit_close(k);
}

#endif

const test_case spelling_cases[] = {
#ifdef VK_VERSION_1_4
    {"dynamic-state", dynamic_state},
    {"dynamic-library", dynamic_library},
    {"multi-draw", multi_draw},
    {"draw-index", draw_index},
    {"depth-bias", depth_bias},
    {"remainders", remainders},
    {"byte-indices", byte_indices},
    {"nested-secondaries", nested_secondaries},
    {"robust-access", robust_access},
    {"many-descriptors", many_descriptors},
    {"present-wait", present_wait},
#endif
    {NULL},
};
