//! The directives of OpenMP and OpenACC that gcc knows. It replaces macros in no others.

use crate::Edition;

/// By the version that added them, the first words of the directives that only `-fopenmp` turns on.
const OPENMP: &[(u32, &str)] = &[
    (0, "allocate atomic barrier cancel cancellation critical depobj end flush requires section sections single"),
    (0, "task taskgroup taskwait taskyield threadprivate"),
    (12, "error nothing scope"),
    (13, "assumes begin"),
    (15, "dispatch interop metadirective"),
    (16, "groupprivate"),
];

/// Those that `-fopenmp-simd` turns on as well.
const OPENMP_SIMD: &[(u32, &str)] = &[
    (0, "declare distribute for loop master ordered parallel scan simd target taskloop teams"),
    (12, "masked"),
    (13, "assume"),
    (15, "tile unroll"),
];

const OPENACC: &[(u32, &str)] =
    &[(0, "atomic cache data declare enter exit host_data kernels loop parallel routine serial update wait")];

impl Edition {
    /// Whether gcc knows a pragma that starts with these two words, such as `omp` and `parallel`, under its flags.
    pub fn knows_directive(self, namespace: &[u8], name: &[u8]) -> bool {
        let is_in = |table: &[(u32, &str)]| {
            let mut known = table.iter().filter(|(since, _)| self.compiler_version >= *since);
            known.any(|(_, names)| names.split(' ').any(|known| known.as_bytes() == name))
        };
        match namespace {
            b"omp" => self.openmp && is_in(OPENMP) || (self.openmp || self.openmp_simd) && is_in(OPENMP_SIMD),
            b"acc" => self.openacc && is_in(OPENACC),
            _ => false,
        }
    }
}
