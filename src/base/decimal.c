#include "base/decimal.h"

#include <math.h>
#include <stdio.h>

void append_decimal(struct buffer *out, double number, int width, int decimals)
{
    long long scale = llround(pow(10, decimals));
    long long scaled = llround(fmin(fabs(number), 1e12) * (double)scale);
    char text[48];
    snprintf(text, sizeof text, "%s%lld.%0*lld", number < 0 && scaled ? "-" : "", scaled / scale,
             decimals, scaled % scale);
    buffer_printf(out, "%*s", width, text);
}
