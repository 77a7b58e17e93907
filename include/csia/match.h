#ifndef CSIA_MATCH_H
#define CSIA_MATCH_H
#endif
