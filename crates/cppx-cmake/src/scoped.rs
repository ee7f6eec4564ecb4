//! The stack on which policies, and likewise the actions for warnings, are kept: cmake_policy, "CMake Policy Stack".

/// Why an entry is on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// `PUSH`, or a `block`. It is the only kind that `POP` removes.
    Pushed,
    /// A file with a scope of its own.
    File,
    /// A call, or a file included with `NO_POLICY_SCOPE`. A change made in it also reaches the entry below.
    Weak,
}

pub(crate) struct Scoped<T> {
    current: (T, Scope),
    outer: Vec<(T, Scope)>,
}

impl<T: Copy> Scoped<T> {
    pub(crate) fn new(initial: T) -> Self {
        Self { current: (initial, Scope::File), outer: Vec::new() }
    }

    #[inline]
    pub(crate) fn get(&self) -> &T {
        &self.current.0
    }

    /// The settings of whatever entered the current call or file.
    pub(crate) fn outer(&self) -> &T {
        let mut entries = std::iter::once(&self.current).chain(self.outer.iter().rev());
        entries.find(|(_, scope)| *scope != Scope::Pushed);
        &entries.next().unwrap_or(&self.current).0
    }

    #[inline]
    pub(crate) fn enter(&mut self, scope: Scope, settings: T) {
        self.outer.push(std::mem::replace(&mut self.current, (settings, scope)));
    }

    /// Enters a scope that starts with the current settings.
    pub(crate) fn push(&mut self, scope: Scope) {
        self.enter(scope, self.current.0);
    }

    /// Whether the top entry is one that `POP` may remove.
    #[inline]
    pub(crate) fn is_pushed(&self) -> bool {
        self.current.1 == Scope::Pushed
    }

    #[inline]
    pub(crate) fn pop(&mut self) {
        if let Some(outer) = self.outer.pop() {
            self.current = outer;
        }
    }

    pub(crate) fn change(&mut self, change: impl Fn(&mut T)) {
        for (settings, scope) in std::iter::once(&mut self.current).chain(self.outer.iter_mut().rev()) {
            change(settings);
            if *scope != Scope::Weak {
                break;
            }
        }
    }

    pub(crate) fn footprint(&self) -> usize {
        size_of_val(&self.outer[..])
    }
}
