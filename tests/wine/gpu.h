/* Direct3D 11 for the game: a device with a window, and short ways to make things on it. Any
 * failure ends the process with a message. */
#pragma once

#define COBJMACROS
#include <d3d11_1.h>
#include <stdbool.h>
#include <stdint.h>

#define MUST(call) must(call, #call)
void must(HRESULT result, const char *what);

/* Does nothing for NULL. */
void release(void *object);

typedef struct gpu {
    ID3D11Device *device;
    ID3D11DeviceContext *context;
    IDXGISwapChain *swapchain;
    ID3DUserDefinedAnnotation *markers; /* NULL: nothing is named or labelled */
} gpu;

gpu gpu_open(UINT width, UINT height, bool markers);
void gpu_present(const gpu *g);
void gpu_close(gpu *g);

/* A texture, with a view for each way in which it can be bound. */
typedef struct texture {
    ID3D11Resource *resource;
    ID3D11ShaderResourceView *sampled;
    ID3D11RenderTargetView *color;
    ID3D11DepthStencilView *depth;
    UINT width, height;
} texture;

/* One that is bound for depth has the format R16_TYPELESS. One that is never bound is for the CPU
 * to read. */
texture texture_create(const gpu *g, const char *name, UINT width, UINT height, UINT levels,
                       DXGI_FORMAT format, UINT bind);
texture texture_of_swapchain(const gpu *g);
void texture_destroy(texture *t);

/* `data` is for an immutable buffer. */
ID3D11Buffer *buffer_create(const gpu *g, const char *name, UINT size, D3D11_USAGE usage, UINT bind,
                            const void *data);
/* Maps a dynamic buffer, and copies to it. Offset 0 discards what it held. */
void buffer_write(const gpu *g, ID3D11Buffer *buffer, UINT offset, const void *data, UINT size);
/* Waits for a staging resource, and continues an FNV-1a hash over its rows. */
uint64_t hash_staging(const gpu *g, void *resource, UINT row_size, UINT rows, uint64_t hash);

typedef struct vertex {
    float position[3], normal[3];
} vertex;

typedef struct shaders {
    ID3D11InputLayout *layout; /* of `vertex` */
    ID3D11VertexShader *vertex;
    ID3D11PixelShader *pixel;
} shaders;

/* These take the names of functions in game.hlsl. `pixel_entry` may be NULL. */
shaders shaders_create(const gpu *g, const char *vertex_entry, const char *pixel_entry);
ID3D11ComputeShader *compute_shader_create(const gpu *g, const char *entry);
void shaders_bind(const gpu *g, const shaders *s);
void shaders_destroy(shaders *s);

/* Clears and binds the targets, either or both of which may be NULL. */
void pass_begin(const gpu *g, const WCHAR *label, const texture *color, const texture *depth);
/* Unbinds targets and textures, so that the next pass may use them the other way. */
void pass_end(const gpu *g);
