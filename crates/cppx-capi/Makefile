# Builds and installs libcppx, cppx.h and cppx.pc, on systems whose shared libraries are ELF.

PREFIX ?= /usr/local
INCLUDEDIR ?= $(PREFIX)/include
LIBDIR ?= $(PREFIX)/lib
CARGO ?= cargo

# Apart from cargo's usual directory, where any other build would replace the libraries with slower ones.
TARGET = ../../target/c-api
BUILT = $(TARGET)/release
# The number never changes: no release takes anything away.
SONAME = libcppx.so.0
VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml ../../Cargo.toml 2>/dev/null | head -n 1)

.PHONY: all install uninstall

# Without the rlib, the libraries are optimised as a whole.
all:
	$(CARGO) rustc --locked --release --lib --crate-type cdylib,staticlib --target-dir $(TARGET) \
	    -- -C link-arg=-Wl,-soname,$(SONAME)

# After `all` this runs no cargo, so that another user can do it.
install: $(BUILT)/libcppx_capi.a
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 include/cppx.h "$(DESTDIR)$(INCLUDEDIR)/cppx.h"
	install -m 644 $(BUILT)/libcppx_capi.a "$(DESTDIR)$(LIBDIR)/libcppx.a"
	install -m 755 $(BUILT)/libcppx_capi.so "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libcppx.so"
	sed -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' cppx.pc.in \
	    > "$(DESTDIR)$(LIBDIR)/pkgconfig/cppx.pc"
	chmod 644 "$(DESTDIR)$(LIBDIR)/pkgconfig/cppx.pc"

$(BUILT)/libcppx_capi.a:
	$(MAKE) all

uninstall:
	rm -f "$(DESTDIR)$(INCLUDEDIR)/cppx.h"
	cd "$(DESTDIR)$(LIBDIR)" && rm -f libcppx.a libcppx.so $(SONAME) pkgconfig/cppx.pc
