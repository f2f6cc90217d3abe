//! The input survives, and no partial output appears, whatever happens.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};

use crate::support::{Folder, assert_mentions};

#[test]
fn a_file_is_replaced_through_a_link_and_keeps_its_permissions() {
    let folder = Folder::with("a.xyz", "1 2 3");
    fs::set_permissions(folder.path("a.xyz"), Permissions::from_mode(0o640)).unwrap();
    symlink("a.xyz", folder.path("link.xyz")).unwrap();
    folder.run("apply link.xyz link.xyz --scale 2").succeeded();
    folder
        .shell("umask 002; \"$AXIFORM\" apply a.xyz new.xyz --scale 2")
        .succeeded();
    assert_eq!(folder.read("a.xyz"), b"2 4 6");
    let mode = |name| {
        fs::metadata(folder.path(name))
            .unwrap()
            .permissions()
            .mode()
            & 0o777
    };
    assert_eq!([mode("a.xyz"), mode("new.xyz")], [0o640, 0o664]);
    assert_eq!(folder.names(""), ["a.xyz", "link.xyz", "new.xyz"]);
}

#[test]
fn a_failure_late_in_the_file_leaves_it_as_it_was() {
    let text = "1 2 3\n".repeat(50_000) + "oops\n";
    let folder = Folder::with("a.xyz", &text);
    folder.run("apply a.xyz a.xyz --scale 2").failed(1);
    assert!(folder.read("a.xyz") == text.as_bytes());
    assert_eq!(folder.names(""), ["a.xyz"]);
}

#[test]
fn running_out_of_room_names_the_output_and_loses_nothing() {
    let text = "1 2 3\n".repeat(20_000);
    let folder = Folder::with("a.xyz", &text);
    for output in ["a.xyz", "b.xyz"] {
        let run = folder.shell(&format!(
            "trap '' XFSZ; ulimit -f 8; \"$AXIFORM\" apply a.xyz {output} --scale 2"
        ));
        assert_mentions(&run.failed(1), &[&format!("{output}: cannot write")]);
    }
    assert_mentions(
        &folder.run("apply a.xyz absent/b.xyz --scale 2").failed(1),
        &["absent/b.xyz: cannot write"],
    );
    assert!(folder.read("a.xyz") == text.as_bytes());
    assert_eq!(folder.names(""), ["a.xyz"]);
}

#[test]
fn a_stream_larger_than_the_memory_allowed_goes_through() {
    let run = Folder::new().shell_within_memory(
        62_500,
        "head -c 200000000 /dev/zero |
         \"$AXIFORM\" apply - - --format bin --floats-per-point 1000 --scale 2 | wc -c",
    );
    assert_eq!(run.text().trim(), "200000000", "{}", run.stderr);
}

#[test]
fn an_interrupt_leaves_the_old_output_and_no_stray_file() {
    for signal in ["-INT", "-TERM"] {
        let folder = Folder::with("out.bin", "old");
        let mut child = folder
            .command("apply - out.bin --format bin --scale 2")
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        // More than a pipe holds, so the output has been started when this returns.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&vec![0; 2 << 20]).unwrap();
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill {signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        // In a background job an interrupt is ignored, and half a record fails instead.
        let _ = stdin.write_all(&[0]);
        drop(stdin);
        assert!(!child.wait().unwrap().success());
        assert_eq!(folder.read("out.bin"), b"old");
        assert_eq!(folder.names(""), ["out.bin"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn file_names_need_not_be_utf8() {
    use std::os::unix::ffi::OsStrExt;
    let folder = Folder::new();
    let [input, output, matrix] = [b"in\xFF.xyz", b"ou\xFE.xyz", b"ma\xFD.txt"]
        .map(|name| folder.path("").join(std::ffi::OsStr::from_bytes(name)));
    fs::write(&input, "1 2 3").unwrap();
    fs::write(&matrix, "2 0 0 0 2 0 0 0 2").unwrap();
    assert!(
        folder
            .command("apply -q --matrix")
            .args([&matrix, &input, &output])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(fs::read(output).unwrap(), b"2 4 6");
}

#[test]
fn closed_standard_streams_cause_no_panic() {
    let folder = Folder::with("a.xyz", "1 2 3");
    for (arguments, status) in [
        ("apply a.xyz b.xyz --scale 2", 0),
        ("apply a.xyz - --scale 2", 1),
        ("info a.xyz", 0),
        ("info absent", 1),
        ("matrix --scale 2", 0),
        ("completions bash", 0),
        ("--help", 0),
        ("nonsense", 2),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let found = folder
            .command(arguments)
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .status()
            .unwrap();
        // Another test's child may hold the reading end for a moment, and then the write succeeds.
        assert!(
            [Some(status), Some(0)].contains(&found.code()),
            "{arguments}: {found}"
        );
    }
    assert_eq!(folder.read("b.xyz"), b"2 4 6");
}
