/* <stdarg.h>: variable arguments. A C library defines __need___va_list to get the type alone, under a reserved name. */
#ifndef __GNUC_VA_LIST
#define __GNUC_VA_LIST
typedef __builtin_va_list __gnuc_va_list;
#endif

#ifdef __need___va_list
#undef __need___va_list
#elif !defined __CPPX_STDARG_H
#define __CPPX_STDARG_H

#ifndef _VA_LIST_DEFINED
#define _VA_LIST_DEFINED
typedef __gnuc_va_list va_list;
#endif

#define va_start(list, last) __builtin_va_start(list, last)
#define va_arg(list, type) __builtin_va_arg(list, type)
#define va_end(list) __builtin_va_end(list)
#if !defined __STRICT_ANSI__ || __STDC_VERSION__ + 0 >= 199901L || __cplusplus + 0 >= 201103L
#define va_copy(to, from) __builtin_va_copy(to, from)
#endif

#endif
