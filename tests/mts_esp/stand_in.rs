//! Stands in for MTS-ESP's library, with a master that the test controls.

#![allow(non_snake_case, static_mut_refs)]

static mut TABLES: [[f64; 128]; 2] = [[0.0; 128]; 2];
static mut CLIENTS: i32 = 0;
static mut STEPS: f64 = 0.0;

/// Equal steps to the octave from A4, or no master at 0. Channel 3 is an octave up.
#[no_mangle]
pub unsafe extern "C" fn set_master(steps: f64) -> i32 {
    STEPS = steps;
    TABLES = [440.0, 880.0].map(|a4| std::array::from_fn(|key| a4 * ((key as f64 - 69.0) / steps).exp2()));
    CLIENTS
}

macro_rules! export {
    ($($name:ident($($argument:ident),*) -> $result:ty = $body:expr;)*) => {$(
        #[no_mangle]
        pub unsafe extern "C" fn $name($($argument: i8),*) -> $result {
            $body
        }
    )*};
}

export! {
    MTS_RegisterClient() -> () = CLIENTS += 1;
    MTS_DeregisterClient() -> () = CLIENTS -= 1;
    MTS_HasMaster() -> bool = STEPS > 0.0;
    MTS_GetTuningTable() -> *const f64 = TABLES[0].as_ptr();
    MTS_ShouldFilterNote(key, _channel) -> bool = key == 61;
    MTS_GetScaleName() -> *const u8 = b"Equal steps\0".as_ptr();
    MTS_UseMultiChannelTuning(channel) -> bool = channel == 2;
    MTS_GetMultiChannelTuningTable(_channel) -> *const f64 = TABLES[1].as_ptr();
    MTS_ShouldFilterNoteMultiChannel(_key, _channel) -> bool = false;
}
