"""Generates C from vk.xml: a registry model, exception tables and emitters."""
