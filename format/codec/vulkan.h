/* Vulkan with the Linux window systems, without needing their headers. */
#pragma once

#include <stdint.h>
#include <vulkan/vulkan.h>

/* C11 allows a typedef to be repeated, so these agree with Xlib.h and xcb.h where both are used. */
typedef struct _XDisplay Display;
typedef unsigned long Window;
typedef unsigned long VisualID;
typedef unsigned long RROutput;
typedef struct xcb_connection_t xcb_connection_t;
typedef uint32_t xcb_window_t;
typedef uint32_t xcb_visualid_t;
struct wl_display;
struct wl_surface;

#include <vulkan/vulkan_wayland.h>
#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>
#include <vulkan/vulkan_xlib_xrandr.h>

/* In a trace, a handle holds its object's id. These convert any handle to a number and back. */
#define VKT_ID(handle)                                                                             \
    ((uint64_t) _Generic((handle), uint64_t : (handle), default : (uintptr_t)(handle)))
#define VKT_HANDLE(type, id)                                                                       \
    ((type) _Generic((type)0, uint64_t : (uint64_t)(id), default : (uintptr_t)(id)))

/* The first struct of `type` in a pNext chain, or NULL. */
static inline void *vkt_chain_find(const void *chain, VkStructureType type)
{
    const VkBaseInStructure *link = chain;
    while (link && link->sType != type)
        link = link->pNext;
    return (void *)link;
}
