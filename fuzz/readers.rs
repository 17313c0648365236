//! No input may make a reader panic, hang or exhaust the memory.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| wcircuit::read_anything(bytes));
