/* Finds the tags of XML text: enough to split a document into records, even a damaged one, and to
 * read numbers and keywords from attributes. Entities are not expanded. */
#ifndef FORMATS_XML_H
#define FORMATS_XML_H

#include "base/span.h"

struct xml_tag {
    const char *start;        /* its "<" */
    struct span prefix, name; /* "cml" and "atom" of <cml:atom> */
    struct span attributes;
    bool opens, closes; /* both for <empty/> */
};

/* Takes text off `rest` up to the end of the next tag. False when no whole tag is left. */
bool xml_next(struct span *rest, struct xml_tag *tag);

/* The value, which is empty when the attribute is absent. */
struct span xml_attribute(const struct xml_tag *tag, const char *name);

#endif
