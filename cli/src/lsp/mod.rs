//! `isogloss lsp`

mod colors;
mod completion;
mod cursor;
mod hover;
mod layout;
mod navigation;
mod places;
mod problems;
mod project;
mod symbols;

use std::path::PathBuf;

use clap::Args;
use isogloss::check::Survey;
use isogloss::input::Options;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value as Json, json};

use self::project::Project;
use crate::outcome::{Failure, Outcome};

/// Serves an editor over the Language Server Protocol, for sheets and for JSON styles
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss lsp
  isogloss lsp --data city.pmtiles --zoom 14
An editor starts this itself, and talks to it on standard input and output.")]
pub(crate) struct Lsp {
    /// Tiles or GeoJSON whose source layers, properties and values are offered as completions
    #[arg(long, value_name = "INPUT", num_args = 1..)]
    data: Vec<PathBuf>,
    /// Read only this level of an archive [default: all]
    #[arg(short, long, value_name = "Z", value_parser = crate::arguments::parse_zoom)]
    zoom: Option<f64>,
    /// Has no effect; some editors pass it
    #[arg(long, hide = true)]
    stdio: bool,
}

/// Parsing and walking a deeply nested text needs more stack than some systems give the main thread.
const STACK: usize = 64 << 20;

fn broken(error: impl std::fmt::Display) -> Failure {
    Failure::Unusable(format!("the connection to the editor failed: {error}"))
}

impl Lsp {
    pub(crate) fn run(self) -> Outcome {
        let server =
            std::thread::Builder::new().stack_size(STACK).spawn(move || self.serve()).map_err(broken)?;
        server.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    fn serve(mut self) -> Outcome {
        let (connection, threads) = Connection::stdio();
        let (id, settings) = connection.initialize_start().map_err(broken)?;
        let about = json!({"name": "isogloss", "version": env!("CARGO_PKG_VERSION")});
        connection
            .initialize_finish(id, json!({"capabilities": capabilities(), "serverInfo": about}))
            .map_err(broken)?;
        let data = settings["initializationOptions"]["data"].as_array().into_iter().flatten();
        self.data.extend(data.filter_map(Json::as_str).map(PathBuf::from));
        let send = |method: &str, params: Json| {
            connection.sender.send(Notification::new(method.into(), params).into()).map_err(broken)
        };
        let (survey, complaints) = self.survey();
        complaints
            .into_iter()
            .try_for_each(|message| send("window/showMessage", json!({"type": 2, "message": message})))?;
        let mut project = Project::new(survey);
        for message in &connection.receiver {
            match message {
                Message::Request(request) if connection.handle_shutdown(&request).map_err(broken)? => break,
                Message::Request(request) => {
                    connection.sender.send(respond(request, &mut project).into()).map_err(broken)?
                }
                Message::Notification(notice) if notice.method == "exit" => return Err(Failure::Finding),
                Message::Notification(notice) => project.take_in(&notice.method, &notice.params),
                Message::Response(_) => {}
            }
            // While more edits wait, checking this one would only delay them.
            if connection.receiver.is_empty() {
                project
                    .news()
                    .into_iter()
                    .try_for_each(|params| send("textDocument/publishDiagnostics", params))?;
            }
        }
        drop(connection);
        threads.join().map_err(broken)
    }

    /// The sample data, and what could not be read of it.
    fn survey(&self) -> (Survey, Vec<String>) {
        let (mut survey, mut options, mut complaints) = (Survey::sampling(), Options::default(), Vec::new());
        options.zoom = self.zoom;
        for path in &self.data {
            survey.read(path, &options, None, |notice| {
                if let isogloss::apply::Notice::Unreadable(error) = notice {
                    complaints.extend((complaints.len() < 3).then(|| error.to_string()));
                }
            });
        }
        (survey, complaints)
    }
}

fn capabilities() -> Json {
    json!({
        "textDocumentSync": {"openClose": true, "change": 1, "save": true},
        "completionProvider": {"triggerCharacters": [".", "\"", "-"]},
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        "hoverProvider": true,
        "colorProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": true,
        "documentSymbolProvider": true,
        "documentFormattingProvider": true
    })
}

fn respond(Request { id, method, params }: Request, project: &mut Project) -> Response {
    let Some(view) = project.view(params["textDocument"]["uri"].as_str().unwrap_or_default()) else {
        return match method.starts_with("textDocument/") {
            true => Response::new_ok(id, Json::Null),
            false => {
                Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("`{method}` is not served"))
            }
        };
    };
    let at = view.offset(&params["position"]);
    let result = match method.trim_start_matches("textDocument/") {
        "completion" => Ok(completion::complete(&view, at)),
        "hover" => Ok(hover::hover(&view, at).unwrap_or_default()),
        "codeAction" => Ok(problems::fixes(
            &view,
            view.offset(&params["range"]["start"]),
            view.offset(&params["range"]["end"]),
        )),
        "documentColor" => Ok(colors::swatches(&view)),
        "colorPresentation" => Ok(colors::spellings(&params["color"])),
        "definition" => Ok(navigation::definition(&view, at).unwrap_or_default()),
        "references" => {
            Ok(navigation::references(&view, at, params["context"]["includeDeclaration"] == true))
        }
        "rename" => navigation::rename(&view, at, params["newName"].as_str().unwrap_or_default()),
        "documentSymbol" => Ok(layout::outline(&view)),
        "formatting" => Ok(layout::formatted(&view).unwrap_or_default()),
        _ => {
            return Response::new_err(
                id,
                ErrorCode::MethodNotFound as i32,
                format!("`{method}` is not served"),
            );
        }
    };
    match result {
        Ok(result) => Response::new_ok(id, result),
        Err(message) => Response::new_err(id, ErrorCode::RequestFailed as i32, message),
    }
}
