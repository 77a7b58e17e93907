/* The search of the shortest-path method (Al-Saidi, Rajab and Abdul-Rahman), made exact. Mapping a
 * vertex narrows the candidates of every other by a row of the table, so each pair of a complete
 * mapping has been verified. The vertex with the fewest candidates goes next. */
#include "match/path_table.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* The steps that are unmapped when `count` of them are left. */
struct level {
    uint32_t *steps;   /* in falling order of degree, but for the one being mapped, which is last */
    uint64_t *domains; /* a row for each */
    size_t word;       /* the first word of the last row that may still have a candidate */
};

struct path_search {
    struct match_search *search;
    struct path_table table;
    struct level *levels; /* by count */
};

/* Moves the step at `index` to the end of the level. */
ALWAYS_INLINE void choose(struct level *level, uint32_t count, uint32_t index, size_t words)
{
    for (; index + 1 < count; index++) {
        uint32_t step = level->steps[index];
        level->steps[index] = level->steps[index + 1];
        level->steps[index + 1] = step;
        uint64_t *row = level->domains + index * words;
        for (size_t word = 0; word < words; word++) {
            uint64_t bits = row[word];
            row[word] = row[words + word];
            row[words + word] = bits;
        }
    }
    level->word = 0;
}

ALWAYS_INLINE uint32_t take_candidate(struct level *level, uint32_t count, size_t words)
{
    uint64_t *row = level->domains + (count - 1) * words;
    for (; level->word < words; level->word++) {
        uint64_t bits = row[level->word];
        if (bits) {
            row[level->word] = bits & (bits - 1);
            return lowest_member(level->word, bits);
        }
    }
    return GRAPH_NONE;
}

ALWAYS_INLINE const uint64_t *allowed_row(const struct path_search *d, uint32_t from, uint32_t to,
                                          uint32_t v, size_t words)
{
    return d->table.rows + d->table.matrix_of[(size_t)from * d->search->plan->size + to] +
           v * words;
}

/* Fills the level below with what v leaves. False when a step has no candidate left. */
ALWAYS_INLINE bool narrow(const struct path_search *d, uint32_t count, uint32_t v, size_t words)
{
    struct level *level = &d->levels[count], *next = level - 1;
    assert(count >= 2 && count <= d->search->plan->size);
    uint32_t mapped = level->steps[count - 1], fewest = UINT32_MAX, best = 0;
    for (uint32_t i = 0; i < count - 1; i++) {
        const uint64_t *restrict allowed = allowed_row(d, mapped, level->steps[i], v, words);
        const uint64_t *restrict before = level->domains + i * words;
        uint64_t *restrict after = next->domains + i * words;
        uint32_t size = 0;
        for (size_t word = 0; word < words; word++)
            size += (uint32_t)__builtin_popcountll(after[word] = before[word] & allowed[word]);
        if (!size)
            return false;
        next->steps[i] = level->steps[i];
        best = size < fewest ? i : best;
        fewest = size < fewest ? size : fewest;
    }
    choose(next, count - 1, best, words);
    return true;
}

/* Counts the ways to map the last two steps, without going through those of the last. */
ALWAYS_INLINE bool count_last_two(const struct path_search *d, size_t words)
{
    struct match_search *s = d->search;
    const struct level *level = &d->levels[2];
    const uint64_t *last = level->domains, *candidates = last + words;
    const uint64_t *matrix = allowed_row(d, level->steps[1], level->steps[0], 0, words);
    uint64_t found = 0, nodes = 0, nodes_left = s->node_limit - s->nodes;
    for (size_t at = 0; at < words; at++) {
        uint64_t bits = candidates[at];
        for (; bits && nodes < nodes_left; bits &= bits - 1, nodes++) {
            const uint64_t *allowed = matrix + lowest_member(at, bits) * words;
            for (size_t word = 0; word < words; word++)
                found += (uint64_t)__builtin_popcountll(last[word] & allowed[word]);
        }
        s->spent |= bits != 0;
    }
    s->nodes += nodes;
    s->found += found;
    return s->found < s->wanted && !s->spent && search_spend(s, nodes);
}

ALWAYS_INLINE void backtrack(const struct path_search *d, size_t words)
{
    struct match_search *s = d->search;
    const struct match_plan *plan = s->plan;
    /* `count` steps are unmapped. Backing out of the first level ends the search. */
    for (uint32_t count = plan->size; count <= plan->size;) {
        struct level *level = &d->levels[count];
        const struct step *step = &plan->steps[level->steps[count - 1]];
        uint32_t v = s->matcher->mapping[step->vertex] = take_candidate(level, count, words);
        if (v == GRAPH_NONE) {
            count++;
            continue;
        }
        if (!search_take_node(s) || !search_spend(s, count))
            return;
        if (!is_accepted(s, step))
            continue;
        if (count == 1) {
            if (!search_report(s))
                return;
        } else if (narrow(d, count, v, words)) {
            if (count != 3 || !s->count_only || s->request->accept)
                count--;
            else if (!count_last_two(d, words))
                return;
        }
    }
}

ALWAYS_INLINE void backtrack_any_width(const struct path_search *d)
{
    if (d->search->row_words == 1)
        backtrack(d, 1);
    else if (d->search->row_words == 2)
        backtrack(d, 2);
    else
        backtrack(d, d->search->row_words);
}

#if defined(__x86_64__) && !defined(__POPCNT__)
__attribute__((target("popcnt"))) static void backtrack_with_popcnt(const struct path_search *d)
{
    backtrack_any_width(d);
}
#endif

static void backtrack_on_this_processor(const struct path_search *d)
{
#if defined(__x86_64__) && !defined(__POPCNT__)
    if (__builtin_cpu_supports("popcnt")) {
        backtrack_with_popcnt(d);
        return;
    }
#endif
    backtrack_any_width(d);
}

/* Starts from the domains of RI-Ds, and with a vertex that has the fewest candidates. */
static void open_first_level(const struct match_search *s, struct level *level)
{
    const struct step *steps = s->plan->steps;
    uint32_t size = s->plan->size, fewest = UINT32_MAX, best = 0;
    for (uint32_t depth = 0; depth < size; depth++) {
        uint32_t at = depth, degree = steps[depth].out_degree + steps[depth].in_degree;
        for (; at; at--) {
            const struct step *before = &steps[level->steps[at - 1]];
            if (before->out_degree + before->in_degree >= degree)
                break;
            level->steps[at] = level->steps[at - 1];
        }
        level->steps[at] = depth;
    }
    for (uint32_t i = 0; i < size; i++) {
        uint64_t *row = level->domains + i * s->row_words;
        memcpy(row, s->domains + level->steps[i] * s->row_words, s->row_words * sizeof *row);
        uint32_t count = 0;
        for (size_t word = 0; word < s->row_words; word++)
            count += (uint32_t)__builtin_popcountll(row[word]);
        best = count < fewest ? i : best;
        fewest = count < fewest ? count : fewest;
    }
    choose(level, size, best, s->row_words);
}

static void search_with_table(struct path_search *d)
{
    struct match_search *s = d->search;
    size_t size = s->plan->size, entries = size * (size + 1) / 2;
    uint32_t *steps = calloc(entries, sizeof *steps);
    uint64_t *domains = calloc(entries * s->row_words, sizeof *domains);
    d->levels = calloc(size + 1, sizeof *d->levels);
    if (steps && domains && d->levels) {
        for (size_t count = 0, at = 0; count <= size; at += count++)
            d->levels[count] = (struct level){steps + at, domains + at * s->row_words, 0};
        open_first_level(s, &d->levels[size]);
        memset(s->matcher->mapping, 0xff, size * sizeof *s->matcher->mapping);
        backtrack_on_this_processor(d);
    } else {
        s->status = CSIA_ERR_MEMORY;
    }
    free(steps);
    free(domains);
    free(d->levels);
}

void search_paths(struct match_search *search)
{
    struct path_search d = {.search = search};
    /* The table sees pairs only, and would be slow to find that there are too few vertices. */
    if (!search_has_enough_vertices(search, 0))
        return;
    if (path_table_fill(&d.table, search))
        search_with_table(&d);
    else if (!search_ended(search))
        search_ri(search);
    path_table_free(&d.table);
}
