"""What vk.xml does not say. Each row carries its reason."""
