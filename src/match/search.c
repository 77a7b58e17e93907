#include "match/search.h"

#include "base/buffer.h"

bool search_reserve(struct match_search *search, void *array, size_t *capacity, size_t count,
                    size_t size)
{
    if (count <= *capacity || array_reserve(array, capacity, count, size))
        return true;
    search->status = CSIA_ERR_MEMORY;
    return false;
}

bool search_poll_budget(struct match_search *search)
{
    const struct budget *budget = &search->request->budget;
    search->work_left = WORK_BETWEEN_CHECKS;
    if (cancel_requested(budget->cancel))
        search->status = CSIA_ERR_CANCELLED;
    /* The clock starts at the first look, so that a short search never reads it. */
    if (budget->seconds > 0 && search->deadline == 0)
        search->deadline = clock_now() + budget->seconds;
    else if (budget->seconds > 0 && clock_now() > search->deadline)
        search->spent = true;
    return !search_ended(search);
}

bool search_report(struct match_search *search)
{
    const struct match_request *request = search->request;
    struct matcher *matcher = search->matcher;

    if (request->extent == MATCH_UNIQUE) {
        bool added;
        search->status =
            vertex_sets_add(&matcher->seen, matcher->mapping, search->plan->size, &added);
        if (search->status != CSIA_OK || !added)
            return search->status == CSIA_OK;
    }
    search->found++;
    if (request->visit && !request->visit(request->context, matcher->mapping))
        return false;
    return search->found < search->wanted;
}
