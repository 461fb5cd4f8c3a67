//! A shell command and everything that it starts, ended together.

use std::io;
use std::process::{Child, Command, Stdio};

/// Dropping it kills the command and, on Unix, all the processes of its group.
pub(super) struct Group {
    pub(super) command: Child,
    // Dropped after the command has been killed.
    #[cfg(unix)]
    _guard: Guard,
}

impl Group {
    #[cfg(unix)]
    pub(super) fn start(command: &str) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;

        let guard = Guard::start()?;
        let group = i32::try_from(guard.0.id()).map_err(io::Error::other)?;
        let command = spawn_piped(Command::new("sh").args(["-c", command]).process_group(group))?;
        Ok(Self { command, _guard: guard })
    }

    #[cfg(windows)]
    pub(super) fn start(command: &str) -> io::Result<Self> {
        use std::os::windows::process::CommandExt;

        Ok(Self { command: spawn_piped(Command::new("cmd").arg("/C").raw_arg(command))? })
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // Both fail only if the process is gone already.
        let _ = self.command.kill();
        let _ = self.command.wait();
    }
}

fn spawn_piped(command: &mut Command) -> io::Result<Child> {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()
}

/// Leads a new process group, and kills that group when its own input closes. The system closes it
/// even if this process is killed outright, when no signal handler would run.
#[cfg(unix)]
struct Guard(Child);

#[cfg(unix)]
impl Guard {
    fn start() -> io::Result<Self> {
        use std::os::unix::process::CommandExt;

        let mut shell = Command::new("sh");
        shell.args(["-c", "trap '' HUP INT TERM; read -r line; kill -s KILL -- -$$"]).process_group(0);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().map(Self)
    }
}

#[cfg(unix)]
impl Drop for Guard {
    fn drop(&mut self) {
        // Waiting closes the guard's input first.
        let _ = self.0.wait();
    }
}
