/* Images that have the memory of one swapchain image: its own handle, and those that the program
 * bound to it. They are consistent aliases, though no allocation holds them. */
#pragma once

#include "model/state/state.h"

/* For an image that has just become a swapchain's. It takes over the state of the others. */
void vkt_presentables_add(vkt_state *state, vkt_resource_state *image);
void vkt_presentables_remove(vkt_state *state, vkt_resource_state *image);

/* Gives the region's layouts and contents to the others. */
void vkt_presentables_share(vkt_state *state, const vkt_region *region);

/* Follows the binds of a record. */
void vkt_presentables_feed(vkt_state *state, const vkt_record *record);
