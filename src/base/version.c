#include <csia/base.h>

const char *csia_version(void)
{
    return CSIA_VERSION_TEXT;
}
