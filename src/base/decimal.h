/* Writing numbers with a decimal point, whatever the locale. */
#ifndef BASE_DECIMAL_H
#define BASE_DECIMAL_H

#include "base/buffer.h"

/* Like "%*.*f", for numbers below 10^12 and one to six decimals. */
void append_decimal(struct buffer *out, double number, int width, int decimals);

#endif
