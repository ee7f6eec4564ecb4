//! The machines that the built-in toolchain knows.

use std::env::consts;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Processor {
    X86,
    X86_64,
    Arm,
    Aarch64,
    Riscv64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum System {
    Linux,
    Darwin,
    FreeBsd,
    Windows,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub(crate) processor: Processor,
    pub(crate) system: System,
}

impl Target {
    /// Reads a triple such as `aarch64-linux-gnu`. `None` stands for the machine that cppx runs on.
    pub(crate) fn parse(triple: Option<&str>) -> Result<Self, String> {
        let own = format!("{}-{}", consts::ARCH, consts::OS);
        let triple = triple.unwrap_or(&own);
        let processor = match triple.split('-').next().unwrap_or_default() {
            "x86" | "i386" | "i486" | "i586" | "i686" => Processor::X86,
            "x86_64" | "amd64" => Processor::X86_64,
            "arm" | "armv7" | "armv7a" | "armv7l" => Processor::Arm,
            "aarch64" | "arm64" => Processor::Aarch64,
            "riscv64" => Processor::Riscv64,
            _ => return Err(format!("the built-in toolchain does not know '{triple}'; name a compiler with --cc")),
        };
        let systems = [
            ("-linux", System::Linux),
            ("-darwin", System::Darwin),
            ("-macos", System::Darwin),
            ("-freebsd", System::FreeBsd),
            ("-windows", System::Windows),
            ("-mingw", System::Windows),
        ];
        let system = systems.iter().find(|row| triple.contains(row.0)).map_or(System::None, |row| row.1);
        Ok(Self { processor, system })
    }

    pub(crate) fn pointer_bits(self) -> u32 {
        if matches!(self.processor, Processor::X86 | Processor::Arm) { 32 } else { 64 }
    }

    pub(crate) fn long_bits(self) -> u32 {
        if self.system == System::Windows { 32 } else { self.pointer_bits() }
    }

    pub(crate) fn is_x86(self) -> bool {
        matches!(self.processor, Processor::X86 | Processor::X86_64)
    }

    pub(crate) fn char_is_unsigned(self) -> bool {
        !self.is_x86() && !matches!(self.system, System::Darwin | System::Windows)
    }

    /// The directory below `/usr/include` in which Debian keeps this machine's headers.
    pub(crate) fn multiarch(self) -> &'static str {
        match self.processor {
            Processor::X86 => "i386-linux-gnu",
            Processor::X86_64 => "x86_64-linux-gnu",
            Processor::Arm => "arm-linux-gnueabihf",
            Processor::Aarch64 => "aarch64-linux-gnu",
            Processor::Riscv64 => "riscv64-linux-gnu",
        }
    }

    /// The macros that name the machine, as `NAME` or `NAME=BODY`.
    pub(crate) fn macros(self) -> [&'static str; 3] {
        let processor = match self.processor {
            Processor::X86 => "__i386 __i386__",
            Processor::X86_64 => "__amd64 __amd64__ __x86_64 __x86_64__ __MMX__ __SSE__ __SSE2__",
            Processor::Arm => "__arm__ __ARMEL__ __ARM_ARCH=7 __ARM_EABI__ __ARM_PCS_VFP __VFP_FP__",
            Processor::Aarch64 => "__aarch64__ __AARCH64EL__ __ARM_64BIT_STATE __ARM_ARCH=8",
            Processor::Riscv64 => "__riscv __riscv_flen=64 __riscv_float_abi_double __riscv_xlen=64",
        };
        let system = match self.system {
            System::Linux => "__ELF__ __gnu_linux__ __linux __linux__ __unix __unix__",
            System::Darwin => "__APPLE__ __MACH__",
            System::FreeBsd => "__ELF__ __FreeBSD__=14 __unix __unix__",
            System::Windows => "_WIN32 __MINGW32__",
            System::None => "__ELF__",
        };
        let model = match (self.system, self.processor, self.pointer_bits()) {
            (System::Windows, _, 64) => "_WIN64 __MINGW64__",
            (System::Darwin, Processor::Aarch64, _) => "_LP64 __LP64__ __arm64__",
            (_, _, 64) => "_LP64 __LP64__",
            (_, Processor::X86, _) => "_ILP32 __ILP32__",
            _ => "",
        };
        [processor, system, model]
    }

    /// The macros outside the reserved names, which a strict `-std` leaves out.
    pub(crate) fn unreserved_macros(self) -> &'static str {
        match (self.system, self.processor) {
            (System::Linux, Processor::X86) => "i386 linux unix",
            (System::Linux, _) => "linux unix",
            (System::FreeBsd, _) => "unix",
            _ => "",
        }
    }
}
