//! Compiles a loop a second time, for processors that turn out to have AVX2.
#![cfg_attr(target_arch = "x86_64", allow(unsafe_code))]

/// Does `work`. If that is `wanted`, what it inlines uses the processor's own vector instructions.
pub(crate) fn natively(wanted: bool, work: impl FnOnce()) {
    #[cfg(target_arch = "x86_64")]
    if wanted && crate::platform::has_avx2() {
        #[target_feature(enable = "avx2,bmi1,bmi2")]
        fn run(work: impl FnOnce()) {
            work();
        }
        // SAFETY: the features have just been detected.
        return unsafe { run(work) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = wanted;
    work();
}
