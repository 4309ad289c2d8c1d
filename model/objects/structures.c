#include "model/objects/structures.h"

#include "model/objects/tracker.h"

enum {
    STRUCTURE_ALIGNMENT = 256
};

static void initialize(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                       uint32_t index)
{
    (void)objects, (void)index;
    vkt_structure *structure = (vkt_structure *)object;
    const VkAccelerationStructureCreateInfoKHR *info =
        VKT_ARGS(record, vkCreateAccelerationStructureKHR)->pCreateInfo;
    structure->buffer = VKT_ID(info->buffer);
    structure->offset = info->offset;
    /* Direct3D names a structure by its address alone, so its translators give a generic one the
     * rest of the buffer, where others lie too. */
    structure->size = info->type == VK_ACCELERATION_STRUCTURE_TYPE_GENERIC_KHR
                          ? VKT_MIN(info->size, STRUCTURE_ALIGNMENT)
                          : info->size;
}

bool vkt_access_locate_structure(const vkt_objects *objects, vkt_access *access)
{
    const vkt_structure *structure =
        vkt_objects_find(objects, VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, access->view);
    if (!structure)
        return false;
    access->resource = structure->buffer;
    access->offset = structure->offset;
    access->size = structure->size;
    return true;
}

const vkt_object_class vkt_structure_class = {VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR,
                                              sizeof(vkt_structure), initialize};
