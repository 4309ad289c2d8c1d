/* What the layer adds to the driver: VK_EXT_frame_boundary, and itself as a tool. */
#pragma once

#include "capture/call.h"

#ifndef VK_EXT_frame_boundary
#define VK_EXT_FRAME_BOUNDARY_EXTENSION_NAME "VK_EXT_frame_boundary"
#define VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAME_BOUNDARY_FEATURES_EXT ((VkStructureType)1000375000)
#define VK_STRUCTURE_TYPE_FRAME_BOUNDARY_EXT ((VkStructureType)1000375001)
#define VK_FRAME_BOUNDARY_FRAME_END_BIT_EXT 1

typedef struct VkPhysicalDeviceFrameBoundaryFeaturesEXT {
    VkStructureType sType;
    void *pNext;
    VkBool32 frameBoundary;
} VkPhysicalDeviceFrameBoundaryFeaturesEXT;

typedef struct VkFrameBoundaryEXT {
    VkStructureType sType;
    const void *pNext;
    VkFlags flags;
    uint64_t frameID;
    uint32_t imageCount;
    const VkImage *pImages;
    uint32_t bufferCount;
    const VkBuffer *pBuffers;
    uint64_t tagName;
    size_t tagSize;
    const void *pTag;
} VkFrameBoundaryEXT;
#endif

/* The device extensions that the layer offers on any driver. Where it stands in for the driver,
 * neither the driver nor the trace sees their names and structs, so no replay needs them. */
enum {
    VKT_OFFERED_COUNT = 2
};
extern const VkExtensionProperties vkt_offered_extensions[VKT_OFFERED_COUNT];
bool vkt_is_offered_extension(const char *name);

/* `chain` without its struct of `type`. The program's structs may be read-only, so those before it
 * are copied, for the time of the call. Where one of them has an unknown size, gives `chain`: a
 * driver must skip what it does not know. */
const void *vkt_chain_without(vkt_caller *caller, const void *chain, VkStructureType type);

/* Takes an offered extension and its feature out of `info`, a copy of the program's. */
void vkt_offering_withhold(vkt_caller *caller, VkDeviceCreateInfo *info, const char *extension);
