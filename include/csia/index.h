#ifndef CSIA_INDEX_H
#define CSIA_INDEX_H
#endif
