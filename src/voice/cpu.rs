//! Whether this CPU can run the Whisper that is built in. Its kernels are chosen when it is compiled.

use anyhow::{Result, ensure};

pub fn check() -> Result<()> {
    let lacking = lacking();
    ensure!(
        lacking.is_empty(),
        "this CPU lacks {}, which this build of the speech model needs: set voice.url to use a transcription server, \
         or build hailer from source on this machine",
        lacking.join(", ")
    );
    Ok(())
}

#[cfg(all(feature = "voice", target_arch = "x86_64"))]
fn lacking() -> Vec<&'static str> {
    use std::{arch::is_x86_feature_detected as has, ffi::c_int};
    // Each returns a constant: whether ggml was compiled to use those instructions.
    unsafe extern "C" {
        safe fn ggml_cpu_has_ssse3() -> c_int;
        safe fn ggml_cpu_has_avx() -> c_int;
        safe fn ggml_cpu_has_avx2() -> c_int;
        safe fn ggml_cpu_has_fma() -> c_int;
        safe fn ggml_cpu_has_f16c() -> c_int;
        safe fn ggml_cpu_has_bmi2() -> c_int;
        safe fn ggml_cpu_has_avx_vnni() -> c_int;
        safe fn ggml_cpu_has_avx512() -> c_int;
        safe fn ggml_cpu_has_avx512_vbmi() -> c_int;
        safe fn ggml_cpu_has_avx512_vnni() -> c_int;
        safe fn ggml_cpu_has_avx512_bf16() -> c_int;
    }
    let sets = [
        ("SSSE3", ggml_cpu_has_ssse3(), has!("ssse3")),
        ("AVX", ggml_cpu_has_avx(), has!("avx")),
        ("AVX2", ggml_cpu_has_avx2(), has!("avx2")),
        ("FMA", ggml_cpu_has_fma(), has!("fma")),
        ("F16C", ggml_cpu_has_f16c(), has!("f16c")),
        ("BMI2", ggml_cpu_has_bmi2(), has!("bmi2")),
        ("AVX-VNNI", ggml_cpu_has_avx_vnni(), has!("avxvnni")),
        ("AVX-512", ggml_cpu_has_avx512(), has!("avx512f")),
        ("AVX-512 VBMI", ggml_cpu_has_avx512_vbmi(), has!("avx512vbmi")),
        ("AVX-512 VNNI", ggml_cpu_has_avx512_vnni(), has!("avx512vnni")),
        ("AVX-512 BF16", ggml_cpu_has_avx512_bf16(), has!("avx512bf16")),
    ];
    sets.into_iter().filter(|(_, used, present)| *used != 0 && !present).map(|(name, ..)| name).collect()
}

/// The packages for Arm use only what every such CPU has.
#[cfg(not(all(feature = "voice", target_arch = "x86_64")))]
fn lacking() -> Vec<&'static str> {
    Vec::new()
}
