//! A real distccd on the loopback address, on a port of its own.

use std::net::{SocketAddr, TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::time::Duration;
use std::{fs, thread};

use cppx_testkit::Scratch;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

/// It runs for as long as this value lives.
pub(super) struct Farm {
    pub(super) address: SocketAddr,
    server: Child,
    folder: Scratch,
}

impl Farm {
    pub(super) fn start() -> Self {
        let folder = Scratch::new(&[]);
        // Started as root, the server goes on as another user.
        fs::set_permissions(folder.root(), fs::Permissions::from_mode(0o777)).unwrap();
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let options =
            "--daemon --no-detach --listen 127.0.0.1 --allow 127.0.0.1 --enable-tcp-insecure --jobs 4 --log-stderr";
        let line = format!("TMPDIR=$PWD exec distccd {options} --port {} 2> log", address.port());
        let farm = Self { address, server: folder.shell(&line).process_group(0).spawn().unwrap(), folder };
        let is_up = |_| TcpStream::connect(address).inspect_err(|_| thread::sleep(Duration::from_millis(50))).is_ok();
        assert!((0..200).any(is_up), "distccd did not start: {}", farm.folder.read("log"));
        farm
    }

    /// The variables that send every job here, with these options of a host. With no fallback, distcc fails unless the
    /// server compiles the file.
    pub(super) fn variables(&self, options: &str) -> String {
        let state = self.folder.root().display();
        format!("DISTCC_DIR={state} DISTCC_HOSTS={}{options} DISTCC_FALLBACK=0 DISTCC_NO_REWRITE_CROSS=1", self.address)
    }
}

impl Drop for Farm {
    fn drop(&mut self) {
        _ = killpg(Pid::from_raw(self.server.id() as i32), Signal::SIGKILL);
        _ = self.server.wait();
    }
}
