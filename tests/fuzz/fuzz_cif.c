/* Chemical-component CIF. */
#include "fuzz/read_all.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return read_all(data, size, INPUT_CIF);
}
