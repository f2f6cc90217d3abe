//! Names the back ends that this target can compile, as `cfg` flags.

use std::env;

fn main() {
    let setting = |name: &str| env::var(format!("CARGO_CFG_TARGET_{name}")).unwrap_or_default();
    let (architecture, features) = (setting("ARCH"), setting("FEATURE"));
    let has = |feature: &str| features.split(',').any(|enabled| enabled == feature);

    // Kernels and firmware switch the vector registers off, so the architecture is not enough.
    let x86 = matches!(&*architecture, "x86" | "x86_64") && has("sse2");
    let neon = architecture == "aarch64" && has("neon") && setting("ENDIAN") == "little";
    let wasm = architecture == "wasm32" && has("simd128");

    for (name, enabled) in [("x86", x86), ("neon", neon), ("wasm128", wasm)] {
        println!("cargo::rustc-check-cfg=cfg(backend_{name})");
        if enabled {
            println!("cargo::rustc-cfg=backend_{name}");
        }
    }
    println!("cargo::rerun-if-changed=build.rs");
}
