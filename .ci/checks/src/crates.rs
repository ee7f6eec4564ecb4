//! The order of the crates.

use crate::workspace::{Result, Workspace};

/// Each of these may depend only on those before it.
pub(crate) const LIBRARIES: [&str; 9] = [
    "cppx-token",
    "cppx-host",
    "cppx-macro",
    "cppx-toolchain",
    "cppx-driver",
    "cppx-cmake",
    "cppx-inspect",
    "cppx-build",
    "cppx",
];

pub(crate) fn check(workspace: &Workspace) -> Result<Vec<String>> {
    let mut errors = Vec::new();
    for package in &workspace.packages {
        let Some(allowed) = allowed_dependencies(&package.name) else {
            errors.push(format!("{} has no place in {}", package.name, file!()));
            continue;
        };
        for dependency in package.dependencies.iter().filter(|dependency| dependency.path.is_some()) {
            let is_for_tests = dependency.name == "cppx-testkit" && dependency.kind.as_deref() == Some("dev");
            if !is_for_tests && !allowed.contains(&dependency.name.as_str()) {
                errors.push(format!("{} may not depend on {}", package.name, dependency.name));
            }
        }
    }
    Ok(errors)
}

/// `None` for a crate that is not known here.
fn allowed_dependencies(package: &str) -> Option<&'static [&'static str]> {
    match package {
        // The CMake engine knows nothing of C.
        "cppx-cmake" => Some(&["cppx-token", "cppx-host"]),
        // The C API is a client of the stable API, like any other.
        "cppx-capi" => Some(&["cppx"]),
        "cppx-cli" | "cppx-fuzz" => Some(&LIBRARIES),
        "cppx-testkit" => Some(&["cppx-testkit-macros"]),
        "cppx-testkit-macros" | "cppx-checks" => Some(&[]),
        _ => LIBRARIES.iter().position(|&library| library == package).map(|index| &LIBRARIES[..index]),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn errors(package: &str, dependency: &str, kind: Option<&str>) -> Vec<String> {
        let dependencies = json!([{"name": dependency, "kind": kind, "path": "."}]);
        let packages = json!([{"name": package, "dependencies": dependencies, "targets": []}]);
        let workspace = json!({"packages": packages, "workspace_root": ".", "target_directory": "."});
        check(&serde_json::from_value(workspace).unwrap()).unwrap()
    }

    #[test]
    fn an_arrow_that_points_up_is_an_error() {
        assert!(errors("cppx-driver", "cppx-macro", None).is_empty());
        assert_eq!(errors("cppx-macro", "cppx-driver", Some("dev")), ["cppx-macro may not depend on cppx-driver"]);
        assert_eq!(errors("cppx-cmake", "cppx-macro", None).len(), 1);
        assert_eq!(errors("cppx-new", "cppx", None).len(), 1);
    }

    #[test]
    fn the_testkit_is_only_for_tests() {
        assert!(errors("cppx-token", "cppx-testkit", Some("dev")).is_empty());
        assert_eq!(errors("cppx-cli", "cppx-testkit", None).len(), 1);
    }
}
