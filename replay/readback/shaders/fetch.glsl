// Copies a band of rows of one sample to a buffer, 32 bits a channel.
// The including file defines SAMPLER, and FETCH(position, index), which gives a uvec4.

layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0) uniform SAMPLER image;
layout(binding = 1, std430) writeonly buffer Output { uint values[]; };
layout(push_constant) uniform Band { uint width, first_row, rows, index, channels; };

void main()
{
    uvec2 at = gl_GlobalInvocationID.xy;
    if (at.x >= width || at.y >= rows)
        return;
    uvec4 texel = FETCH(ivec2(at.x, first_row + at.y), int(index));
    for (uint channel = 0; channel < channels; channel++)
        values[(at.y * width + at.x) * channels + channel] = texel[channel];
}
