#ifndef CSIA_SEARCH_H
#define CSIA_SEARCH_H
#endif
