/* <stdnoreturn.h>: functions that do not return. */
#ifndef __CPPX_STDNORETURN_H
#define __CPPX_STDNORETURN_H

#ifndef __cplusplus
#define noreturn _Noreturn
#endif

#endif
