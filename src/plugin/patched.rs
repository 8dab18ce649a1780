//! Finds out whether the framework has the repairs in `patches`, and warns a build that lacks them.

/// Counts only if the framework has no constant of this name, which `patches/patched.patch` gives it.
#[deprecated = "this build has the framework without Sliver's repairs, and its plugins can crash a \
                host. For use, build with `cargo xtask install`, `install --apps` or `bundle`"]
#[allow(dead_code)]
const HAS_SLIVER_PATCHES: bool = false;

#[cfg_attr(clippy, allow(deprecated, reason = "lints do not need the repairs"))]
pub const IS_PATCHED: bool = {
    #[allow(unused_imports)]
    use nice_plug::*;
    HAS_SLIVER_PATCHES
};

/// Counts only if the framework has no method of this name, which `patches/lists.patch` gives it.
#[allow(dead_code)]
pub trait MakeList: Sized {
    fn make_list(self) -> Self {
        self
    }
}

impl MakeList for nice_plug::prelude::IntParam {}

/// Counts only if the framework has no methods of these names, which `patches/points.patch` gives it.
/// Without them, every change of a parameter is taken at the start of its block.
#[allow(dead_code)]
pub trait NoPoints {
    fn param_points(&self) -> &[(u32, nice_plug::prelude::ParamPtr, f32)] {
        &[]
    }

    fn host_block_len(&self) -> Option<u32> {
        None
    }
}

impl<Context> NoPoints for Context {}

#[cfg(test)]
mod tests {
    #[test]
    #[ignore = "needs the patched framework: cargo xtask test"]
    fn a_patched_framework_is_recognised() {
        assert!(std::hint::black_box(super::IS_PATCHED));
    }
}
