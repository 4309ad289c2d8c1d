/* The usage of buffers and their views. Since maintenance5, a struct in the chain replaces it. */
#pragma once

#include "format/codec/vulkan.h"

/* Each gives VkBufferUsageFlags2, whose low bits are VkBufferUsageFlags. */
uint64_t vkt_buffer_usage_of(const VkBufferCreateInfo *info);
uint64_t vkt_buffer_view_usage_of(const VkBufferViewCreateInfo *info,
                                  const VkBufferCreateInfo *buffer);

/* `info` and its chain must be writable, as decoded ones are. */
void vkt_buffer_usage_add(VkBufferCreateInfo *info, VkBufferUsageFlags usage);
