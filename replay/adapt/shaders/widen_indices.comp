#version 450

// The first fifth holds 8-bit indices. They go into the rest as 16-bit ones: first as they are, and
// then with the value that restarts a primitive.

layout(local_size_x = 64) in;
layout(binding = 0) buffer Indices {
    uint words[];
};

void main()
{
    uint fifth = words.length() / 5, at = gl_GlobalInvocationID.x;
    uvec4 plain = uvec4(words[at]) >> uvec4(0, 8, 16, 24) & 0xFFu;
    uvec4 restarting = plain | uvec4(equal(plain, uvec4(0xFF))) * 0xFF00u;
    for (int i = 0; i < 2; i++) {
        words[fifth + 2 * at + i] = plain[2 * i] | plain[2 * i + 1] << 16;
        words[3 * fifth + 2 * at + i] = restarting[2 * i] | restarting[2 * i + 1] << 16;
    }
}
