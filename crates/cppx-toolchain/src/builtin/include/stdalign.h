/* <stdalign.h>: alignment. C++ and C23 have the keywords built in. */
#ifndef __CPPX_STDALIGN_H
#define __CPPX_STDALIGN_H

#if !defined __cplusplus && !(defined __STDC_VERSION__ && __STDC_VERSION__ > 201710L)
#define alignas _Alignas
#define alignof _Alignof
#endif
#define __alignas_is_defined 1
#define __alignof_is_defined 1

#endif
