//! What must hold for any bytes given to the command line's parsers.

#[allow(dead_code, unused_imports)]
#[path = "../../cli/src"]
mod cli {
    pub mod cloud;
    pub mod failure;
    pub mod geometry;
    pub mod matrix;
    pub mod records;
    pub mod stream;
}

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::sync::Once;

use axiform::{Angle, DMat4, Kernel};
use cli::{cloud, failure, geometry, matrix, records, stream};
use cloud::Extensions;
pub use cloud::Format;
use geometry::{Job, Options};
use stream::{Input, Output};

/// Neither the identity nor a move may panic. The identity keeps the file, and what a move writes
/// can be read again and has as many points.
pub fn check_cloud(format: Format, file: &[u8]) {
    let_the_laz_decoder_unwind();
    let _ = Format::detect(&mut Input::pipe(Cursor::new(file.to_vec())), "");
    let unmoved = |file: &[u8]| transform(format, file, DMat4::IDENTITY, Options::default());
    let Ok((points, copy)) = unmoved(file) else {
        return;
    };
    // LAS gets new bounds.
    assert!(
        format == Format::Las || copy == file,
        "the identity changed the file"
    );

    // The length picks the motion and the options, so that any real file is a seed.
    let choice = file.len();
    let turn = DMat4::from_axis_angle([1.0, 2.0, 3.0], Angle::degrees(40.0));
    let motions = [
        turn * DMat4::from_scale([2.0; 3]),
        DMat4::from_scale([1.0, -0.5, 1.0]),
        DMat4::from_translation([0.5, 5.4e6, 0.0]),
    ];
    let options = Options {
        double: choice.is_multiple_of(5),
        keep_zero_points: choice.is_multiple_of(7),
        decimals: choice.is_multiple_of(11).then_some(3),
        ..Options::default()
    };
    // A table with no header is read by guesswork, which other numbers may lead elsewhere.
    if let Ok((_, moved)) = transform(format, file, motions[choice % 3], options)
        && format != Format::Text
    {
        assert_eq!(
            unmoved(&moved).expect("the output cannot be read").0,
            points
        );
    }
}

/// A matrix that is accepted can be described, and its printed form reads back exactly.
pub fn check_matrix(text: &[u8]) {
    use matrix::text::{Reading, parse};
    if let Ok(text) = str::from_utf8(text) {
        let _ = (matrix::steps::rotation(text), matrix::steps::scale(text));
    }
    for column_major in [false, true] {
        if let Ok(found) = parse(
            text,
            Reading {
                column_major,
                projective: false,
            },
        ) {
            let printed = format!(
                "{}# {}",
                matrix::print::rows(&found),
                matrix::print::description(&found)
            );
            assert_eq!(
                parse(
                    printed.as_bytes(),
                    Reading {
                        column_major: false,
                        projective: true
                    }
                ),
                Ok(found)
            );
        }
    }
}

fn transform(
    format: Format,
    file: &[u8],
    matrix: DMat4,
    options: Options,
) -> failure::Result<(u64, Vec<u8>)> {
    thread_local! {
        static SCRATCH: File = tempfile::tempfile().unwrap();
    }
    let mut scratch = SCRATCH.with(|file| file.try_clone().unwrap());
    scratch.set_len(0).and_then(|()| scratch.rewind()).unwrap();
    let input = Input::file(Cursor::new(file.to_vec()), file.len() as u64);
    let mut output = Output::file(scratch.try_clone().unwrap());
    let job = Job::new(Kernel::best(), matrix, options);
    let report = format.transform(input, &mut output, &job, &Extensions::default())?;
    let mut written = Vec::new();
    scratch
        .rewind()
        .and_then(|()| scratch.read_to_end(&mut written))
        .unwrap();
    Ok((report.tally.points, written))
}

/// libFuzzer aborts on every panic, even those that the command line turns into errors.
fn let_the_laz_decoder_unwind() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let abort = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !cloud::is_decoding() {
                abort(panic);
            }
        }));
    });
}
