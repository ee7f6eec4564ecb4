/* <stdbool.h>: truth values. C++ and C23 have the keywords built in. */
#ifndef __CPPX_STDBOOL_H
#define __CPPX_STDBOOL_H

#if !defined __cplusplus && !(defined __STDC_VERSION__ && __STDC_VERSION__ > 201710L)
#define bool _Bool
#define false 0
#define true 1
#endif
#define __bool_true_false_are_defined 1

#endif
