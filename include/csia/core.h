#ifndef CSIA_CORE_H
#define CSIA_CORE_H
#endif
