#include "formats/compression.h"

#include <bzlib.h>
#include <lzma.h>
#include <stdlib.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

/* A header states how much memory its stream needs: up to 2 GiB, from `zstd --long=31`. */
#define WINDOW_BITS (sizeof(size_t) > 4 ? 31 : 30)

static bool gzip_starts(struct span bytes)
{
    return span_starts(bytes, "\x1f\x8b");
}

static void *gzip_begin(void)
{
    z_stream *stream = calloc(1, sizeof *stream);
    if (stream && inflateInit2(stream, MAX_WBITS + 16) == Z_OK)
        return stream;
    free(stream);
    return NULL;
}

static csia_status gzip_step(void *state, struct flow *flow)
{
    z_stream *stream = state;
    stream->next_in = flow->in;
    stream->avail_in = flow->in_size;
    stream->next_out = flow->out;
    stream->avail_out = flow->out_size;
    int outcome = inflate(stream, Z_NO_FLUSH);
    flow->in_size = stream->avail_in;
    flow->out_size = stream->avail_out;
    flow->fault = stream->msg;
    if (outcome == Z_OK || outcome == Z_BUF_ERROR)
        return CSIA_OK;
    if (outcome == Z_STREAM_END)
        return CSIA_END;
    return outcome == Z_MEM_ERROR ? CSIA_ERR_MEMORY : CSIA_ERR_FORMAT;
}

static void gzip_end(void *state)
{
    inflateEnd(state);
    free(state);
}

/* Text may start with "BZh", so the mark of the first block, or of the end, is wanted too. */
static bool bzip2_starts(struct span bytes)
{
    struct span mark = span_from(bytes, 4);
    return span_starts(bytes, "BZh") &&
           (span_starts(mark, "1AY&SY") || span_starts(mark, "\x17rE8P\x90"));
}

static void *bzip2_begin(void)
{
    bz_stream *stream = calloc(1, sizeof *stream);
    if (stream && BZ2_bzDecompressInit(stream, 0, 0) == BZ_OK)
        return stream;
    free(stream);
    return NULL;
}

static csia_status bzip2_step(void *state, struct flow *flow)
{
    bz_stream *stream = state;
    stream->next_in = (char *)flow->in;
    stream->avail_in = flow->in_size;
    stream->next_out = (char *)flow->out;
    stream->avail_out = flow->out_size;
    int outcome = BZ2_bzDecompress(stream);
    flow->in_size = stream->avail_in;
    flow->out_size = stream->avail_out;
    if (outcome == BZ_OK || outcome == BZ_STREAM_END)
        return outcome == BZ_OK ? CSIA_OK : CSIA_END;
    return outcome == BZ_MEM_ERROR ? CSIA_ERR_MEMORY : CSIA_ERR_FORMAT;
}

static void bzip2_end(void *state)
{
    BZ2_bzDecompressEnd(state);
    free(state);
}

static bool xz_starts(struct span bytes)
{
    return span_starts(bytes, "\xfd\x37zXZ");
}

static void *xz_begin(void)
{
    lzma_stream *stream = calloc(1, sizeof *stream);
    if (stream && lzma_stream_decoder(stream, UINT64_C(1) << WINDOW_BITS, 0) == LZMA_OK)
        return stream;
    free(stream);
    return NULL;
}

static csia_status xz_step(void *state, struct flow *flow)
{
    lzma_stream *stream = state;
    stream->next_in = flow->in;
    stream->avail_in = flow->in_size;
    stream->next_out = flow->out;
    stream->avail_out = flow->out_size;
    lzma_ret outcome = lzma_code(stream, LZMA_RUN);
    flow->in_size = (unsigned)stream->avail_in;
    flow->out_size = (unsigned)stream->avail_out;
    if (outcome == LZMA_OK || outcome == LZMA_BUF_ERROR)
        return CSIA_OK;
    if (outcome == LZMA_STREAM_END)
        return CSIA_END;
    return outcome == LZMA_MEM_ERROR ? CSIA_ERR_MEMORY : CSIA_ERR_FORMAT;
}

static void xz_end(void *state)
{
    lzma_end(state);
    free(state);
}

/* pzstd starts with a skippable frame. */
static bool zstd_starts(struct span bytes)
{
    return span_starts(bytes, "\x28\xb5\x2f\xfd") ||
           (span_starts(span_from(bytes, 1), "\x2a\x4d\x18") && (bytes.text[0] & 0xf0) == 0x50);
}

static void *zstd_begin(void)
{
    ZSTD_DCtx *context = ZSTD_createDCtx();
    if (context)
        ZSTD_DCtx_setParameter(context, ZSTD_d_windowLogMax, WINDOW_BITS);
    return context;
}

static csia_status zstd_step(void *state, struct flow *flow)
{
    ZSTD_inBuffer in = {flow->in, flow->in_size, 0};
    ZSTD_outBuffer out = {flow->out, flow->out_size, 0};
    size_t outcome = ZSTD_decompressStream(state, &out, &in);
    flow->in_size -= (unsigned)in.pos;
    flow->out_size -= (unsigned)out.pos;
    if (!ZSTD_isError(outcome))
        return outcome ? CSIA_OK : CSIA_END;
    flow->fault = ZSTD_getErrorName(outcome);
    return ZSTD_getErrorCode(outcome) == ZSTD_error_memory_allocation ? CSIA_ERR_MEMORY
                                                                      : CSIA_ERR_FORMAT;
}

static void zstd_end(void *state)
{
    ZSTD_freeDCtx(state);
}

static const struct compression kinds[] = {
    {"gzip", "gz", gzip_starts, gzip_begin, gzip_step, gzip_end},
    {"bzip2", "bz2", bzip2_starts, bzip2_begin, bzip2_step, bzip2_end},
    {"xz", "xz", xz_starts, xz_begin, xz_step, xz_end},
    {"zstd", "zst", zstd_starts, zstd_begin, zstd_step, zstd_end}};

const struct compression *compression_of(const unsigned char *bytes, size_t size)
{
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (kinds[i].starts((struct span){(const char *)bytes, size}))
            return &kinds[i];
    return NULL;
}

/* Takes the suffix and its dot off the name. */
static struct span take_suffix(struct span *name)
{
    const char *dot = memrchr(name->text, '.', name->length);
    struct span whole = *name;
    name->length = dot ? (size_t)(dot - name->text) : name->length;
    return span_from(whole, name->length + 1);
}

struct span path_suffix(const char *path)
{
    const char *slash = strrchr(path, '/');
    struct span name = span_of(slash ? slash + 1 : path), suffix = take_suffix(&name);
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (span_is(suffix, kinds[i].suffix))
            return take_suffix(&name);
    return suffix;
}
