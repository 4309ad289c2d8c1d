<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-vktrail-trace">
    <comment>Vulkan trace</comment>
    <icon name="dev.vktrail.Viewer"/>
    <glob pattern="*.vkt"/>
  </mime-type>
</mime-info>
