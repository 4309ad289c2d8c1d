<?xml version="1.0" encoding="UTF-8"?>
<!-- What a trace holds besides Vulkan's own commands, in the syntax of vk.xml.

A command named vkt* is a note. Its id, from 128 to 191, and its parameters are part of the format.
indexed="true" repeats it in the index. data="true" marks bulk data: it has a parameter dataSize,
and its last is pData. A command named vk* replaces the recorded parameters of that command. -->
<registry>
  <types>
    <type category="struct" name="VktFormatFacts">
      <member><type>VkFormat</type> <name>format</name></member>
      <member><type>VkFormatFeatureFlags2</type> <name>linearTilingFeatures</name></member>
      <member><type>VkFormatFeatureFlags2</type> <name>optimalTilingFeatures</name></member>
      <member><type>VkFormatFeatureFlags2</type> <name>bufferFeatures</name></member>
    </type>
    <type category="struct" name="VktNamedValue">
      <member>const <type>char</type>* <name>pName</name></member>
      <member><type>uint64_t</type> <name>value</name></member>
    </type>
    <type category="struct" name="VktHiddenItem">
      <member>const <type>char</type>* <name>pName</name></member>
      <member>const <type>char</type>* <name>pReason</name></member>
    </type>
    <type category="struct" name="VktSubresourceLayout">
      <member><type>VkImageSubresource</type> <name>subresource</name></member>
      <member><type>VkSubresourceLayout</type> <name>layout</name></member>
    </type>
    <type category="struct" name="VktBindingPlace" comment="Where a binding lies in a set of a descriptor buffer. types has a bit for each type that it may hold (model/calls/descriptor_sizes.h). imageSize is 0 unless an array of combined image samplers has all its images first, then all its samplers.">
      <member><type>uint32_t</type> <name>binding</name></member>
      <member><type>VkDescriptorType</type> <name>descriptorType</name></member>
      <member><type>uint32_t</type> <name>descriptorCount</name></member>
      <member><type>uint32_t</type> <name>types</name></member>
      <member><type>VkDeviceSize</type> <name>offset</name></member>
      <member><type>uint32_t</type> <name>descriptorSize</name></member>
      <member><type>uint32_t</type> <name>imageSize</name></member>
    </type>
  </types>
  <commands>
    <command id="128" indexed="true" comment="The captured process. The first record.">
      <proto><type>void</type> <name>vktProcess</name></proto>
      <param>const <type>char</type>* <name>pProgram</name></param>
      <param><type>uint32_t</type> <name>argumentCount</name></param>
      <param len="argumentCount,null-terminated">const <type>char</type>* const* <name>ppArguments</name></param>
      <param><type>uint32_t</type> <name>pid</name></param>
      <param><type>uint32_t</type> <name>pointerBits</name></param>
      <param><type>uint64_t</type> <name>startTime</name><comment>seconds since 1970</comment></param>
      <param>const <type>char</type>* <name>pRecorderVersion</name></param>
      <param><type>uint32_t</type> <name>headerVersion</name></param>
    </command>
    <command id="129" indexed="true" comment="A physical device. Precedes its first vkCreateDevice. pProperties chains the driver's name. Extensions, supported features and further properties go by name, so that every build can read them.">
      <proto><type>void</type> <name>vktDeviceFacts</name></proto>
      <param><type>VkPhysicalDevice</type> <name>physicalDevice</name></param>
      <param>const <type>VkPhysicalDeviceProperties2</type>* <name>pProperties</name></param>
      <param>const <type>VkPhysicalDeviceMemoryProperties</type>* <name>pMemory</name></param>
      <param><type>uint32_t</type> <name>queueFamilyCount</name></param>
      <param len="queueFamilyCount">const <type>VkQueueFamilyProperties</type>* <name>pQueueFamilies</name></param>
      <param><type>uint32_t</type> <name>extensionCount</name></param>
      <param len="extensionCount">const <type>VktNamedValue</type>* <name>pExtensions</name></param>
      <param><type>uint32_t</type> <name>featureCount</name></param>
      <param len="featureCount">const <type>VktNamedValue</type>* <name>pFeatures</name></param>
      <param><type>uint32_t</type> <name>valueCount</name></param>
      <param len="valueCount">const <type>VktNamedValue</type>* <name>pValues</name></param>
      <param><type>uint32_t</type> <name>formatCount</name></param>
      <param len="formatCount">const <type>VktFormatFacts</type>* <name>pFormats</name></param>
    </command>
    <command id="130" comment="What a buffer needs of its memory. Follows its creation.">
      <proto><type>void</type> <name>vktBufferFacts</name></proto>
      <param><type>VkBuffer</type> <name>buffer</name></param>
      <param><type>VkMemoryRequirements</type> <name>requirements</name></param>
      <param><type>VkBool32</type> <name>requiresDedicated</name></param>
    </command>
    <command id="131" comment="The same for an image: one entry, or one for each disjoint plane. Layouts are a linear image's. pLimits is what vkGetPhysicalDeviceImageFormatProperties2 said, and NULL where it refused.">
      <proto><type>void</type> <name>vktImageFacts</name></proto>
      <param><type>VkImage</type> <name>image</name></param>
      <param><type>uint32_t</type> <name>planeCount</name></param>
      <param len="planeCount">const <type>VkMemoryRequirements</type>* <name>pRequirements</name></param>
      <param><type>VkBool32</type> <name>requiresDedicated</name></param>
      <param><type>uint32_t</type> <name>layoutCount</name></param>
      <param len="layoutCount">const <type>VktSubresourceLayout</type>* <name>pLayouts</name></param>
      <param optional="true">const <type>VkImageFormatProperties</type>* <name>pLimits</name></param>
    </command>
    <command id="132" data="true" comment="Bytes that the host changed in an allocation, which starts as zeroes. Precedes the call at which the device could see them.">
      <proto><type>void</type> <name>vktHostWrite</name></proto>
      <param><type>VkDeviceMemory</type> <name>memory</name></param>
      <param><type>VkDeviceSize</type> <name>offset</name></param>
      <param><type>VkDeviceSize</type> <name>dataSize</name></param>
      <param len="dataSize">const <type>void</type>* <name>pData</name></param>
    </command>
    <command id="133" comment="XXH3-64 of a swapchain image's tightly packed texels. Precedes its present.">
      <proto><type>void</type> <name>vktPresentChecksum</name></proto>
      <param><type>VkSwapchainKHR</type> <name>swapchain</name></param>
      <param><type>uint32_t</type> <name>imageIndex</name></param>
      <param><type>uint64_t</type> <name>hash</name></param>
    </command>
    <command id="134" comment="XXH3-64 of bytes of a buffer that the device wrote. Follows the call at which the host saw the work complete.">
      <proto><type>void</type> <name>vktBufferChecksum</name></proto>
      <param><type>VkBuffer</type> <name>buffer</name></param>
      <param><type>VkDeviceSize</type> <name>offset</name></param>
      <param><type>VkDeviceSize</type> <name>size</name></param>
      <param><type>uint64_t</type> <name>hash</name></param>
    </command>
    <command id="135" comment="The same for the tightly packed texels of a linear image's subresource.">
      <proto><type>void</type> <name>vktImageChecksum</name></proto>
      <param><type>VkImage</type> <name>image</name></param>
      <param><type>VkImageSubresource</type> <name>subresource</name></param>
      <param><type>uint64_t</type> <name>hash</name></param>
    </command>
    <command id="136" indexed="true" comment="Something that could not be recorded, in words. Once for each kind.">
      <proto><type>void</type> <name>vktLoss</name></proto>
      <param>const <type>char</type>* <name>pWhat</name></param>
    </command>
    <command id="137" indexed="true" comment="A call that had not returned when the program died.">
      <proto><type>void</type> <name>vktUnfinished</name></proto>
      <param><type>uint32_t</type> <name>thread</name></param>
      <param>const <type>char</type>* <name>pName</name></param>
    </command>
    <command id="138" comment="The true result of this thread's last call, which blocked for so long that it was written with VK_SUCCESS.">
      <proto><type>void</type> <name>vktLateResult</name></proto>
      <param><type>VkResult</type> <name>value</name></param>
    </command>
    <command id="139" indexed="true" comment="The user marked this moment.">
      <proto><type>void</type> <name>vktMark</name></proto>
      <param><type>uint64_t</type> <name>frame</name></param>
    </command>
    <command id="140" comment="The program marked the end of a frame, by VkFrameBoundaryEXT or by OpenXR's label. Follows the call that did. pImages hold the frame's result.">
      <proto><type>void</type> <name>vktFrameBoundary</name></proto>
      <param><type>uint64_t</type> <name>frameID</name></param>
      <param optional="true"><type>uint32_t</type> <name>imageCount</name></param>
      <param len="imageCount">const <type>VkImage</type>* <name>pImages</name></param>
    </command>
    <command id="141" indexed="true" comment="The extensions and the Vulkan version that the driver has and the program was not shown. Precedes each vkCreateDevice.">
      <proto><type>void</type> <name>vktHidden</name></proto>
      <param><type>uint32_t</type> <name>itemCount</name></param>
      <param len="itemCount">const <type>VktHiddenItem</type>* <name>pItems</name></param>
    </command>
    <command id="142" comment="The host has changed bytes by now, whose values come in a later vktHostWrite, if at all. With isUnflushed they are non-coherent, and work may read them before a flush. Without, the note precedes the wait at which the host sees the end of work that may use them.">
      <proto><type>void</type> <name>vktHostChange</name></proto>
      <param><type>VkDeviceMemory</type> <name>memory</name></param>
      <param><type>VkDeviceSize</type> <name>offset</name></param>
      <param><type>VkDeviceSize</type> <name>size</name></param>
      <param><type>VkBool32</type> <name>isUnflushed</name></param>
    </command>
    <command id="143" comment="XXH3-64 of a frame's result, once all work on the queue has run: bytes of a buffer, or the tightly packed texels of an image's first mip and layer. isNamed where a frame boundary names it; otherwise the frame wrote it last. Follows the call that ends the frame.">
      <proto><type>void</type> <name>vktResultChecksum</name></proto>
      <param><type>VkQueue</type> <name>queue</name></param>
      <param optional="true"><type>VkBuffer</type> <name>buffer</name></param>
      <param><type>VkDeviceSize</type> <name>offset</name></param>
      <param><type>VkDeviceSize</type> <name>size</name></param>
      <param optional="true"><type>VkImage</type> <name>image</name></param>
      <param><type>VkImageLayout</type> <name>layout</name></param>
      <param><type>VkBool32</type> <name>isNamed</name></param>
      <param><type>uint64_t</type> <name>hash</name></param>
    </command>

    <command id="150" comment="In the state of a trimmed trace: what the past left in a range of a buffer or of an image. model/state/trim_state.h has the details.">
      <proto><type>void</type> <name>vktResourceState</name></proto>
      <param optional="true"><type>VkBuffer</type> <name>buffer</name></param>
      <param optional="true"><type>VkImage</type> <name>image</name></param>
      <param><type>VkDeviceSize</type> <name>offset</name></param>
      <param><type>VkDeviceSize</type> <name>size</name></param>
      <param><type>VkImageSubresourceRange</type> <name>range</name></param>
      <param><type>VkImageLayout</type> <name>layout</name></param>
      <param><type>uint32_t</type> <name>ownerFamily</name></param>
      <param><type>uint32_t</type> <name>flags</name></param>
      <param><type>uint64_t</type> <name>overwrittenBy</name></param>
    </command>
    <command id="151" data="true" comment="In the state of a trimmed trace: bytes of a buffer.">
      <proto><type>void</type> <name>vktBufferContents</name></proto>
      <param><type>VkBuffer</type> <name>buffer</name></param>
      <param><type>VkDeviceSize</type> <name>offset</name></param>
      <param><type>VkDeviceSize</type> <name>dataSize</name></param>
      <param len="dataSize">const <type>void</type>* <name>pData</name></param>
    </command>
    <command id="152" data="true" comment="In the state of a trimmed trace: a box of a subresource, as tightly packed texel blocks of the format. One sample of a multisampled image is four 32-bit numbers for each texel.">
      <proto><type>void</type> <name>vktImageContents</name></proto>
      <param><type>VkImage</type> <name>image</name></param>
      <param><type>VkFormat</type> <name>format</name></param>
      <param><type>VkImageSubresource</type> <name>subresource</name></param>
      <param><type>uint32_t</type> <name>sample</name></param>
      <param><type>VkOffset3D</type> <name>offset</name></param>
      <param><type>VkExtent3D</type> <name>extent</name></param>
      <param><type>VkDeviceSize</type> <name>dataSize</name></param>
      <param len="dataSize">const <type>void</type>* <name>pData</name></param>
    </command>
    <command id="153" data="true" comment="In the state of a trimmed trace: the build that gives pInfo->dstAccelerationStructure its contents. The addresses of its inputs are offsets in the data, and 0 means none. Instances refer to structures by their captured addresses.">
      <proto><type>void</type> <name>vktAccelerationStructureContents</name></proto>
      <param>const <type>VkAccelerationStructureBuildGeometryInfoKHR</type>* <name>pInfo</name></param>
      <param len="pInfo->geometryCount">const <type>VkAccelerationStructureBuildRangeInfoKHR</type>* <name>pRanges</name></param>
      <param><type>VkDeviceSize</type> <name>dataSize</name></param>
      <param len="dataSize">const <type>void</type>* <name>pData</name></param>
    </command>
    <command id="154" comment="The handles of all groups of a ray tracing pipeline that is no library, one after another. Follows its creation.">
      <proto><type>void</type> <name>vktShaderGroupHandles</name></proto>
      <param><type>VkPipeline</type> <name>pipeline</name></param>
      <param><type>uint32_t</type> <name>groupCount</name></param>
      <param><type>VkDeviceSize</type> <name>handlesSize</name></param>
      <param len="handlesSize">const <type>void</type>* <name>pHandles</name></param>
    </command>
    <command id="170" comment="Two allocations hold the same memory: byte 0 of `memory` is byte `distance` of the earlier `other`. Follows the allocation, once for each such other.">
      <proto><type>void</type> <name>vktSharedMemory</name></proto>
      <param><type>VkDeviceMemory</type> <name>memory</name></param>
      <param><type>VkDeviceMemory</type> <name>other</name></param>
      <param><type>int64_t</type> <name>distance</name></param>
    </command>
    <command id="171" comment="The capture was asked for checksums. Follows each vkCreateDevice.">
      <proto><type>void</type> <name>vktChecksumsWanted</name></proto>
      <param><type>VkDevice</type> <name>device</name></param>
    </command>

    <command id="160" indexed="true" comment="The program enables an extension whose traces replay only on the capture driver. Precedes its vkCreateDevice.">
      <proto><type>void</type> <name>vktNativeExtension</name></proto>
      <param><type>VkPhysicalDevice</type> <name>physicalDevice</name></param>
      <param>const <type>char</type>* <name>pName</name></param>
    </command>
    <command id="161" comment="How the capture driver lays out a set of a descriptor buffer. Follows the layout's creation.">
      <proto><type>void</type> <name>vktSetLayoutFacts</name></proto>
      <param><type>VkDescriptorSetLayout</type> <name>layout</name></param>
      <param><type>uint32_t</type> <name>placeCount</name></param>
      <param len="placeCount">const <type>VktBindingPlace</type>* <name>pPlaces</name></param>
    </command>

    <command comment="Template data is stored as typed writes.">
      <proto><type>void</type> <name>vkUpdateDescriptorSetWithTemplate</name></proto>
      <param><type>VkDevice</type> <name>device</name></param>
      <param><type>VkDescriptorSet</type> <name>descriptorSet</name></param>
      <param><type>VkDescriptorUpdateTemplate</type> <name>descriptorUpdateTemplate</name></param>
      <param><type>uint32_t</type> <name>descriptorWriteCount</name></param>
      <param len="descriptorWriteCount">const <type>VkWriteDescriptorSet</type>* <name>pDescriptorWrites</name></param>
    </command>
    <command comment="Likewise, with the template's bind point.">
      <proto><type>void</type> <name>vkCmdPushDescriptorSetWithTemplateKHR</name></proto>
      <param><type>VkCommandBuffer</type> <name>commandBuffer</name></param>
      <param><type>VkDescriptorUpdateTemplate</type> <name>descriptorUpdateTemplate</name></param>
      <param><type>VkPipelineBindPoint</type> <name>pipelineBindPoint</name></param>
      <param><type>VkPipelineLayout</type> <name>layout</name></param>
      <param><type>uint32_t</type> <name>set</name></param>
      <param><type>uint32_t</type> <name>descriptorWriteCount</name></param>
      <param len="descriptorWriteCount">const <type>VkWriteDescriptorSet</type>* <name>pDescriptorWrites</name></param>
    </command>
    <command comment="Likewise.">
      <proto><type>void</type> <name>vkCmdPushDescriptorSetWithTemplate2KHR</name></proto>
      <param><type>VkCommandBuffer</type> <name>commandBuffer</name></param>
      <param><type>VkDescriptorUpdateTemplate</type> <name>descriptorUpdateTemplate</name></param>
      <param><type>VkPipelineBindPoint</type> <name>pipelineBindPoint</name></param>
      <param optional="true"><type>VkPipelineLayout</type> <name>layout</name></param>
      <param><type>uint32_t</type> <name>set</name></param>
      <param><type>uint32_t</type> <name>descriptorWriteCount</name></param>
      <param len="descriptorWriteCount">const <type>VkWriteDescriptorSet</type>* <name>pDescriptorWrites</name></param>
    </command>
    <command comment="pTexels is the bytes behind each region's pHostPointer, one region after another; pRegionSizes is how many each has.">
      <proto><type>VkResult</type> <name>vkCopyMemoryToImageEXT</name></proto>
      <param><type>VkDevice</type> <name>device</name></param>
      <param>const <type>VkCopyMemoryToImageInfoEXT</type>* <name>pCopyMemoryToImageInfo</name></param>
      <param len="pCopyMemoryToImageInfo->regionCount">const <type>VkDeviceSize</type>* <name>pRegionSizes</name></param>
      <param><type>VkDeviceSize</type> <name>texelsSize</name></param>
      <param len="texelsSize">const <type>void</type>* <name>pTexels</name></param>
    </command>
  </commands>
</registry>
