//! The flags that name engines.

use std::time::Duration;

use clap::Args;
use isogloss_conformance::{BuiltinEngine, Contestant, OutsideEngine};

use crate::outcome::Failure;

const BUILTIN: &str = "isogloss";

#[derive(Args)]
pub(super) struct Engines {
    /// An engine that speaks the protocol, started by a shell command; a bare `isogloss` is the built-in one
    #[arg(long = "engine", value_name = "NAME=COMMAND", value_parser = named_command)]
    engines: Vec<(String, Option<String>)>,
    /// How long an engine may take over one case [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

impl Engines {
    pub(super) fn contestants(&self) -> Result<Vec<Contestant<'static>>, Failure> {
        let timeout = self.timeout.unwrap_or(OutsideEngine::DEFAULT_TIMEOUT);
        let contestants = self.engines.iter().enumerate().map(|(index, (name, command))| match command {
            _ if self.engines[..index].iter().any(|(earlier, _)| earlier == name) => {
                Err(Failure::Unusable(format!("two engines are named {name:?}: give each its own name")))
            }
            Some(command) => Ok(Contestant::new(name, OutsideEngine::new(command).with_timeout(timeout))),
            None => Ok(builtin()),
        });
        contestants.collect()
    }
}

pub(super) fn builtin() -> Contestant<'static> {
    Contestant::new(BUILTIN, BuiltinEngine::default())
}

fn named_command(text: &str) -> Result<(String, Option<String>), &'static str> {
    match text.split_once('=') {
        Some((name, command)) if !name.is_empty() && !command.trim().is_empty() => {
            Ok((name.into(), Some(command.into())))
        }
        None if text == BUILTIN => Ok((text.into(), None)),
        _ => Err("expected a name and a command, as in 'mine=node my-adapter.mjs'"),
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0")
}
