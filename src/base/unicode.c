#include "base/unicode.h"

static bool is_character(uint32_t point)
{
    return point <= 0x10ffff && (point < 0xd800 || point > 0xdfff);
}

void append_code_point(struct buffer *out, uint32_t point)
{
    static const unsigned char leads[] = {0, 0, 0xc0, 0xe0, 0xf0};
    if (!is_character(point))
        point = REPLACEMENT_CHARACTER;
    size_t length = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
    unsigned char bytes[4];
    for (size_t i = length - 1; i > 0; i--, point >>= 6)
        bytes[i] = (unsigned char)(0x80 | (point & 0x3f));
    bytes[0] = (unsigned char)(leads[length] | point);
    buffer_append(out, bytes, length);
}

size_t decode_character(const char *text, size_t available, uint32_t *decoded)
{
    static const uint32_t lowest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *decoded = bytes[0] < 0x80 ? bytes[0] : REPLACEMENT_CHARACTER;
    size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8 || length > available)
        return 1;
    uint32_t point = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 1;
        point = point << 6 | (bytes[i] & 0x3fU);
    }
    if (point < lowest[length] || !is_character(point))
        return 1;
    *decoded = point;
    return length;
}

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t from_0x80[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    if (byte < 0x80)
        return REPLACEMENT_CHARACTER;
    return byte < 0xa0 ? from_0x80[byte - 0x80] : byte;
}

bool append_as_utf8(struct buffer *out, const char *text, size_t length)
{
    const unsigned char *bytes = (const unsigned char *)text;
    size_t start = 0;
    bool valid = true;
    for (size_t i = 0; i < length;) {
        uint32_t point;
        size_t step = decode_character(text + i, length - i, &point);
        if (step > 1 || (point && point < 0x80)) {
            i += step;
            continue;
        }
        buffer_append(out, bytes + start, i - start);
        append_code_point(out, from_windows_1252(bytes[i]));
        valid &= !bytes[i];
        start = ++i;
    }
    buffer_append(out, bytes + start, length - start);
    return valid;
}
