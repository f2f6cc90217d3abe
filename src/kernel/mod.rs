//! [`Kernel`]: checks arguments, picks the back end and splits work over threads.

#[cfg(feature = "alloc")]
mod lidar;
mod matrices;
mod points;
mod poses;
mod shortcuts;
#[cfg(feature = "alloc")]
mod skeleton;
#[cfg(feature = "rayon")]
mod threads;
mod vertices;
mod visibility;

use core::fmt;

use crate::simd::{Backend, Run, Supported, UnsupportedBackend};
use crate::view::TakeFront;

/// Runs batch operations on one [`Backend`]. Holding a kernel proves that this CPU runs it.
///
/// The matrix picks the arithmetic, the arguments pick the memory layout, and the kernel picks the
/// hardware. Every choice of kernel gives the same bits, which are also those of the one-at-a-time
/// methods. No operation allocates on one thread, or resizes its destination.
///
/// # Panics
/// Every operation panics, before it writes anything, if the lengths of its batches differ.
///
/// ```
/// use axiform::{Backend, Kernel, Mat4};
///
/// let shift = Mat4::from_translation([1.0, 2.0, 3.0]);
/// let points = vec![[0.5, 0.5, 0.5]; 1000];
/// let (mut fast, mut plain) = (points.clone(), points.clone());
///
/// Kernel::best().transform_points(&shift, &points, &mut fast);
/// Kernel::new(Backend::Scalar)?.transform_points_in_place(&shift, &mut plain);
/// assert_eq!(fast, plain);
/// # Ok::<(), axiform::UnsupportedBackend>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kernel {
    cpu: Supported,
    parallel: bool,
}

impl Kernel {
    /// The fastest back end that this CPU runs. The CPU is examined only once.
    #[inline]
    #[must_use]
    pub fn best() -> Self {
        Self::on(Supported::fastest())
    }

    /// A kernel for this back end.
    ///
    /// # Errors
    /// If this CPU cannot run it.
    pub fn new(backend: Backend) -> Result<Self, UnsupportedBackend> {
        Supported::new(backend).map(Self::on)
    }

    /// A kernel for each back end that this CPU runs, from [`Backend::Scalar`] to the fastest.
    pub fn available() -> impl Iterator<Item = Self> {
        Supported::all().map(Self::on)
    }

    /// The back end that this kernel runs on.
    #[must_use]
    pub fn backend(self) -> Backend {
        self.cpu.backend()
    }

    /// The same kernel, sharing large batches with the threads of the current rayon pool. Small
    /// batches stay on the caller's thread. The bits are the same either way.
    ///
    /// A call that shares its batch returns only when a thread of the pool has come for its part, so
    /// a pool that is full of long tasks holds it up.
    #[cfg(feature = "rayon")]
    #[must_use]
    pub fn parallel(self) -> Self {
        Self {
            parallel: true,
            ..self
        }
    }

    #[inline]
    fn on(cpu: Supported) -> Self {
        Self {
            cpu,
            parallel: false,
        }
    }

    /// `cost` is roughly the time of one item, in units of one packed `f32` point.
    #[inline(always)]
    fn run<J: Run + TakeFront + Send>(self, cost: usize, mut job: J) -> J::Tally {
        #[cfg(feature = "rayon")]
        if self.parallel && threads::pays(job.len(), cost) {
            return threads::share(self.cpu, cost, job);
        }
        let (_, mut tally) = (cost, J::Tally::default());
        job.run(self.cpu, &mut tally);
        tally
    }
}

impl Default for Kernel {
    /// [`Kernel::best`].
    fn default() -> Self {
        Self::best()
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Kernel")
            .field("backend", &self.backend())
            .field("parallel", &self.parallel)
            .finish()
    }
}

/// Evaluates an expression with `$alias` naming the concrete type that `$float` is. The jobs are
/// compiled for those two types, so the caller's crate gets only the casts.
macro_rules! with_precision {
    ($alias:ident = $float:ty, $value:expr) => {
        if <$float as crate::math::float::Precision>::IS_F32 {
            type $alias = f32;
            $value
        } else {
            type $alias = f64;
            $value
        }
    };
}
use with_precision;

/// Panics unless two named arguments are equally long.
#[inline(always)]
#[track_caller]
fn assert_same_length(names: &'static [&'static str; 2], first: usize, second: usize) {
    #[cold]
    #[inline(never)]
    #[track_caller]
    fn fail([a, b]: &[&str; 2], first: usize, second: usize) -> ! {
        panic!("lengths differ: `{a}` has {first} items but `{b}` has {second}")
    }
    if first != second {
        fail(names, first, second);
    }
}
