/* The entry points that are not generated. Each takes the spelling that the program called, then
 * the command's parameters. format/codegen/emitters/layer.py lists them. */
#pragma once

#include "capture/scope.h"

/* By spelling; NULL for a command that the layer passes by. */
extern const PFN_vkVoidFunction vkt_layer_entries[VKT_COMMAND_LIMIT];

VkResult vkt_entry_create_instance(uint32_t spelling, const VkInstanceCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkInstance *handle);
void vkt_entry_destroy_instance(uint32_t spelling, VkInstance handle,
                                const VkAllocationCallbacks *allocator);
VkResult vkt_entry_create_device(uint32_t spelling, VkPhysicalDevice physical,
                                 const VkDeviceCreateInfo *info,
                                 const VkAllocationCallbacks *allocator, VkDevice *handle);
void vkt_entry_destroy_device(uint32_t spelling, VkDevice handle,
                              const VkAllocationCallbacks *allocator);
void vkt_entry_update_with_template(uint32_t spelling, VkDevice device, VkDescriptorSet set,
                                    VkDescriptorUpdateTemplate handle, const void *data);
void vkt_entry_push_with_template(uint32_t spelling, VkCommandBuffer buffer,
                                  VkDescriptorUpdateTemplate handle, VkPipelineLayout layout,
                                  uint32_t set, const void *data);
#ifdef VK_KHR_maintenance6
void vkt_entry_push_with_template2(uint32_t spelling, VkCommandBuffer buffer,
                                   const VkPushDescriptorSetWithTemplateInfoKHR *info);
#endif
#ifdef VK_EXT_host_image_copy
VkResult vkt_entry_copy_memory_to_image(uint32_t spelling, VkDevice device,
                                        const VkCopyMemoryToImageInfoEXT *info);
#endif

/* In a forked child, brings an instance of the parent into the child's trace. False for a device,
 * whose past is not there, and for a scope that is not captured. */
bool vkt_instance_inherit(vkt_scope *scope);

/* How to ask the next layer about one of the instance's physical devices. */
vkt_device_source vkt_instance_source(const vkt_layer_instance *instance,
                                      VkPhysicalDevice physical);
