"""What the rewriter makes of a shader is valid SPIR-V, in which no access goes untranslated."""

import re
import struct
import subprocess
from pathlib import Path

import pytest
from harness import program

SHADERS = Path(__file__).parent / "shaders"
HEADER = """#version 460
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require
"""


def output_of(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def compile_glsl(folder, source, environment):
    if isinstance(source, str):
        (folder / "in.comp").write_text(source)
        source = folder / "in.comp"
    output_of("glslangValidator", "--target-env", environment, "-o", folder / "in.spv", source)
    return folder / "in.spv"


def translate(module):
    """Returns the flaw, and the new module or None."""
    result = module.with_name("out.spv")
    flaw = output_of(program("address_translate"), module, result).strip()
    return flaw, result if result.exists() else None


def assert_translated(module, environment, calls):
    """Returns the result, disassembled."""
    flaw, result = translate(module)
    assert not flaw and result
    output_of("spirv-val", "--target-env", environment, result)
    before, after = output_of("spirv-dis", module), output_of("spirv-dis", result)
    assert after.count("OpFunctionCall") - before.count("OpFunctionCall") == calls
    for word in "Int64", "DescriptorSet":
        assert after.count(word) == before.count(word)
    return after


@pytest.mark.parametrize("environment", ["vulkan1.0", "vulkan1.1", "vulkan1.3"])
@pytest.mark.parametrize("optimized", [False, True])
def test_every_access_is_translated(environment, optimized, tmp_path):
    module = compile_glsl(tmp_path, SHADERS / "forms_vk12.comp", environment)
    if optimized:
        output_of("spirv-opt", "-O", module, "-o", module)
    text = output_of("spirv-dis", module)
    accesses = len(re.findall(r"Op(?:Load|Store) .* Aligned |OpAtomic", text))
    assert accesses >= 6
    assert_translated(module, environment, accesses)


def assemble(folder, source):
    output_of("spirv-as", "--target-env", "vulkan1.1", source, "-o", folder / "in.spv")
    return folder / "in.spv"


def test_instructions_that_glsl_does_not_use(tmp_path):
    module = assemble(tmp_path, SHADERS / "instructions.spvasm")
    assert "SPV_EXT" not in assert_translated(module, "vulkan1.1", 3)


@pytest.mark.parametrize("kind", ["uvec2", "uint64_t"])
def test_an_acceleration_structure_by_its_address(kind, tmp_path):
    module = compile_glsl(tmp_path, f"""#version 460
        #extension GL_EXT_ray_query : require
        #extension GL_EXT_ray_tracing : require
        #extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
        layout(push_constant) uniform Pushed {{ {kind} address; }};
        void main() {{
            rayQueryEXT query;
            rayQueryInitializeEXT(query, accelerationStructureEXT(address), 0, 255, vec3(0), 0,
                                  vec3(1), 1);
        }}""", "vulkan1.2")
    assert "PhysicalStorageBuffer64" in assert_translated(module, "vulkan1.2", 1)


def test_a_shader_that_only_passes_addresses_on_is_left_alone(tmp_path):
    module = compile_glsl(tmp_path, HEADER + """
        layout(buffer_reference) buffer Word { uint value; };
        layout(binding = 0) buffer Table { Word from, to; };
        void main() { to = from; }""", "vulkan1.2")
    assert "PhysicalStorageBufferAddresses" in output_of("spirv-dis", module)
    assert translate(module) == ("", None)


def test_what_cannot_be_translated_is_named(tmp_path):
    module = assemble(tmp_path, SHADERS / "instructions.spvasm")
    code = module.read_bytes()
    copy = struct.pack("<HH", 63, 5)  # OpCopyMemory
    assert code.count(copy) == 1
    module.write_bytes(code.replace(copy, struct.pack("<HH", 60000, 5)))
    assert "does not know" in translate(module)[0]
    module.write_bytes(code.replace(copy, struct.pack("<HH", 63, 0)))
    assert translate(module)[0] == "cannot be read"


def test_replays_own_shaders_can_include_the_lookup(tmp_path):
    lookup = (Path(__file__).parents[2] / "replay/addresses/lookup.glsl").read_text()
    module = compile_glsl(tmp_path, "#version 450\n" + lookup + """
        layout(binding = 0) buffer Data { uvec2 table, address; };
        void main() { address = live_address(table, address); }""", "vulkan1.2")
    output_of("spirv-val", "--target-env", "vulkan1.2", module)
    assert "Int64" not in output_of("spirv-dis", module)
