//! Headers as a source asks for them, and what is done about one that is missing.

use std::ffi::{c_char, c_void};

use cppx::{Config, Header, MissingHeader, Source};

use crate::boundary::{Outcome, array, c_string, guard, required, string};
use crate::config::{cppx_config, update};
use crate::status::cppx_status;

/// What an `#include` or `__has_include` names, once any macros in it are replaced.
#[repr(C)]
pub struct cppx_header {
    /// The name, without its delimiters.
    pub name: *const c_char,
    /// The path of the file that asks for it.
    pub includer: *const c_char,
    /// Whether it is written `<name>` and not `"name"`.
    pub is_angled: bool,
}

/// Shows a header to C for the time of `call`.
pub(crate) fn lend_header(header: Header, call: impl FnOnce(&cppx_header)) {
    let name = c_string(header.name());
    let includer = c_string(header.includer());
    call(&cppx_header { name: name.as_ptr(), includer: includer.as_ptr(), is_angled: header.is_angled() });
}

/// What a handler wants done about a missing header. If it is left alone, the header is reported as usual.
pub struct cppx_reply(MissingHeader);

/// Is asked about a missing header. `header` and `reply` last until it returns. It may not use the run.
pub type cppx_missing_header_handler =
    Option<unsafe extern "C" fn(context: *mut c_void, header: *const cppx_header, reply: *mut cppx_reply)>;

struct Context(*mut c_void);

impl Context {
    fn pointer(&self) -> *mut c_void {
        self.0
    }
}

// SAFETY: the header says that a handler is called on the threads of the runs, with its context.
unsafe impl Send for Context {}
// SAFETY: and that several may call it at once.
unsafe impl Sync for Context {}

/// Has `handler` asked about each header that an include wants and the search does not find. To `__has_include`, such
/// a header stays missing.
///
/// It is called on the threads of the runs, perhaps on several at once. `context` is passed on, and must outlast them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_config_set_missing_header_handler(
    config: Option<&mut cppx_config>,
    handler: cppx_missing_header_handler,
    context: *mut c_void,
) -> cppx_status {
    let context = Context(context);
    update(config, required(handler), |config: Config, handler| {
        config.with_missing_header_handler(move |header| {
            let mut reply = cppx_reply(MissingHeader::Report);
            // SAFETY: by the contract, the function goes with its context. The other two outlast the call.
            lend_header(header, |header| unsafe { handler(context.pointer(), header, &mut reply) });
            reply.0
        })
    })
}

fn set(reply: Option<&mut cppx_reply>, choice: impl FnOnce() -> Outcome<MissingHeader>) -> cppx_status {
    guard(|| {
        required(reply)?.0 = choice()?;
        Ok(())
    })
}

/// Has the run go on without the header, and with no diagnostic.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_reply_skip(reply: Option<&mut cppx_reply>) -> cppx_status {
    set(reply, || Ok(MissingHeader::Skip))
}

/// Has the run read the file at `path` in its place. If that is not there either, the header is reported.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_reply_file(reply: Option<&mut cppx_reply>, path: *const c_char) -> cppx_status {
    // SAFETY: by the contract, this is a string.
    set(reply, || Ok(MissingHeader::Supply(Source::file(unsafe { string(path)? }))))
}

/// Has the run read these bytes in its place. They are known by `name`: in a run, the first with each name count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_reply_text(
    reply: Option<&mut cppx_reply>,
    name: *const c_char,
    bytes: *const c_char,
    length: usize,
) -> cppx_status {
    // SAFETY: by the contract, these are a string and `length` bytes.
    set(reply, || Ok(MissingHeader::Supply(unsafe { Source::text(string(name)?, array(bytes.cast::<u8>(), length)?) })))
}
