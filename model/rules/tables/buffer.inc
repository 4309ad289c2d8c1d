/* The rules of VkBufferCreateInfo: see rule.h for the columns. */
RULE(size, 00912, !info->size, "the size must be greater than 0")
RULE(sharingMode, 00914, sharing.too_few, VKT_SHARING_TOO_FEW, info->queueFamilyIndexCount)
RULE(sharingMode, 01391, sharing.has_wrong_family, VKT_SHARING_WRONG_FAMILY, sharing.wrong_family)
FEATURE(flags, 00915, sparseBinding, FLAG(SPARSE_BINDING_BIT), "SPARSE_BINDING")
FEATURE(flags, 00916, sparseResidencyBuffer, FLAG(SPARSE_RESIDENCY_BIT), "SPARSE_RESIDENCY")
FEATURE(flags, 00917, sparseResidencyAliased, FLAG(SPARSE_ALIASED_BIT), "SPARSE_ALIASED")
RULE(flags, 00918,
     (FLAG(SPARSE_RESIDENCY_BIT) || FLAG(SPARSE_ALIASED_BIT)) && !FLAG(SPARSE_BINDING_BIT),
     VKT_SPARSE_NEEDS_BINDING)
RULE_NAMED("VUID-vkCreateBuffer-flags-00911",
           FLAG(SPARSE_BINDING_BIT) && EXCEEDS(sparse_total, sparseAddressSpaceSize),
           VKT_SPARSE_SPACE, sparse_total, limits->sparseAddressSpaceSize)
