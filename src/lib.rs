//! SIMD transforms with the same bits on every CPU.

#![no_std]
