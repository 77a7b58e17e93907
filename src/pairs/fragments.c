#include "pairs/fragments.h"

#include "base/buffer.h"
#include "base/digest.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_ITEMS = 512, MOST_NEIGHBOURS = 10, MOST_STEPS = 200000, MOST_KEYS = 8192 };

struct item {
    uint32_t label, degree;
    uint16_t neighbour[MOST_NEIGHBOURS];
    uint32_t link[MOST_NEIGHBOURS]; /* an odd hash of what joins the two items */
};

/* Two chosen items that touch, by their places in `chosen`. */
struct contact {
    uint32_t a, b, link;
};

struct fragment_finder {
    struct item items[MOST_ITEMS];
    unsigned item_count, size, steps;
    struct fragment_list *list;

    uint16_t chosen[FRAGMENT_MOST_ITEMS];
    uint8_t place[MOST_ITEMS]; /* in `chosen`, plus 1; 0 for an item not chosen */
    struct contact contacts[FRAGMENT_MOST_ITEMS * MOST_NEIGHBOURS];
    /* The items next to chosen ones, in the order they were reached. */
    uint16_t frontier[MOST_ITEMS];
    bool reached[MOST_ITEMS];

    uint16_t slot[2 * MOST_KEYS]; /* a hash table of places in the list, plus 1 */
};

struct fragment_finder *fragment_finder_new(void)
{
    return calloc(1, sizeof(struct fragment_finder));
}

static bool link_items(struct item *item, unsigned other, uint32_t label)
{
    if (item->degree == MOST_NEIGHBOURS)
        return false;
    item->neighbour[item->degree] = (uint16_t)other;
    item->link[item->degree++] = (uint32_t)digest_word(1, label) | 1;
    return true;
}

static bool list_vertices(struct fragment_finder *finder, const csia_graph *graph)
{
    for (uint32_t v = 0; v < graph->vertex_count; v++) {
        finder->items[v] = (struct item){.label = (uint32_t)digest_word(0, graph->label[v])};
        for (uint32_t arc = graph->out.first[v]; arc < graph->out.first[v + 1]; arc++)
            if (!link_items(&finder->items[v], graph->out.vertex[arc], graph->out.label[arc]))
                return false;
    }
    return true;
}

/* The line graph: two edges touch at a vertex, whose label marks the contact. */
static bool list_edges(struct fragment_finder *finder, const csia_graph *graph)
{
    const struct adjacency *arcs = &graph->out;
    uint16_t edge_of[2 * MOST_ITEMS], edges = 0;
    for (uint32_t v = 0; v < graph->vertex_count; v++) {
        for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++) {
            uint32_t u = arcs->vertex[arc];
            if (u > v) {
                uint64_t ends = digest_word(0, graph->label[u]) + digest_word(0, graph->label[v]);
                finder->items[edges] =
                    (struct item){.label = (uint32_t)digest_word(ends, arcs->label[arc])};
                edge_of[arc] = edge_of[graph_find_arc(arcs, u, v)] = edges++;
            }
            for (uint32_t other = arcs->first[v]; other < arc; other++)
                if (!link_items(&finder->items[edge_of[arc]], edge_of[other], graph->label[v]) ||
                    !link_items(&finder->items[edge_of[other]], edge_of[arc], graph->label[v]))
                    return false;
        }
    }
    return true;
}

static uint32_t scramble(uint32_t x)
{
    x = (x ^ x >> 15) * 0x85ebca6bU;
    return x ^ x >> 13;
}

/* Colour refinement: each round folds the neighbours' colours into an item's own. */
static uint32_t fragment_key(const struct fragment_finder *finder, unsigned contacts)
{
    enum { ROUNDS = 3 };
    uint32_t colour[FRAGMENT_MOST_ITEMS] = {0}, key = 0;
    for (unsigned i = 0; i < finder->size; i++)
        colour[i] = finder->items[finder->chosen[i]].label;
    for (int round = 0; round < ROUNDS; round++) {
        uint32_t next[FRAGMENT_MOST_ITEMS];
        memcpy(next, colour, sizeof next);
        for (const struct contact *c = finder->contacts; c < finder->contacts + contacts; c++) {
            next[c->a] += colour[c->b] * c->link;
            next[c->b] += colour[c->a] * c->link;
        }
        for (unsigned i = 0; i < FRAGMENT_MOST_ITEMS; i++)
            colour[i] = scramble(next[i]);
    }
    for (unsigned i = 0; i < FRAGMENT_MOST_ITEMS; i++)
        key += colour[i];
    return key;
}

static bool record(struct fragment_finder *finder, uint32_t key, uint64_t cover)
{
    struct fragment_list *list = finder->list;
    size_t at = key % (2 * MOST_KEYS);
    while (finder->slot[at] && list->fragments[finder->slot[at] - 1].key != key)
        at = (at + 1) % (2 * (size_t)MOST_KEYS);
    if (!finder->slot[at]) {
        if (list->count == MOST_KEYS)
            return false;
        list->fragments[list->count++] = (struct fragment){.key = key};
        finder->slot[at] = (uint16_t)list->count;
    }
    list->fragments[finder->slot[at] - 1].cover |= cover;
    return true;
}

/* Tries each of frontier[from .. end - 1] as the next item, and then never again below this call,
 * so that every connected set comes once (Wernicke's ESU). False at a limit. */
static bool extend(struct fragment_finder *finder, unsigned depth, unsigned from, unsigned end,
                   unsigned contacts, uint64_t cover)
{
    bool within_limits = true;
    for (unsigned next = from; next < end && within_limits; next++) {
        uint16_t id = finder->frontier[next];
        const struct item *item = &finder->items[id];
        unsigned new_end = end, new_contacts = contacts;
        for (unsigned i = 0; i < item->degree; i++) {
            uint16_t other = item->neighbour[i];
            if (finder->place[other]) {
                finder->contacts[new_contacts++] =
                    (struct contact){depth, finder->place[other] - 1U, item->link[i]};
            } else if (!finder->reached[other]) {
                finder->reached[other] = true;
                finder->frontier[new_end++] = other;
            }
        }
        finder->chosen[depth] = id;
        finder->place[id] = (uint8_t)(depth + 1);
        uint64_t new_cover = cover | (uint64_t)1 << (id >> finder->list->shift);
        within_limits =
            ++finder->steps < MOST_STEPS &&
            (depth + 1 == finder->size
                 ? record(finder, fragment_key(finder, new_contacts), new_cover)
                 : extend(finder, depth + 1, next + 1, new_end, new_contacts, new_cover));
        finder->place[id] = 0;
        while (new_end > end)
            finder->reached[finder->frontier[--new_end]] = false;
    }
    return within_limits;
}

static bool list_fragments(struct fragment_finder *finder)
{
    struct fragment_list *list = finder->list;
    while (finder->item_count > 64U << list->shift)
        list->shift++;
    memset(finder->reached, 0, sizeof finder->reached);
    memset(finder->slot, 0, sizeof finder->slot);
    for (unsigned root = 0; root < finder->item_count; root++) {
        const struct item *item = &finder->items[root];
        for (unsigned i = 0; i < item->degree; i++)
            list->touching[root >> list->shift] |= (uint64_t)1
                                                   << (item->neighbour[i] >> list->shift);
        finder->frontier[0] = (uint16_t)root;
        finder->reached[root] = true;
        if (!extend(finder, 0, 0, 1, 0, 0))
            return false;
    }
    return true;
}

bool fragments_find(struct fragment_finder *finder, const csia_graph *graph, bool of_edges,
                    unsigned size, struct fragment_list *list)
{
    *list = (struct fragment_list){.fragments = list->fragments, .capacity = list->capacity};
    if (!array_reserve(&list->fragments, &list->capacity, MOST_KEYS, sizeof *list->fragments))
        return false;
    finder->item_count = of_edges ? graph->edge_count : graph->vertex_count;
    finder->size = size;
    finder->steps = 0;
    finder->list = list;
    list->complete = finder->item_count <= MOST_ITEMS &&
                     (of_edges ? list_edges(finder, graph) : list_vertices(finder, graph)) &&
                     list_fragments(finder);
    if (!list->complete)
        list->count = 0;
    return true;
}
