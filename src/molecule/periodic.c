#include "molecule/periodic.h"

static const unsigned short mass_numbers[ELEMENT_COUNT] = {
    0,   1,   4,   7,   9,   11,  12,  14,  16,  19,  20,  23,  24,  27,  28,  31,  32,
    35,  40,  39,  40,  45,  48,  51,  52,  55,  56,  59,  59,  64,  65,  70,  73,  75,
    79,  80,  84,  85,  88,  89,  91,  93,  96,  98,  101, 103, 106, 108, 112, 115, 119,
    122, 128, 127, 131, 133, 137, 139, 140, 141, 144, 145, 150, 152, 157, 159, 163, 165,
    167, 169, 173, 175, 178, 181, 184, 186, 190, 192, 195, 197, 201, 204, 207, 209, 209,
    210, 222, 223, 226, 227, 232, 231, 238, 237, 244, 243, 247, 247, 251, 252, 257, 258,
    259, 262, 267, 268, 269, 270, 269, 278, 281, 281, 285, 284, 289, 288, 293, 292, 294};

/* Outer electrons of the non-metals and metalloids; 0 for the metals. */
static const unsigned char outer_electrons[ELEMENT_COUNT] = {
    [1] = 1,  [2] = 8,  [5] = 3,  [6] = 4,  [7] = 5,  [8] = 6,  [9] = 7,  [10] = 8,
    [14] = 4, [15] = 5, [16] = 6, [17] = 7, [18] = 8, [32] = 4, [33] = 5, [34] = 6,
    [35] = 7, [36] = 8, [51] = 5, [52] = 6, [53] = 7, [54] = 8, [85] = 7, [86] = 8};

int element_mass_number(unsigned element)
{
    return element < ELEMENT_COUNT ? mass_numbers[element] : 0;
}

bool element_is_halogen(unsigned element)
{
    return element < ELEMENT_COUNT && outer_electrons[element] == 7;
}

bool element_is_metal(unsigned element)
{
    return element >= 1 && element < ELEMENT_COUNT && !outer_electrons[element];
}

int element_ion_charge(unsigned element)
{
    static const unsigned char charges[ELEMENT_COUNT] = {
        [3] = 1,  [11] = 1, [19] = 1, [37] = 1, [55] = 1, [4] = 2, [12] = 2,
        [20] = 2, [38] = 2, [56] = 2, [30] = 2, [48] = 2, [13] = 3};
    return element < ELEMENT_COUNT ? charges[element] : 0;
}

int element_valence(unsigned element, int charge, int bonds)
{
    if (element >= ELEMENT_COUNT || !outer_electrons[element])
        return -1;
    /* An ion bonds like the neutral atom that has as many electrons. */
    int electrons = outer_electrons[element] - charge;
    if (electrons < 0 || electrons > 8)
        return -1;
    int lowest = electrons <= 4 ? electrons : 8 - electrons;
    if (element == HYDROGEN)
        lowest = electrons == 1;
    if (charge > 2 && !bonds)
        return 0; /* a bare ion, such as Sb3+ */
    bool expands = element > 10 ? electrons < 8 || outer_electrons[element] == 8
                                : element == NITROGEN && charge == 0;
    int highest = expands ? electrons : lowest;
    int valence = bonds <= lowest ? lowest : bonds + (bonds - lowest) % 2;
    return valence <= highest ? valence : -1;
}
