//! Vector code. The only module with `unsafe`.

#![allow(unsafe_code)]

mod pod;
