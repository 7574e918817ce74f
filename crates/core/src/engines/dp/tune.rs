macro_rules! knob {
    ($n:literal, $d:expr) => {{
        static V: std::sync::OnceLock<f64> = std::sync::OnceLock::new();
        *V.get_or_init(|| std::env::var($n).map_or($d as f64, |v| v.parse().unwrap()))
    }};
}
pub(crate) use knob;
