/* Decompression, decoding, the detection of formats, and above all SD, MOL2 and PDB records. */
#include "fuzz/read_all.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return read_all(data, size, INPUT_DETECT);
}
